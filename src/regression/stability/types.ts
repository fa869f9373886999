import type { Outcome } from '../../core/run.js';
import type { Vector } from '../../core/vector.js';
import type { FoldOptions, GridPoint, PenaltyName, Queue, RegressionOptions } from '../types.js';

/**
 * A strength that is left out is chosen from the half-samples. With a list, a half-sample selects whatever is
 * not 0 at any of its values.
 */
export interface StabilityOptions extends Omit<RegressionOptions, 'relax'> {
  lambda1?: number | Vector;
  lambda2?: number | Vector;
  lambda?: number | Vector;
  alpha?: number | Vector;
  /** The most false selections to expect. Left out, the aim is 1, which gives way where there are many clear effects. */
  expectedFalse?: number;
  /** The least frequency that is selected, above 0.5. The default is the least from 0.6 on that meets `expectedFalse`. */
  cutoff?: number;
  /** An even number. The default is 100. */
  halfSamples?: number;
  /** Rows with the same label stay in one half. */
  folds?: Pick<FoldOptions, 'groups'>;
  /** Fits the half-samples on this queue's workers. The result is the same as without it. */
  queue?: Queue;
}

/** Its lambdas are those of the fits or, from lists, the last. */
export interface Stability extends Outcome, GridPoint {
  /** For each coefficient, the share of half-samples in which it is not 0. */
  frequencies: Float64Array;
  /** The penalised coefficients whose frequency reaches `cutoff`, ascending and counted from 0. */
  selected: number[];
  /** A bound on how many of those are expected to be false. */
  expectedFalse: number;
  cutoff: number;
  /** The bound's p and q: the penalised coefficients of columns that vary, and how many a half-sample selects on average. */
  candidates: number;
  meanSelected: number;
  /** The same for the rows of D that are not 0, or for groups, if the penalty can make them 0. */
  breakFrequencies?: Float64Array;
  selectedBreaks?: number[];
  expectedFalseBreaks?: number;
  breakCutoff?: number;
  /** Term k holds the coefficients from `indices[starts[k]]` up to `indices[starts[k + 1]]`. */
  breakTerms?: { starts: Int32Array; indices: Int32Array };
  penalty: PenaltyName;
  halfSamples: number;
  /** Of the columns. With classes or responses, coefficients run through all columns for each. */
  featureNames?: string[];
  /** The classes or responses, if there are several. */
  outputs?: string[];
}
