// Keeps a device's queue short. What has been queued cannot be aborted, it holds up the display, and
// Windows resets a GPU after 2 s of one submission.
import * as tf from '@tensorflow/tfjs-core';
import { cachePer } from './shader.js';
import { finishDraws } from './webgl/internals.js';
import { activeDevice, runsWgsl } from './wgsl/device.js';

/** How long a stretch should take. A judgement: a wrong guess of four times stays within a second. */
const STRETCH_MILLISECONDS = 200;
/** The most by which one timing raises a budget. */
const GROWTH = 4;

/** Whether the active backend does its work later than it is asked to. */
export const hasQueue = (): boolean => runsWgsl() || tf.getBackend() === 'webgl';

/** Resolves once the active backend has done all that it was given. */
export async function finishQueued(): Promise<void> {
  if (runsWgsl()) await activeDevice().finish();
  else if (hasQueue()) await finishDraws();
}

export interface Workload {
  /** Work of one kind costs about the same for each unit of `cost`. */
  kind: string;
  /** The cost that a software adapter does in a fraction of a second. Timings then replace it. */
  firstBudget: number;
  units: number;
  /** Of one unit. */
  cost: number;
}

const cachedLedger = cachePer<object, { budget: number; queued: number }>();

/**
 * Calls `work` on consecutive stretches of the units, each of which keeps the device busy for a fraction
 * of a second, and `between` after each. A backend with no queue takes all of them at once.
 */
export async function inStretches(
  { kind, firstBudget, units, cost }: Workload,
  work: (first: number, count: number) => void,
  between: () => Promise<void>,
): Promise<void> {
  const ledger = cachedLedger(tf.backend(), kind, () => ({
    budget: hasQueue() ? firstBudget : Infinity,
    queued: 0,
  }));
  for (let first = 0; first < units;) {
    const count = Math.min(Math.max(Math.floor(ledger.budget / cost), 1), units - first);
    const [start, spent] = [performance.now(), count * cost];
    work(first, count);
    first += count;
    ledger.queued += spent;
    if (ledger.queued >= ledger.budget / 2) {
      await finishQueued();
      ledger.queued = 0;
      // Earlier work may have been waited for too, so this errs towards short stretches.
      const affordable = (spent * STRETCH_MILLISECONDS) / (performance.now() - start);
      const isTelling = spent >= ledger.budget / 2 || affordable > ledger.budget;
      if (isTelling) ledger.budget = Math.min(affordable, GROWTH * Math.max(ledger.budget, spent));
    }
    await between();
  }
}
