// How each platform starts the workers of the thread pool, and how many it has room for.
import type * as WorkerThreads from 'node:worker_threads';
import { readCpuQuota } from '../cpu-quota.js';
import { importAtRuntime, isNode } from '../platform.js';
import { freeAddressSpace } from './address-space.js';
import { type ThreadSupport, WORKER_SOURCE } from './threads.js';

/** A worker runs thirty lines of JavaScript. By default V8 would reserve 128 MB or more for them. */
const CODE_RANGE_MEGABYTES = 8;
/**
 * The address space to allow for a worker: its stack, its code and an arena of malloc's, twice over.
 * One that cannot reserve these aborts the whole process.
 */
const WORKER_BYTES = 160 * 2 ** 20;
/** What workers leave for the JavaScript heap, and for reading and writing files. */
const SPARE_BYTES = 2 ** 30;

async function inNode(): Promise<ThreadSupport> {
  const { Worker } = await importAtRuntime<typeof WorkerThreads>('node:worker_threads');
  const os = await importAtRuntime<typeof import('node:os')>('node:os');
  const source = `${WORKER_SOURCE}; serve(require('node:worker_threads').workerData);`;
  // Nothing is inherited: the host's flags, loaders and streams are no business of these threads.
  const isolated = { eval: true, execArgv: [], env: {}, stdout: true, stderr: true };
  const resourceLimits = { codeRangeSizeMb: CODE_RANGE_MEGABYTES };
  return {
    cores: Math.max(1, Math.min(os.availableParallelism(), Math.floor(await readCpuQuota()))),
    spawn(workerData) {
      // Those before it may not have made their reservations yet.
      if (freeAddressSpace() < SPARE_BYTES + workerData.thread * WORKER_BYTES) return;
      new Worker(source, { ...isolated, resourceLimits, workerData }).on('error', () => {}).unref();
    },
  };
}

/** A Content-Security-Policy refuses a worker only after it has been made. */
function mayStart(url: string): Promise<boolean> {
  return new Promise<boolean>((resolve) => {
    const worker = new Worker(url);
    worker.onmessage = worker.onerror = ({ type }: Event) => {
      worker.terminate();
      resolve(type === 'message');
    };
  }).catch(() => false);
}

async function inBrowser(): Promise<ThreadSupport | undefined> {
  if (!globalThis.crossOriginIsolated || typeof Worker === 'undefined') return undefined;
  const source = `${WORKER_SOURCE}; onmessage = (event) => serve(event.data); postMessage('started');`;
  const url = URL.createObjectURL(new Blob([source], { type: 'text/javascript' }));
  if (!(await mayStart(url))) return undefined;
  return {
    cores: navigator.hardwareConcurrency,
    spawn: (message) => new Worker(url).postMessage(message),
  };
}

let detected: Promise<ThreadSupport | undefined> | undefined;

/** Undefined where no worker can share memory with this thread. */
export function detectThreadSupport(): Promise<ThreadSupport | undefined> {
  return (detected ??= isNode ? inNode() : inBrowser());
}
