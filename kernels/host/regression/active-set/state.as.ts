import { Columns } from '../design/columns.as';

export const SOLVED = 0;
export const UNFINISHED = 1;
export const FAILED = 2;

/** The state of one problem while it is solved. index.ts writes these fields, in this order. */
export class ActiveSet {
  lambda1: f64;
  lambda2: f64;
  /**
   * The λ₁ at which candidates are chosen. The strong rule lowers it, to include columns that are
   * about to enter.
   */
  watchedLambda: f64;
  tolerance: f64;
  /** The rounding error of a correlation with a column of norm 1. */
  rounding: f64;
  /** The sum of `residual`, by which a sparse column is centred. */
  residualTotal: f64;
  status: i32;
  rounds: i32;
  isViolated: i32;
  /** Rounds in a row that admitted nothing, and left the active columns unsolved. */
  stalls: i32;
  size: i32;
  candidateCount: i32;
  capacity: i32;
  description: usize;
  weights: usize;
  rootWeights: usize;
  response: usize;
  squaredNorms: usize;
  /** The penalty factors c. */
  factors: usize;
  /** Q, in compressed rows. */
  quadraticStarts: usize;
  quadraticIndices: usize;
  quadraticValues: usize;
  coefficients: usize;
  /** Aᵀ(response − Aβ) − λ₂Qβ, as last computed. */
  correlations: usize;
  /** X̃β */
  linear: usize;
  /** √w (response − Aβ) */
  residual: usize;
  /** One more than each column's place in the active set, or 0. */
  places: usize;
  /** The working set, which has the active columns too, and scratch for choosing it. */
  candidates: usize;
  pressures: usize;
  /** Four columns that are entering. */
  entering: usize;
  // The rest are indexed by place in the active set.
  active: usize;
  signs: usize;
  /** Minus the objective's gradient. */
  slack: usize;
  step: usize;
  /** The Cholesky factor of the active columns' curvature, with rows `capacity` apart. */
  factor: usize;

  get columns(): Columns {
    return changetype<Columns>(this.description);
  }
}
