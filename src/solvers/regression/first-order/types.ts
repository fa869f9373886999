import type { Intercept } from '../../../losses/index.js';
import type { Lambdas } from '../../../penalties/types.js';

/**
 * The relative duality gap at which a fit's held-out error is within 0.1% of the exact fit's. It
 * was chosen on 616 simulated fits (seven penalties, two losses, and data of many shapes and
 * scales), where twice this gap missed that accuracy. It was checked on 1,848 others: the worst of
 * those certified was 0.03% off. The host scores at the same gap, and docs/performance.md says how
 * accurately.
 */
export const SCORING_GAP = 1e-4;

/** Where a float32 iteration has left a fit, in the problem's own units. */
export interface FirstOrderFit {
  coefficients: Float64Array;
  intercept: Intercept;
  iterations: number;
  /** True only if a gap was asked for, and met. */
  converged: boolean;
  /** X̃β for every row, whatever its weight. Empty unless a gap was asked for. */
  linear: Float64Array;
}

/** A problem at one pair of lambdas: one row of a batch. */
export interface BatchedFit {
  /** An index into the batch's problems, which all view one stored matrix. */
  problem: number;
  lambdas: Lambdas;
  warmStart?: Pick<FirstOrderFit, 'coefficients' | 'intercept'>;
  /** Set for a speculative fit, which may be needed later. The batch does not wait long for it. */
  isSpare?: boolean;
}

export interface FirstOrderMethod {
  /**
   * A float32 tensor iteration over any number of fits. Without `gap`, its results are the warm starts
   * of the float64 `Solver`. With it, each fit goes on until its duality gap is that share of its
   * objective, or until that is seen to be out of reach.
   */
  (fits: BatchedFit[], gap?: number): Promise<FirstOrderFit[]>;
  /** How many fits take about as long as one. Left out, speculative fits are not worth making. */
  idleFits?: number;
}

export type FirstOrderName = 'ista' | 'fista' | 'annealing';
