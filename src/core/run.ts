import type * as tf from '@tensorflow/tfjs-core';
import { Workspace } from '../../kernels/runtime/wasm/workspace.js';
import { type BackendName, withBackend } from '../backends/index.js';
import type { CommonOptions, Progress } from './options.js';

/** What every result says about how it was reached. */
export interface Outcome {
  /** Whether the tolerance was met. If not, a warning says why. */
  converged: boolean;
  /** The work done, in the method's own steps. */
  iterations: number;
  /** The backend that did the job. */
  backend: BackendName;
  /** Sentences to show to a person. The library itself prints nothing. */
  warnings: string[];
}

/** How long a solver may hold the event loop, which abort timers and page repaints need. */
const TURN_MILLISECONDS = 25;

function nextTurn(): Promise<void> {
  return new Promise((resolve) => {
    if (typeof setImmediate === 'function') return void setImmediate(resolve);
    // Browsers delay timers, by a second or more in a hidden tab, but not messages.
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => resolve(port1.close());
    port2.postMessage(undefined);
  });
}

/** Owns tensors and wasm arrays across awaits, which `tf.tidy` cannot. */
export class Scope {
  readonly workspace = new Workspace();
  private readonly tensors = new Set<tf.Tensor>();
  private readonly cleanUps: (() => void)[] = [];

  own<Owned extends tf.Tensor | tf.Tensor[]>(owned: Owned): Owned {
    for (const tensor of [owned].flat()) this.tensors.add(tensor);
    return owned;
  }

  /** Disposes tensors now, as an iteration does with the state that it has replaced. */
  release(...tensors: (tf.Tensor | undefined)[]): void {
    for (const tensor of tensors) if (tensor && this.tensors.delete(tensor)) tensor.dispose();
  }

  onDispose(cleanUp: () => void): void {
    this.cleanUps.push(cleanUp);
  }

  dispose(): void {
    for (const cleanUp of this.cleanUps.splice(0)) cleanUp();
    this.release(...this.tensors);
    this.workspace.dispose();
  }
}

export async function withScope<Result>(work: (scope: Scope) => Promise<Result>): Promise<Result> {
  const scope = new Scope();
  try {
    return await work(scope);
  } finally {
    scope.dispose();
  }
}

/** One public call in progress: its backend, warnings, progress and abort signal. */
export class Run {
  readonly warnings: string[] = [];
  private lastTurn = performance.now();

  constructor(
    readonly backend: BackendName,
    readonly isGpu: boolean,
    private readonly options: Pick<CommonOptions, 'signal' | 'onProgress'>,
  ) {}

  warn(message: string): void {
    if (!this.warnings.includes(message)) this.warnings.push(message);
  }

  /** The same run, whose checkpoints also call `check`, which may throw. */
  withCheck(check: () => void): Run {
    const checkpoint = (progress?: Progress): Promise<void> =>
      this.checkpoint(progress).then(check);
    return Object.assign(Object.create(this) as Run, { checkpoint });
  }

  /** As `checkpoint`, where nothing can be awaited. */
  report(progress: Progress): void {
    this.options.onProgress?.(progress);
    this.options.signal?.throwIfAborted();
  }

  /** Reports progress, lets the event loop turn now and then, and throws once aborted. */
  async checkpoint(progress?: Progress): Promise<void> {
    if (progress?.warning) this.warn(progress.warning);
    if (progress) this.options.onProgress?.(progress);
    if (performance.now() - this.lastTurn > TURN_MILLISECONDS) {
      await nextTurn();
      this.lastTurn = performance.now();
    }
    this.options.signal?.throwIfAborted();
  }
}

/**
 * Runs the body of a public function on the active backend, and frees what it held. A job that uses
 * tensors gives its `size`, in pixels or values of X, by which `auto` places it. It may then be run a
 * second time, after a device has run out of memory.
 */
export async function solve<Result>(
  options: Pick<CommonOptions, 'signal' | 'onProgress'>,
  work: (run: Run, scope: Scope) => Promise<Result>,
  size?: number,
): Promise<Result> {
  options.signal?.throwIfAborted();
  return withBackend(({ name, isGpu }, warning) => {
    const run = new Run(name, isGpu, options);
    if (warning) run.warn(warning);
    return withScope((scope) => work(run, scope));
  }, size);
}
