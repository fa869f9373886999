// Shares tasks of JavaScript among threads, where `parallel` shares those of one kernel. Arrays in
// the kernels' memory reach the workers by reference, and each worker can allocate there.
import { shareRuntime, threadPool } from '../wasm/runtime.js';
import type { Thread } from '../wasm/thread-support.js';
import type { Reply, Request } from './protocol.js';
import { Replies } from './replies.js';

/**
 * No worker starts before a script's tasks have taken this long in all, and a round that lasts this
 * long is always shared. It is about what starting a worker costs.
 */
const PATIENCE_MILLISECONDS = 30;
/**
 * Until then, shorter tasks are not shared, since passing messages would cost more than it saves.
 */
const LEAST_TASK_MILLISECONDS = 0.25;

export interface Round<Task, Result> {
  tasks: Task[];
  runHere(task: Task): Promise<Result>;
  /** Called on this thread, in no fixed order. If it throws, the round is cancelled. */
  onResult(result: Result, task: number): void;
  /** Awaited now and then while the workers finish, so that it may cancel the round by throwing. */
  whileWaiting(): Promise<void>;
}

/** One job's data, which each worker is sent once. It runs one round at a time. */
export interface ScriptJob<Task, Result> {
  run(round: Round<Task, Result>): Promise<void>;
  close(): void;
}

/** The workers of one script, whose `source` calls `serveScript`. */
export class Script<Job, Task, Result> {
  /** Tasks that workers have finished. */
  delegated = 0;
  /**
   * Indexed by the worker's number minus 1. A worker that has died, or could not start, is
   * undefined.
   */
  private readonly workers: (Thread | undefined)[] = [];
  private readonly listeners = new Map<number, Replies<Result>>();
  private jobCount = 0;
  private busyMilliseconds = 0;

  constructor(private readonly source: string) {}

  open(job: Job): ScriptJob<Task, Result> {
    const id = this.jobCount++;
    const informed = new Set<Thread>();
    const pace = { tasks: 0, milliseconds: 0 };
    const send = (worker: Thread, request: Request<Job, Task>): void => worker.send(request);
    return {
      run: (round) =>
        this.run(id, round, pace, (worker, words) => {
          const first = informed.has(worker) ? {} : { job };
          informed.add(worker);
          send(worker, { kind: 'round', id, ...first, tasks: round.tasks, words });
        }),
      close: () => informed.forEach((worker) => send(worker, { kind: 'close', id })),
    };
  }

  private async run(
    id: number,
    round: Round<Task, Result>,
    pace: { tasks: number; milliseconds: number },
    invite: (worker: Thread, words: Int32Array) => void,
  ): Promise<void> {
    const { tasks, runHere, onResult } = round;
    const pool = threadPool();
    const helpers = Math.min(pool.size, tasks.length) - 1;
    if (helpers < 1) {
      for (const [index, task] of tasks.entries()) onResult(await runHere(task), index);
      return;
    }

    const replies = new Replies<Result>(tasks.length);
    let isInvited = false;
    const inviteAll = (): void => {
      if (!isInvited) for (const worker of this.start(helpers)) invite(worker, replies.words);
      isInvited = true;
    };
    // A long task lets the event loop turn, so the workers need not wait for its end.
    const timer = setTimeout(inviteAll, PATIENCE_MILLISECONDS);
    this.listeners.set(id, replies);
    await pool.withCoresReserved(async () => {
      try {
        for (;;) {
          // Claim before the workers are invited, so that an error in the first task is the one
          // reported.
          const task = replies.failed.pop() ?? replies.claim();
          // A job's tasks are taken to be long until it has shown otherwise.
          const isWorthSharing = pace.milliseconds >= LEAST_TASK_MILLISECONDS * pace.tasks;
          if (isWorthSharing && this.busyMilliseconds > PATIENCE_MILLISECONDS) inviteAll();
          if (task !== undefined) {
            const start = performance.now();
            onResult(await runHere(tasks[task]), task);
            const taken = performance.now() - start;
            this.busyMilliseconds += taken;
            pace.milliseconds += taken;
            pace.tasks++;
          } else if (replies.finished.length === 0) {
            if (replies.isComplete) return;
            await replies.next();
            await round.whileWaiting();
          }
          for (const { task, result } of replies.finished.splice(0)) {
            this.delegated++;
            onResult(result as Result, task);
          }
        }
      } finally {
        clearTimeout(timer);
        // Wait for the workers to stop, since they read arrays that the caller will then free.
        replies.cancel();
        while (!replies.isComplete) await replies.next();
        this.listeners.delete(id);
      }
    });
  }

  private start(count: number): Thread[] {
    const { workers, listeners } = this;
    for (let earlier = 0; workers.length < count; earlier++) {
      const number = workers.length + 1;
      const worker = threadPool().support?.spawn(this.source, {
        earlier,
        onMessage: (reply: Reply<Result>) => listeners.get(reply.id)?.onReply(reply),
        onDeath() {
          workers[number - 1] = undefined;
          for (const listener of listeners.values()) listener.onDeath(number);
        },
      });
      worker?.send({ kind: 'start', runtime: shareRuntime(), worker: number });
      workers.push(worker);
    }
    return workers.slice(0, count).filter((worker) => worker !== undefined);
  }
}
