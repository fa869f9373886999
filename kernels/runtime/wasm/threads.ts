import { FusefitError } from '../error.js';
import { isNode } from '../platform.js';
import type { Heap } from './heap.js';
import type { ThreadSupport } from './thread-support.js';

type WasmFunction = (...numbers: number[]) => number;

// Indices of 32-bit words in the control block; those that threads contend for have a cache line
// each. The ticket is (threads allowed << 24) | tasks unclaimed, so one exchange checks both.
const TICKET = 0;
const UNFINISHED = 16;
const FAILED = 32;
const FUNCTION = 33;
const TASKS = 34;
const ARGUMENT_COUNT = 35;
const PAGES = 36;
const SPIN_LIMIT = 37;
/** A word for each thread, on which it sleeps, so that a job wakes only those that it has tasks for. */
const ASLEEP = 48;
const ARGUMENTS_OFFSET = 4 * (ASLEEP + 128);
const MAXIMUM_ARGUMENTS = 64;
const TASK_MASK = 0xffffff;
/**
 * About 15 ms, which outlasts a garbage collection within a solve. A thread that sleeps is often woken on the
 * core of the one that woke it, and then shares that core for milliseconds.
 */
const SPINS = 1_500_000;
/**
 * The spins with more threads than cores, where a spinning thread takes time from a working one.
 */
const CROWDED_SPINS = 1000;
/** The ticket has seven bits for it. */
export const MAXIMUM_THREADS = 127;

// Text, since a worker file would need bundler configuration.
const WORKER_SOURCE = `
listen(function ({ module, memory, offset, thread }) {
  const functions = Object.values(new WebAssembly.Instance(module, { env: { memory } }).exports);
  const control = new Int32Array(memory.buffer, offset, ${ARGUMENTS_OFFSET / 4});
  const values = new Float64Array(memory.buffer, offset + ${ARGUMENTS_OFFSET}, ${MAXIMUM_ARGUMENTS});
  for (let idle = 0, pages = 0; ; ) {
    const ticket = Atomics.load(control, ${TICKET});
    const unclaimed = ticket & ${TASK_MASK};
    if (thread >= ticket >> 24 || unclaimed === 0) {
      if (++idle <= control[${SPIN_LIMIT}]) continue;
      // Set before the ticket is read again, so that a job that arrives in between sees it.
      Atomics.store(control, ${ASLEEP} + thread, 1);
      if (Atomics.load(control, ${TICKET}) === ticket) Atomics.wait(control, ${ASLEEP} + thread, 1);
    } else if (Atomics.compareExchange(control, ${TICKET}, ticket, ticket - 1) === ticket) {
      idle = 0;
      try {
        const numbers = [control[${TASKS}] - unclaimed, thread];
        for (let i = 0; i < control[${ARGUMENT_COUNT}]; i++) numbers.push(values[i]);
        // An engine may keep a stale memory size for this thread until it grows the memory itself.
        if (pages !== control[${PAGES}]) pages = memory.grow(0);
        functions[control[${FUNCTION}]](...numbers);
      } catch {
        Atomics.store(control, ${FAILED}, 1);
      }
      if (Atomics.sub(control, ${UNFINISHED}, 1) === 1) Atomics.notify(control, ${UNFINISHED});
    }
  }
});`;

/**
 * Shares numbered tasks among threads. The calling thread takes tasks too, so a worker that is
 * still starting, or that failed to, only costs speed.
 */
export class ThreadPool {
  /**
   * Background work for the calling thread, done in small steps while workers still have tasks to
   * claim.
   */
  readonly backgroundJobs = new Set<Iterator<unknown>>();
  support?: ThreadSupport;
  private started = 1;
  private allowed = 1;
  private reservations = 0;
  private readonly control: Int32Array;
  private readonly values: Float64Array;
  /** A browser's main thread may not block. */
  private readonly mayBlock = typeof document === 'undefined' || isNode;

