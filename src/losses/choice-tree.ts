// The multinomial and Cox losses are sums of choices: each term is the log probability of one
// predictor among a set, such as a row's classes or a risk set. This tree builds each set by
// merging two others. It does not depend on the predictors' values.
import type { RiskTree } from '../../kernels/host/regression/risk-sums/index.js';

/** Stands for the empty set. */
export const NONE = -1;

export interface ChoiceTree extends RiskTree {
  /** For each merge, the weights of the choices that fell in its two parts, where only the union was chosen. */
  observed: Float64Array;
  /** The merge of each term's two sets. */
  unions: Int32Array;
}

export interface Merger {
  /** Returns the union. */
  merge(first: number, second: number, inFirst?: number, inSecond?: number): number;
  /**
   * Records that `chosen` was chosen from its union with `others`, with this weight, and returns
   * that union. For Efron's ties, the choice is made in several equal `turns`, in which the risk of
   * `chosen` falls steadily towards 0.
   */
  choose(others: number, chosen: number, weight: number, turns?: number): number;
  /** Says that the loss is flat along the mean of the last choice's union. */
  hold(union: number): void;
}

/** `weights` multiply the risks of the predictors. */
export function choiceTree(weights: Float64Array, build: (merger: Merger) => void): ChoiceTree {
  const empty = weights.length;
  const [merges, observed, terms, factors, unions]: number[][] = [[], [], [], [], []];
  const merge: Merger['merge'] = (first, second, inFirst = 0, inSecond = 0) => {
    if (first === NONE || second === NONE) return Math.max(first, second);
    observed.push(inFirst, inSecond);
    return empty + merges.push(first, second) / 2;
  };
  const choose: Merger['choose'] = (others, chosen, weight, turns = 1) => {
    for (let turn = 0; turn < turns; turn++) {
      terms.push(others === NONE ? empty : others, chosen);
      factors.push(weight / turns, 1 - turn / turns);
      unions.push(merges.length / 2);
    }
    return merge(others, chosen);
  };
  build({ merge, choose, hold: (union) => merge(empty, union) });
  // A least-squares problem needs a row.
  if (merges.length === 0) merge(empty, 0);
  return {
    weights,
    merges: new Int32Array(merges),
    observed: new Float64Array(observed),
    terms: new Int32Array(terms),
    factors: new Float64Array(factors),
    unions: new Int32Array(unions),
  };
}
