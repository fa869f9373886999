// How each platform starts workers, and how many it has room for.
import type * as WorkerThreads from 'node:worker_threads';
import { readCpuQuota } from '../cpu-quota.js';
import { importAtRuntime, isNode } from '../platform.js';
import { freeAddressSpace } from './address-space.js';

/** A worker thread. It never keeps the process alive. */
export interface Thread {
  send(message: unknown): void;
}

export interface ThreadOptions {
  /** How many other workers may still be starting. */
  earlier: number;
  /** Set for a worker that runs a few lines of JavaScript. */
  isTiny?: boolean;
  onMessage?(message: unknown): void;
  onDeath?(): void;
}

/** How this platform starts a worker, if it can share memory with one. */
export interface ThreadSupport {
  cores: number;
  /** `source` may call `listen(onMessage)` and `reply(message)`. Undefined if no worker can start. */
  spawn(source: string, options: ThreadOptions): Thread | undefined;
}

/** For compiled JavaScript. By default V8 would reserve 128 MB or more. */
const CODE_RANGE_MEGABYTES = { tiny: 8, other: 32 };
/**
 * The address space to allow for a worker: its stack, its code and an arena of malloc's, twice over.
 * One that cannot reserve these aborts the whole process.
 */
const WORKER_BYTES = { tiny: 160 * 2 ** 20, other: 400 * 2 ** 20 };
/** What workers leave for the JavaScript heap, and for reading and writing files. */
const SPARE_BYTES = 2 ** 30;

/** A sandbox may forbid workers; the calling thread then does all the work. */
function attempt(spawn: ThreadSupport['spawn']): ThreadSupport['spawn'] {
  return (source, options) => {
    try {
      return spawn(source, options);
    } catch {
      return undefined;
    }
  };
}

const NODE_PRELUDE = `const { parentPort } = require('node:worker_threads');
const listen = (onMessage) => parentPort.on('message', onMessage);
const reply = (message) => parentPort.postMessage(message);`;

async function inNode(): Promise<ThreadSupport> {
  const { Worker } = await importAtRuntime<typeof WorkerThreads>('node:worker_threads');
  const os = await importAtRuntime<typeof import('node:os')>('node:os');
  // Nothing is inherited: the host's flags, loaders and streams are no business of these threads.
  const isolated = { eval: true, execArgv: [], env: {}, stdout: true, stderr: true };
  return {
    cores: Math.max(1, Math.min(os.availableParallelism(), Math.floor(await readCpuQuota()))),
    spawn: attempt((source, { earlier, isTiny, onMessage, onDeath }) => {
      const size = isTiny ? 'tiny' : 'other';
      if (freeAddressSpace() < SPARE_BYTES + (earlier + 1) * WORKER_BYTES[size]) return undefined;
      const resourceLimits = { codeRangeSizeMb: CODE_RANGE_MEGABYTES[size] };
      const worker = new Worker(NODE_PRELUDE + source, { ...isolated, resourceLimits });
      worker.on('error', () => {}).on('exit', () => onDeath?.());
      if (onMessage) worker.on('message', onMessage);
      worker.unref();
      return { send: (message) => worker.postMessage(message) };
    }),
  };
}

const BROWSER_PRELUDE = `const listen = (onMessage) => (onmessage = ({ data }) => onMessage(data));
const reply = (message) => postMessage(message);`;

const urls = new Map<string, string>();

function browserWorker(source: string): Worker {
  const blob = (): Blob => new Blob([BROWSER_PRELUDE, source], { type: 'text/javascript' });
  if (!urls.has(source)) urls.set(source, URL.createObjectURL(blob()));
  return new Worker(urls.get(source) as string);
}

/** A Content-Security-Policy refuses a worker only after it has been made. */
function mayStart(): Promise<boolean> {
  return new Promise<boolean>((resolve) => {
    const worker = browserWorker(`reply('started');`);
    worker.onmessage = worker.onerror = ({ type }: Event) => {
      worker.terminate();
      resolve(type === 'message');
    };
  }).catch(() => false);
}

async function inBrowser(): Promise<ThreadSupport | undefined> {
  if (!globalThis.crossOriginIsolated || typeof Worker === 'undefined') return undefined;
  if (!(await mayStart())) return undefined;
  return {
    cores: navigator.hardwareConcurrency,
    spawn: attempt((source, { onMessage, onDeath }) => {
      const worker = browserWorker(source);
      worker.onmessage = ({ data }) => onMessage?.(data);
      worker.onerror = () => {
        worker.terminate();
        onDeath?.();
      };
      return { send: (message) => worker.postMessage(message) };
    }),
  };
}

let detected: Promise<ThreadSupport | undefined> | undefined;

/** Undefined where no worker can share memory with this thread. */
export function detectThreadSupport(): Promise<ThreadSupport | undefined> {
  return (detected ??= isNode ? inNode() : inBrowser());
}
