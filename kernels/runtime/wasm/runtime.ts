import { PAGE_BYTES } from './address-space.js';
import { compile, decodeBase64 } from './compile.js';
import { binary, type Pointer, type WasmFunctions } from './generated.js';
import { Heap, type SharedMemory } from './heap.js';
import { detectThreadSupport } from './thread-support.js';
import { ThreadPool } from './threads.js';

type Name = keyof WasmFunctions;
type AfterTaskAndThread<List> = List extends [number, number, ...infer Rest] ? Rest : never;

interface Runtime {
  module: WebAssembly.Module;
  heap: Heap;
  functions: Record<Name, (...numbers: number[]) => number>;
  pool: ThreadPool;
}

/** What lets a worker run kernels of its own in this thread's memory. */
export interface SharedRuntime extends SharedMemory {
  module: WebAssembly.Module;
}

let started: Runtime | undefined;

function start(shared?: SharedRuntime): Runtime {
  const module = shared?.module ?? compile(decodeBase64(binary));
  const heap = new Heap(shared);
  const instance = new WebAssembly.Instance(module, { env: { memory: heap.memory } });
  const functions = instance.exports as Runtime['functions'];
  return { module, heap, functions, pool: new ThreadPool(module, Object.values(functions), heap) };
}

const runtime = (): Runtime => (started ??= start());

export function shareRuntime(): SharedRuntime {
  const { module, heap } = runtime();
  return { module, memory: heap.memory, capacity: heap.capacity };
}

export function joinRuntime(shared: SharedRuntime): void {
  started = start(shared);
}

export function threadPool(): ThreadPool {
  return runtime().pool;
}

export function heap(): Heap {
  return runtime().heap;
}

/** The most threads that `parallel` uses: scratch space indexed by `thread` needs this many slots. */
export function threadCount(): number {
  return runtime().pool.size;
}

/** The threads that `parallel` would use now: one, while other workers have the cores. */
export function freeThreads(): number {
  return runtime().pool.freeSize;
}

/** Sets how many threads kernels use; by default, one for each core on offer. Workers start when first needed. */
export async function useThreads(threads?: number): Promise<void> {
  const { pool } = runtime();
  const support = threads === 1 ? undefined : await detectThreadSupport();
  pool.resize(support, threads ?? support?.cores ?? 1);
}

/**
 * Advances `job` on this thread while workers run the kernels of `work`. It may be left unfinished.
 */
export async function withBackgroundJob<Result>(
  job: Iterator<unknown>,
  work: () => Promise<Result>,
): Promise<Result> {
  const { backgroundJobs } = runtime().pool;
  backgroundJobs.add(job);
  try {
    return await work();
  } finally {
    backgroundJobs.delete(job);
  }
}

function toNumber(value: Pointer | boolean): number {
  if (typeof value !== 'object' || value === null) return Number(value);
  const { byteOffset } = value;
  // No workspace array lies in the first page, and most other arrays have offset 0. Comparing
  // buffers would be twice as slow.
  if (byteOffset < PAGE_BYTES) {
    throw new Error('An array passed to a wasm function must come from a Workspace');
  }
  return byteOffset;
}

/** In place. */
function toNumbers(values: (Pointer | boolean)[]): number[] {
  for (let at = 0; at < values.length; at++) {
    if (typeof values[at] !== 'number') values[at] = toNumber(values[at]);
  }
  return values as number[];
}

/** Calls a function of a `wasm.as.ts` file on this thread. */
export function call<Function extends Name>(
  name: Function,
  ...values: Parameters<WasmFunctions[Function]>
): number {
  return runtime().functions[name](...toNumbers(values));
}

/**
 * Calls `name(task, thread, ...values)` for each task on all threads, and waits for them. Cut work
 * into tasks by its size alone, never by the thread count, so that results do not depend on it.
 */
export function parallel<Function extends Name>(
  name: Function,
  tasks: number,
  ...values: AfterTaskAndThread<Parameters<WasmFunctions[Function]>>
): void {
  const { pool, functions } = runtime();
  pool.run(functions[name], tasks, toNumbers(values as Pointer[]));
}
