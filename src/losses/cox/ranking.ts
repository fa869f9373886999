// How the predictors of events rank among those of the rows at risk.
import type { LossRows } from '../types.js';
import { riskSetsOf } from './risk-sets.js';

/** The weights of a changing set of rows, by the rank of their values, in a Fenwick tree. */
class RankedWeights {
  private readonly ranks: Int32Array;
  private readonly tree: Float64Array;
  total = 0;

  constructor(values: Float64Array) {
    const order = Int32Array.from(values.keys()).sort((a, b) => values[a] - values[b]);
    this.ranks = new Int32Array(values.length);
    order.forEach((row, at) => {
      const isTied = at > 0 && values[row] === values[order[at - 1]];
      this.ranks[row] = isTied ? this.ranks[order[at - 1]] : at + 1;
    });
    this.tree = new Float64Array(values.length + 1);
  }

  add(row: number, weight: number): void {
    this.total += weight;
    for (let at = this.ranks[row]; at < this.tree.length; at += at & -at) this.tree[at] += weight;
  }

  /** The weight of the rows whose values lie above this row's. A tie is half. */
  above(row: number): number {
    return this.total - (this.upTo(this.ranks[row]) + this.upTo(this.ranks[row] - 1)) / 2;
  }

  private upTo(rank: number): number {
    let sum = 0;
    for (let at = rank; at > 0; at -= at & -at) sum += this.tree[at];
    return sum;
  }
}

/**
 * For each event, the weight of the rows at risk that outlast it, and how much of that has the higher
 * predictor. Harrell's concordance is 1 less the weighted ratio of their sums.
 */
export function comparePairs(
  { y, weights }: LossRows,
  linear: Float64Array,
): { compared: Float64Array; misranked: Float64Array } {
  const { count, strata, joining, joinStarts, eventStarts, leaving, leaveStarts } = riskSetsOf(y);
  const [compared, misranked] = [new Float64Array(linear.length), new Float64Array(linear.length)];
  const ranked = new RankedWeights(linear);
  const members = new Set<number>();
  const join = (row: number): void => {
    if (weights[row] > 0 && members.add(row)) ranked.add(row, weights[row]);
  };
  const leave = (row: number): void => {
    if (members.delete(row)) ranked.add(row, -weights[row]);
  };
  for (let set = 0; set < count; set++) {
    if (strata[set] !== strata[set - 1]) members.forEach(leave);
    leaving.subarray(leaveStarts[set], leaveStarts[set + 1]).forEach(leave);
    joining.subarray(joinStarts[set], eventStarts[set]).forEach(join);
    const events = joining.subarray(eventStarts[set], joinStarts[set + 1]);
    for (const row of members.size > 0 ? events : [])
      [compared[row], misranked[row]] = [ranked.total, ranked.above(row)];
    events.forEach(join);
  }
  return { compared, misranked };
}

/** The most that any row's value exceeds that of an event in one of its risk sets. */
export function overtaking({ y, weights }: LossRows, values: Float64Array): number {
  const { count, strata, joining, joinStarts, eventStarts, ends } = riskSetsOf(y);
  // A monotonic stack, built backwards, of the sets whose least event is below that of every set
  // visited since.
  const [stack, least] = [[] as number[], new Float64Array(count).fill(Infinity)];
  let most = 0;
  for (let set = count - 1; set >= 0; set--) {
    if (strata[set] !== strata[set + 1]) stack.length = 0;
    for (let at = eventStarts[set]; at < joinStarts[set + 1]; at++)
      if (weights[joining[at]] > 0) least[set] = Math.min(least[set], values[joining[at]]);
    while (stack.length > 0 && least[stack[stack.length - 1]] >= least[set]) stack.pop();
    stack.push(set);
    for (let at = joinStarts[set]; at < joinStarts[set + 1]; at++) {
      const row = joining[at];
      let [low, high] = [0, stack.length - 1];
      while (low < high) {
        const middle = (low + high) >> 1;
        if (stack[middle] < ends[row]) high = middle;
        else low = middle + 1;
      }
      if (weights[row] > 0) most = Math.max(most, values[row] - least[stack[low]]);
    }
  }
  return most;
}
