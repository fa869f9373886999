// Keeps a device's queue short, by cutting work into time slices. Queued work cannot be aborted and
// holds up the display, and Windows resets a GPU after 2 s of one submission.
import * as tf from '@tensorflow/tfjs-core';
import { cachePer } from './shader.js';
import { finishDraws } from './webgl/internals.js';
import { activeDevice, runsWgsl } from './wgsl/device.js';

/**
 * How long a time slice should take. Even if the estimate is four times too low, it stays within a
 * second.
 */
const TIME_SLICE_MILLISECONDS = 200;
/** The largest factor by which one timing raises a budget. */
const GROWTH = 4;
/**
 * A wait can be long for other reasons, such as a compilation. So a budget never falls below this
 * share of its first value.
 */
const LEAST_BUDGET = 1 / 4;

/** Whether the active backend queues its work, rather than doing it at once. */
export const hasQueue = (): boolean => runsWgsl() || tf.getBackend() === 'webgl';

/** Resolves once the active backend has done all that it was given. */
export async function finishQueued(): Promise<void> {
  if (runsWgsl()) await activeDevice().finish();
  else if (hasQueue()) await finishDraws();
}

export interface Workload {
  /** Work of one kind costs about the same for each unit of `cost`. */
  kind: string;
  /**
   * The budget before any timing: a cost that even a software adapter does in a fraction of a
   * second.
   */
  firstBudget: number;
  units: number;
  /** The cost of one unit. */
  cost: number;
}

/** How much cost of one kind of work fits in a time slice. */
interface Account {
  budget: number;
}

/** What a device has been given since it was last waited for. */
class Backlog {
  private readonly costs = new Map<Account, number>();
  private since = 0;
  timeSlices = 0;

  add(account: Account, cost: number): void {
    if (this.costs.size === 0) this.since = performance.now();
    this.costs.set(account, (this.costs.get(account) ?? 0) + cost);
    this.timeSlices += cost / account.budget;
  }

  /**
   * Waits for the device. The total time bounds each kind's own, which may show that its budget can
   * rise.
   */
  async finish(): Promise<void> {
    const [costs, since] = [[...this.costs], this.since];
    await finishQueued();
    this.costs.clear();
    this.timeSlices = 0;
    for (const [account, cost] of costs)
      account.budget = Math.max(account.budget, affordable(account, cost, since));
  }
}

function affordable({ budget }: Account, cost: number, start: number): number {
  const timed = (cost * TIME_SLICE_MILLISECONDS) / (performance.now() - start);
  return Math.min(timed, GROWTH * Math.max(budget, cost));
}

const [cachedAccount, cachedBacklog] = [cachePer<object, Account>(), cachePer<object, Backlog>()];

const activeBacklog = (): Backlog => cachedBacklog(tf.backend(), '', () => new Backlog());
const accountOf = ({ kind, firstBudget }: Workload): Account =>
  cachedAccount(tf.backend(), kind, () => ({ budget: firstBudget }));

/**
 * Whether all of the work fits in the time slice that is being queued. If so, it is added to that
 * slice.
 */
export function fitsTimeSlice(workload: Workload): boolean {
  const [backlog, account] = [activeBacklog(), accountOf(workload)];
  const cost = workload.units * workload.cost;
  if (backlog.timeSlices + cost / account.budget > 1) return false;
  backlog.add(account, cost);
  return true;
}

/**
 * Calls `work` on consecutive runs of the units, each of which keeps the device busy for one time
 * slice, and `between` after each. A backend with no queue takes all units at once.
 */
export async function inTimeSlices(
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
    if (backlog.timeSlices >= 1 / 2) {
      await backlog.finish();
      // The wait may have included earlier work, so this errs towards short time slices.
      const timed = Math.max(affordable({ budget }, spent, start), LEAST_BUDGET * firstBudget);
      if (spent >= budget / 2 || timed > account.budget) account.budget = timed;
    }
    await between();
  }
}
