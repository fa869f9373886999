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
/** A wait can be long for reasons of its own, such as a compilation. So a budget stays above this share of its first. */
const LEAST_BUDGET = 1 / 4;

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

/** The cost of one kind of work that a stretch holds. */
interface Account {
  budget: number;
}

/** What a device has been given since it was last waited for. */
class Backlog {
  private readonly costs = new Map<Account, number>();
  private since = 0;
  stretches = 0;

  add(account: Account, cost: number): void {
    if (this.costs.size === 0) this.since = performance.now();
    this.costs.set(account, (this.costs.get(account) ?? 0) + cost);
    this.stretches += cost / account.budget;
  }

  /** Each kind took no longer than all of them did, which may show that its budget can rise. */
  async finish(): Promise<void> {
    const [costs, since] = [[...this.costs], this.since];
    await finishQueued();
    this.costs.clear();
    this.stretches = 0;
    for (const [account, cost] of costs)
      account.budget = Math.max(account.budget, affordable(account, cost, since));
  }
}

function affordable({ budget }: Account, cost: number, start: number): number {
  const timed = (cost * STRETCH_MILLISECONDS) / (performance.now() - start);
  return Math.min(timed, GROWTH * Math.max(budget, cost));
}

const [cachedAccount, cachedBacklog] = [cachePer<object, Account>(), cachePer<object, Backlog>()];

const activeBacklog = (): Backlog => cachedBacklog(tf.backend(), '', () => new Backlog());
const accountOf = ({ kind, firstBudget }: Workload): Account =>
  cachedAccount(tf.backend(), kind, () => ({ budget: firstBudget }));

/** Whether all of the work fits in the stretch that is being queued. If so, it counts as part of it. */
export function joinsStretch(workload: Workload): boolean {
  const [backlog, account] = [activeBacklog(), accountOf(workload)];
  const cost = workload.units * workload.cost;
  if (backlog.stretches + cost / account.budget > 1) return false;
  backlog.add(account, cost);
  return true;
}

/**
 * Calls `work` on consecutive stretches of the units, each of which keeps the device busy for a fraction
 * of a second, and `between` after each. A backend with no queue takes all of them at once.
 */
export async function inStretches(
  workload: Workload,
  work: (first: number, count: number) => void,
  between: () => Promise<void>,
): Promise<void> {
  const { units, cost, firstBudget } = workload;
  if (!hasQueue()) {
    if (units > 0) work(0, units);
    return between();
  }
  const [backlog, account] = [activeBacklog(), accountOf(workload)];
  for (let first = 0; first < units;) {
    const { budget } = account;
    const count = Math.min(Math.max(Math.floor(budget / cost), 1), units - first);
    const [start, spent] = [performance.now(), count * cost];
    backlog.add(account, spent);
    work(first, count);
    first += count;
    if (backlog.stretches >= 1 / 2) {
      await backlog.finish();
      // Earlier work may have been waited for too, so this errs towards short stretches.
      const timed = Math.max(affordable({ budget }, spent, start), LEAST_BUDGET * firstBudget);
      if (spent >= budget / 2 || timed > account.budget) account.budget = timed;
    }
    await between();
  }
}
