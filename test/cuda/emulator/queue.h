// The work of the emulated cards. It runs on a thread of its own, and only once the host waits for it:
// a result that is read too early is then always wrong, where on a card it usually would be right.
#pragma once
#include <atomic>
#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <thread>

#include "api.h"

using Task = std::function<CUresult()>;

class Queue {
 public:
  /** The first error of a task. As on a card, it lasts until the process ends. */
  std::atomic<CUresult> fault = CUDA_SUCCESS;

  void add(Task task) {
    std::lock_guard lock(mutex);
    tasks.push_back(std::move(task));
    added++;
  }

  /** A mark after all that has been added. */
  size_t end() {
    std::lock_guard lock(mutex);
    return added;
  }

  /** Lets the tasks before `mark` run, and tells whether they have. */
  bool reach(size_t mark, bool waits) {
    std::unique_lock lock(mutex);
    if (allowed == 0 && mark > 0) std::thread([this] { work(); }).detach();
    if (mark > allowed) allowed = mark, changed.notify_all();
    if (waits) changed.wait(lock, [&] { return done >= mark; });
    return done >= mark;
  }

 private:
  void work() {
    for (std::unique_lock lock(mutex);;) {
      changed.wait(lock, [&] { return done < allowed; });
      const Task task = std::move(tasks.front());
      tasks.pop_front();
      lock.unlock();
      if (!fault) fault = task();
      lock.lock();
      if (++done == allowed) changed.notify_all();
    }
  }

  std::mutex mutex;
  std::condition_variable changed;
  std::deque<Task> tasks;
  size_t added = 0, allowed = 0, done = 0;
};
