import type { WeightedGraph } from '../../solvers/signal/graph.js';
import type { SignalLoss } from '../../solvers/signal/losses.js';
import type { Series } from '../../solvers/signal/types.js';

export type CountLoss = Exclude<SignalLoss, 'squared'>;

/** A checked signal in the kernels' memory. A missing point has weight 0 and value 0. */
export interface SignalProblem extends Series {
  /** Where each group begins, and lastly the length. */
  groupStarts: Int32Array;
  /** In place of the chain. */
  graph?: WeightedGraph;
  /** Absent for the squared loss. Otherwise y is a rate, and its weight includes its exposure. */
  loss?: CountLoss;
  /** 1 where y was whole counts, which are not trusted to vary less than the loss implies. */
  leastDispersion?: number;
  /** Set where the far values are the signal, and no outliers. */
  isLopsided?: boolean;
}

export function countObserved({ y, weights }: Pick<Series, 'y' | 'weights'>): number {
  if (!weights) return y.length;
  let count = 0;
  for (let index = 0; index < weights.length; index++) if (weights[index] > 0) count++;
  return count;
}

export function* groupsOf(problem: SignalProblem): Generator<[Series, start: number, end: number]> {
  const { y, weights, positions, groupStarts } = problem;
  for (let group = 1; group < groupStarts.length; group++) {
    const [start, end] = [groupStarts[group - 1], groupStarts[group]];
    const series = {
      y: y.subarray(start, end),
      weights: weights && weights.subarray(start, end),
      positions: positions && positions.subarray(start, end),
    };
    yield [series, start, end];
  }
}
