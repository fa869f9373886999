// A kernel with barriers gives each lane a fibre, and a barrier switches to the next one.
#include "lanes.h"

#include <setjmp.h>
#include <signal.h>
#include <sys/mman.h>
#include <ucontext.h>

#include <algorithm>
#include <numeric>
#include <random>
#include <vector>

#include "memory.h"

namespace {
constexpr size_t STACK_BYTES = 128 << 10;
constexpr int FINISHED = -1;

struct Fibre {
  void* place[5];
  ucontext_t start;
  char* stack;
  bool hasStarted;
  int waitsAt;
};

Fibre fibres[1024];
void* scheduler[5];
sigjmp_buf abandon;
const Kernel* running;
const unsigned long long* given;
thread_local bool isInKernel __attribute__((tls_model("initial-exec")));
std::minstd_rand dice;

// These two take a few instructions, where swapcontext makes a system call.
[[noreturn]] __attribute__((noinline)) void resume(void** place) { __builtin_longjmp(place, 1); }

__attribute__((noinline)) void barrier(int line) {
  Fibre& fibre = fibres[running->runtime->lane];
  fibre.waitsAt = line;
  if (!__builtin_setjmp(fibre.place)) resume(scheduler);
}

void liveAsLane() {
  for (;; barrier(FINISHED)) running->run(given);
}

__attribute__((noinline)) void start(Fibre& fibre) {
  const int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE;
  if (!fibre.stack) fibre.stack = static_cast<char*>(mmap(nullptr, STACK_BYTES, PROT_READ | PROT_WRITE, flags, -1, 0));
  getcontext(&fibre.start);
  // Stacks that all began at one offset in a page would evict each other from the cache.
  fibre.start.uc_stack = {fibre.stack, 0, STACK_BYTES - 320 * ((&fibre - fibres) % 64)};
  makecontext(&fibre.start, liveAsLane, 0);
  fibre.hasStarted = true;
  setcontext(&fibre.start);
}

__attribute__((noinline)) void advance(Fibre& fibre) {
  if (__builtin_setjmp(scheduler)) return;
  if (fibre.hasStarted) resume(fibre.place);
  start(fibre);
}

[[noreturn]] void fault(Misdeed misdeed) { siglongjmp(abandon, int(misdeed)); }

struct sigaction earlier[NSIG];

/** Node handles the same signals for WebAssembly, so any that is not a kernel's is passed on. */
void onSignal(int number, siginfo_t* details, void* context) {
  if (isInKernel) fault(number == SIGSEGV ? Misdeed::outOfBounds : Misdeed::arithmetic);
  if (earlier[number].sa_flags & SA_SIGINFO) return earlier[number].sa_sigaction(number, details, context);
  sigaction(number, &earlier[number], nullptr);
}

bool catchSignals() {
  struct sigaction action = {};
  action.sa_sigaction = onSignal;
  action.sa_flags = SA_SIGINFO | SA_NODEFER | SA_ONSTACK;
  for (int number : {SIGSEGV, SIGILL, SIGFPE, SIGTRAP}) sigaction(number, &action, &earlier[number]);
  return true;
}

std::vector<unsigned> blockOrder, laneOrder;

void shuffled(std::vector<unsigned>& order, unsigned count) {
  order.resize(count);
  std::iota(order.begin(), order.end(), 0);
  std::shuffle(order.begin(), order.end(), dice);
}

void runBlock(const Kernel& kernel, unsigned lanes) {
  poison(kernel.sharedStart, kernel.sharedEnd - kernel.sharedStart);
  for (int waitsAt = 0; waitsAt != FINISHED;) {
    // A new shuffle for every barrier would cost more than the lanes do.
    std::rotate(laneOrder.begin(), laneOrder.begin() + dice() % lanes, laneOrder.end());
    std::reverse(laneOrder.begin(), laneOrder.end());
    for (unsigned lane : laneOrder) {
      kernel.runtime->lane = lane;
      if (kernel.hasBarriers) advance(fibres[lane]);
      else kernel.run(given);
    }
    if (!kernel.hasBarriers) return;
    waitsAt = fibres[0].waitsAt;
    if (std::any_of(fibres, fibres + lanes, [=](Fibre& fibre) { return fibre.waitsAt != waitsAt; })) {
      fault(Misdeed::divergentBarrier);
    }
  }
}
}  // namespace

Misdeed runKernel(const Kernel& kernel, const unsigned long long* slots, unsigned blocks, unsigned lanes) {
  [[maybe_unused]] static const bool isCatching = catchSignals();
  running = &kernel;
  given = slots;
  *kernel.runtime = {0, 0, barrier, fault};
  shuffled(blockOrder, blocks);
  shuffled(laneOrder, lanes);
  if (const int misdeed = sigsetjmp(abandon, 0)) {
    isInKernel = false;
    for (Fibre& fibre : fibres) fibre.hasStarted = false;
    return Misdeed(misdeed);
  }
  isInKernel = true;
  for (unsigned block : blockOrder) {
    kernel.runtime->block = block;
    runBlock(kernel, lanes);
  }
  isInKernel = false;
  return Misdeed::none;
}
