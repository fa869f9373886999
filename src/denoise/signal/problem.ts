import type { WeightedGraph } from '../../solvers/signal/graph.js';
import type { SignalLoss } from '../../solvers/signal/losses.js';
import type { Series } from '../../solvers/signal/types.js';

export type CountLoss = Exclude<SignalLoss, 'squared'>;

/** A checked signal in the kernels' memory. A missing point has weight 0 and value 0. */
export interface SignalProblem extends Series {
  /** Where each group begins, followed by the signal's length. */
  groupStarts: Int32Array;
  /** If present, the points lie on this graph and not on a chain. */
  graph?: WeightedGraph;
  /** Absent for the squared loss. Otherwise y is a rate, and its weight includes its exposure. */
  loss?: CountLoss;
  /** 1 if y was whole counts, whose variance is assumed to be at least what the loss implies. */
  leastDispersion?: number;
  /** Set for mostly zero or skewed data, whose extreme values are signal and not outliers. */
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
