import { claimTask, IS_CANCELLED, NEXT_TASK, OWNERS, type Reply } from './protocol.js';

/** The owner of a task that the calling thread took. Workers count from 1. */
const CALLER = -1;
/** How often a wait for workers checks for an abort: often enough to seem immediate. */
const WAIT_MILLISECONDS = 25;

/** Who has which task of a round, and what has come back. */
export class Replies<Result> {
  readonly words: Int32Array;
  readonly finished: Reply<Result>[] = [];
  readonly failed: number[] = [];
  /** Tasks that no worker is busy with any more. */
  private readonly released = new Set<number>();
  /** All tasks or, once the round is cancelled, those that had been taken. */
  private claimed: number;
  private wake?: () => void;

  constructor(tasks: number) {
    this.words = new Int32Array(new SharedArrayBuffer(4 * (OWNERS + tasks)));
    this.claimed = tasks;
  }

  get isComplete(): boolean {
    return this.released.size === this.claimed;
  }

  claim(): number | undefined {
    const task = claimTask(this.words, CALLER);
    if (task !== undefined) this.released.add(task);
    return task;
  }

  cancel(): void {
    Atomics.store(this.words, IS_CANCELLED, 1);
    this.claimed = Math.min(this.claimed, Atomics.exchange(this.words, NEXT_TASK, this.claimed));
  }

  /** Its timer also keeps the process alive, which the workers do not. */
  next(): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, WAIT_MILLISECONDS);
      this.wake = () => resolve(clearTimeout(timer));
    });
  }

  onReply(reply: Reply<Result>): void {
    this.released.add(reply.task);
    if (reply.result === undefined) this.failed.push(reply.task);
    else this.finished.push(reply);
    this.wake?.();
  }

  onDeath(worker: number): void {
    this.words.subarray(OWNERS).forEach((owner, task) => {
      if (owner === worker && !this.released.has(task)) this.onReply({ id: 0, task });
    });
  }
}
