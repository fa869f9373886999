// The sums of risks w·exp η in a loss of choices, such as Cox's partial likelihood, and its gradient.
import { call } from '../../../runtime/wasm/runtime.js';
import { withWorkspace } from '../../../runtime/wasm/workspace.js';

/** Sets of rows, numbered: first each row by itself, then the empty set, and then the merges. */
export interface RiskTree {
  weights: Float64Array;
  /** The two earlier sets that make each merge. There is at least one. */
  merges: Int32Array;
  /** The loss has a term c·log(A + k·B) for each pair (A, B) of sets here, and (c, k) of `factors`. */
  terms: Int32Array;
  factors: Float64Array;
}

interface RiskSums {
  /** Each term's A + k·B, in units of exp(shift). */
  totals: Float64Array;
  shifts: Float64Array;
  /**
   * Each set's risk, in units of exp(shift), and its hazard: the derivative of the sum of the terms
   * in that risk. A row's risk times its hazard is the derivative in its η.
   */
  sets: Record<'risks' | 'shifts' | 'hazards', Float64Array>;
}

/** The sums are valid only until `read` returns. */
export function sumRisks(
  { weights, merges, terms, factors }: RiskTree,
  linear: Float64Array,
  read: (sums: RiskSums) => void,
): void {
  const [rows, mergeCount, termCount] = [weights.length, merges.length / 2, terms.length / 2];
  const count = rows + 1 + mergeCount;
  withWorkspace((workspace) => {
    const ofSets = workspace.uninitialised(Float64Array, 3 * count);
    const ofTerms = workspace.uninitialised(Float64Array, 2 * termCount);
    const [shifts, risks, hazards] = [0, 1, 2].map((at) => ofSets.subarray(at * count));
    shifts.set(linear);
    risks.set(weights);
    const tree = [workspace.int32(merges), mergeCount, workspace.int32(terms), termCount] as const;
    call('sumRisks', ofSets, rows, ...tree, workspace.float64(factors), ofTerms);
    read({
      totals: ofTerms.subarray(0, termCount),
      shifts: ofTerms.subarray(termCount),
      sets: { risks, shifts, hazards },
    });
  });
}
