import * as tf from '@tensorflow/tfjs-core';
import { useThreads } from '../../kernels/wasm/runtime.js';
import { cpu } from './cpu.js';
import type { Backend, BackendInfo } from './types.js';
import { wasm } from './wasm.js';

export type { BackendInfo, BackendName } from './types.js';

const BACKENDS = { wasm, cpu } satisfies Record<string, Backend>;

export type BackendChoice = 'auto' | keyof typeof BACKENDS;
export const BACKEND_CHOICES = ['auto', ...Object.keys(BACKENDS)] as BackendChoice[];

let current: { info: BackendInfo; tfjsName: string; threads?: number } | undefined;
let switches: Promise<unknown> = Promise.resolve();
const solves = new Set<Promise<unknown>>();

async function startAuto(): Promise<BackendInfo> {
  const active = tf.getBackend();
  // Merely making a tensor in Node activates `cpu`, so that one shows no intent.
  if (!active || active === 'cpu') return wasm.start();
  const known = Object.values(BACKENDS).find(({ tfjsName }) => tfjsName === active);
  return known ? known.start() : { name: active, device: `tfjs ${active}`, isGpu: false };
}

async function start(choice: BackendChoice, threads?: number): Promise<BackendInfo> {
  // Wasm scratch space is sized by the thread count, and tensors belong to their backend.
  while (solves.size > 0) await Promise.allSettled(solves);
  await useThreads(threads);
  const info = await (choice === 'auto' ? startAuto() : BACKENDS[choice].start());
  current = { info, tfjsName: tf.getBackend(), threads };
  return info;
}

function inTurn<Result>(step: () => Promise<Result>): Promise<Result> {
  const done = switches.then(step);
  switches = done.catch(() => {});
  return done;
}

export function switchBackend(choice: BackendChoice, threads?: number): Promise<BackendInfo> {
  return inTurn(() => start(choice, threads));
}

/**
 * Runs `work` on the chosen backend, which stays active until it has finished. `work` must not
 * await another `withBackend`: that one would queue behind any switch that waits for this one.
 */
export async function withBackend<Result>(
  work: (backend: BackendInfo) => Promise<Result>,
): Promise<Result> {
  const { running } = await inTurn(async () => {
    const info =
      current && current.tfjsName === tf.getBackend()
        ? current.info
        : await start('auto', current?.threads);
    const running = work(info);
    const forget = (): boolean => solves.delete(running);
    solves.add(running);
    running.then(forget, forget);
    return { running };
  });
  return running;
}