  constructor(
    private readonly module: WebAssembly.Module,
    private readonly functions: WasmFunction[],
    private readonly heap: Heap,
  ) {
    const offset = heap.allocate(ARGUMENTS_OFFSET + 8 * MAXIMUM_ARGUMENTS);
    const { buffer } = heap.memory;
    this.control = new Int32Array(buffer, offset, ARGUMENTS_OFFSET / 4).fill(0);
    this.values = new Float64Array(buffer, offset + ARGUMENTS_OFFSET, MAXIMUM_ARGUMENTS);
  }

  get size(): number {
    return this.allowed;
  }

  get freeSize(): number {
    return this.reservations > 0 ? 1 : this.allowed;
  }

  resize(support: ThreadSupport | undefined, threads: number): void {
    this.support = support;
    this.allowed = support ? Math.min(threads, MAXIMUM_THREADS) : 1;
    this.limitSpins();
  }

  /**
   * Leaves the cores to other threads while `work` runs: kernels stay on this thread, and no worker
   * spins.
   */
  async withCoresReserved<Result>(work: () => Promise<Result>): Promise<Result> {
    this.reservations++;
    this.limitSpins();
    try {
      return await work();
    } finally {
      this.reservations--;
      this.limitSpins();
    }
  }

  /** Calls `target(task, thread, ...numbers)` for each task, and returns when all have finished. */
  run(target: WasmFunction, tasks: number, numbers: number[]): void {
    if (this.freeSize === 1 || tasks <= 1 || tasks > TASK_MASK) {
      for (let task = 0; task < tasks; task++) target(task, 0, ...numbers);
      return;
    }
    const threads = Math.min(this.allowed, tasks);
    this.startWorkers(threads);

    const { control } = this;
    this.values.set(numbers);
    control[ARGUMENT_COUNT] = numbers.length;
    control[FUNCTION] = this.functions.indexOf(target);
    control[TASKS] = control[UNFINISHED] = tasks;
    control[PAGES] = this.heap.pages;
    control[FAILED] = 0;
    Atomics.store(control, TICKET, (threads << 24) | tasks);
    for (let word = ASLEEP + 1; word < ASLEEP + threads; word++) {
      if (Atomics.exchange(control, word, 0)) Atomics.notify(control, word);
    }

    for (const job of this.backgroundJobs) {
      while (Atomics.load(control, TICKET) & TASK_MASK && !job.next().done);
    }

    let cause: unknown;
    for (let ticket; (ticket = Atomics.load(control, TICKET)) & TASK_MASK;) {
      if (Atomics.compareExchange(control, TICKET, ticket, ticket - 1) !== ticket) continue;
      try {
        target(tasks - (ticket & TASK_MASK), 0, ...numbers);
      } catch (error) {
        cause = error;
      }
      Atomics.sub(control, UNFINISHED, 1);
    }
    for (let spins = 0, left; (left = Atomics.load(control, UNFINISHED)); spins++) {
      if (spins > control[SPIN_LIMIT] && this.mayBlock) Atomics.wait(control, UNFINISHED, left);
    }
    if (cause || Atomics.load(control, FAILED)) {
      throw new FusefitError('BACKEND_FAILED', 'A WebAssembly kernel failed.', { cause });
    }
  }

  private limitSpins(): void {
    const isCrowded = this.reservations > 0 || this.allowed > (this.support?.cores ?? 1);
    this.control[SPIN_LIMIT] = isCrowded ? CROWDED_SPINS : SPINS;
  }

  private startWorkers(threads: number): void {
    const { module, heap, control } = this;
    for (; this.started < threads; this.started++) {
      const [{ byteOffset: offset }, thread] = [control, this.started];
      const worker = this.support?.spawn(WORKER_SOURCE, { earlier: thread - 1, isTiny: true });
      worker?.send({ module, memory: heap.memory, offset, thread });
    }
  }
}
