// The backend in use, and the queue that orders backend switches and solves.
import * as tf from '@tensorflow/tfjs-core';
import { DeviceError } from '../../kernels/runtime/fault.js';
import { useThreads } from '../../kernels/runtime/wasm/runtime.js';
import { adopt, knownAs, startFastest, startNamed } from './choose.js';
import { failOnFaults, failPartOnFaults } from './faults.js';
import { workingBackend } from './registry.js';
import type { BackendChoice, BackendInfo, BackendOptions } from './types.js';
import { wasm } from './wasm.js';

export { BACKEND_CHOICES } from './choose.js';
export type { BackendChoice, BackendInfo, BackendName, BackendOptions } from './types.js';

/**
 * `auto` keeps a job of fewer pixels or values of X on wasm, which denoises that many in tens of
 * milliseconds. A GPU's first call compiles for seconds.
 */
const SMALL_JOB = 2 ** 18;

interface Started {
  info: BackendInfo;
  tfjsName: string;
}

interface Chosen extends Started {
  options: BackendOptions;
  /** `user` if it was made active through tfjs. */
  chooser: 'name' | 'auto' | 'user';
}

let chosen: Chosen | undefined;
/** Set while wasm stands in for the GPU that `auto` chose. */
let standIn: Started | undefined;
let switches: Promise<unknown> = Promise.resolve();
const solves = new Set<Promise<unknown>>();

async function usersOwnBackend(): Promise<string | undefined> {
  const active = await workingBackend();
  // Merely making a tensor in Node activates `cpu`, so that one shows no intent.
  if (active === 'cpu') return undefined;
  return active === chosen?.tfjsName && chosen?.chooser !== 'user' ? undefined : active;
}

/**
 * A switch must wait for all solves: wasm scratch space is sized by the thread count, and tensors
 * belong to their backend.
 */
async function solvesEnded(): Promise<void> {
  while (solves.size > 0) await Promise.allSettled(solves);
}

async function start(choice: BackendChoice, options: BackendOptions): Promise<Chosen> {
  await solvesEnded();
  await useThreads(options.threads);
  const own = choice === 'auto' ? await usersOwnBackend() : undefined;
  try {
    const info = await (choice !== 'auto'
      ? startNamed(choice, options)
      : own
        ? adopt(own, options)
        : startFastest());
    const chooser = choice !== 'auto' ? 'name' : own ? 'user' : 'auto';
    return (chosen = { info, tfjsName: tf.getBackend(), options, chooser });
  } catch (error) {
    await useThreads(chosen?.options.threads);
    throw error;
  }
}

function inTurn<Result>(step: () => Promise<Result>): Promise<Result> {
  const done = switches.then(step);
  switches = done.catch(() => {});
  return done;
}

export function switchBackend(
  choice: BackendChoice,
  options: BackendOptions,
): Promise<BackendInfo> {
  return inTurn(async () => (await start(choice, options)).info);
}

const mayUseWasm = (): boolean => chosen?.chooser === 'auto' && chosen.info.isGpu;

/** TensorFlow.js has one active backend, so solves that overlap must share it. */
type Placement = 'anywhere' | 'wasm if idle' | 'wasm' | 'chosen';

async function place(placement: Placement): Promise<Started> {
  if (placement === 'chosen' && standIn) await solvesEnded();
  if (standIn) return standIn;
  const usual =
    chosen && chosen.tfjsName === tf.getBackend()
      ? chosen
      : await start('auto', chosen?.options ?? {});
  const wantsWasm = placement === 'wasm' || (placement === 'wasm if idle' && solves.size === 0);
  if (!wantsWasm || !mayUseWasm()) return usual;
  await solvesEnded();
  return (standIn = { info: await wasm.start(), tfjsName: 'wasm' });
}

function forget(solve: Promise<unknown>): void {
  solves.delete(solve);
  if (solves.size > 0 || !standIn) return;
  standIn = undefined;
  // This takes effect at once for a backend that has started. The user may have made another active.
  if (tf.getBackend() === 'wasm') void tf.setBackend((chosen as Chosen).tfjsName);
}

async function runPlaced<Result>(
  placement: Placement,
  work: (backend: BackendInfo) => Promise<Result>,
): Promise<Result> {
  const { running } = await inTurn(async () => {
    const { info, tfjsName } = await place(placement);
    const watch = knownAs(tfjsName)?.faultWatch;
    const working = watch ? failOnFaults(info.name, watch, () => work(info)) : work(info);
    const running: Promise<Result> = working.finally(() => forget(running));
    solves.add(running);
    return { running };
  });
  return running;
}

/**
 * Runs `work` on a backend that stays active until it has finished. `work` must not await another
 * `withBackend`: that one would queue behind any switch that waits for this one.
 */
export async function withBackend<Result>(
  work: (backend: BackendInfo, warning?: string) => Promise<Result>,
  size?: number,
): Promise<Result> {
  if (size === undefined) return runPlaced('anywhere', work);
  try {
    return await runPlaced(size < SMALL_JOB ? 'wasm if idle' : 'chosen', work);
  } catch (error) {
    if (!(error instanceof DeviceError && error.fault.kind === 'memory' && mayUseWasm()))
      throw error;
    const warning = `The ${chosen?.info.name} device ran out of memory, so the job was done on wasm.`;
    return runPlaced('wasm', (backend) => work(backend, warning));
  }
}

/** Runs a part of the work of `withBackend`, and throws as soon as it ends if the device has failed. */
export function withDeviceFaults<Result>(work: () => Promise<Result>): Promise<Result> {
  const active = standIn ?? chosen;
  const watch = active && knownAs(active.tfjsName)?.faultWatch;
  return active && watch ? failPartOnFaults(active.info.name, watch, work) : work();
}
