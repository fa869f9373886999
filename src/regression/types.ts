import type { Matrix } from '../core/matrix.js';
import type { CommonOptions } from '../core/options.js';
import type { Vector } from '../core/vector.js';
import type { LossName } from '../losses/index.js';
import type { MeasureName } from './tuning/measures.js';
import type { Structure } from '../structures/index.js';

export type PenaltyName =
  | 'lasso'
  | 'ridge'
  | 'elastic-net'
  | 'smooth-lasso'
  | 'sparse-ridge-fusion'
  | 'local-constancy'
  | 'local-linearity'
  | 'fused-lasso'
  | 'generalized-lasso'
  | 'clustered-lasso'
  | 'horses'
  | 'oscar'
  | 'group-lasso'
  | 'absolute-fused-lasso'
  | 'bar'
  | 'fused-bar';

/**
 * `auto` chooses the method. The others approach the optimum in float32 on the active backend, and
 * the same float64 method then finishes. `annealing` is for the fused, generalized and clustered
 * lasso and HORSES. Penalties that are not convex take only `auto`.
 */
export type SolverName = 'auto' | 'ista' | 'fista' | 'annealing';

/**
 * One number for all coefficients, or one each. An infinity or null is no bound. A coefficient that
 * reaches its bound equals it exactly, and does not count in `df`. The intercept has no bound.
 */
export type Bound = number | Vector | readonly (number | null)[];

/** Numbers, or true and false for 1 and 0. */
export type ResponseVector = Vector | readonly boolean[];

/** The response of the cox loss. A row is at risk from just after its `start` up to its `time`. */
export interface Survival {
  time: Vector;
  /** 1 or true if the event happened at that time, and 0 or false if the row was censored. */
  event: ResponseVector;
  start?: Vector;
  /** A label for each row. Each stratum has a baseline hazard of its own. */
  strata?: Vector | readonly string[];
}

/** y: a value or a label for each row, a matrix with a column for each response, or times and events. */
export type ResponseInput = ResponseVector | readonly string[] | Matrix | Survival;

/** The options that `fit`, `fitPath` and `crossValidate` share. */
export interface RegressionOptions extends CommonOptions {
  /** The default is `lasso`. */
  penalty?: PenaltyName;
  /**
   * The default is `squared`, unless y is labels or times. `logistic` needs y from 0 to 1, `poisson` and
   * `tweedie` y ≥ 0, and `gamma` y > 0.
   */
  loss?: LossName;
  /** For `tweedie`: the variance goes as this power of the mean, above 1 and below 2. The default is 1.5. */
  power?: number;
  /** For `huber`: the residual from which the loss is linear. The default is 1.345 robust standard deviations of the noise. */
  threshold?: number;
  /** For `cox`: how events at the same time are counted. The default is `efron`. */
  ties?: 'efron' | 'breslow';
  /** With classes or several responses: a column's λ₁ term is the 2-norm of its coefficients. The default is false. */
  grouped?: boolean;
  /** D, which says which coefficients should agree. */
  structure?: Structure;
  /**
   * For `group-lasso`: a label for each column. With λ₁ = 0, a group is kept or dropped whole.
   * `fusionWeights` has a factor for each group, in the order of their first columns.
   */
  groups?: Vector | readonly (string | number)[];
  /** A weight for each row. Whole numbers act as repeated rows. */
  weights?: Vector;
  /** One a row, added to the linear predictor. For counts it is the logarithm of the exposure. Classes take one each, row after row, and so may responses. */
  offset?: Vector;
  /**
   * The least that a coefficient may be: 0 or less. It is in the original units, also under
   * `standardize`.
   */
  lower?: Bound;
  /** The most that a coefficient may be, in the original units: 0 or more. */
  upper?: Bound;
  /** A factor on each λ₁ term, which is never rescaled. 0 leaves the term unpenalised. */
  coefficientWeights?: Vector;
  /**
   * The same for each λ₂ term: a row of D, a group, or under `ridge` and `elastic-net` a
   * coefficient.
   */
  fusionWeights?: Vector;
  /** Weights each term by a pilot fit, so that large effects are shrunk less. The default is false. */
  adaptive?: boolean;
  /** Refits with no penalty, keeping the zeros and ties that were found. The default is false. */
  relax?: boolean;
  /** Whether to fit an unpenalised intercept. The default is true. */
  intercept?: boolean;
  /**
   * Penalises the coefficients of columns scaled to a weighted variance of 1, with divisor Σw.
   * `objective` and `clusters` then describe that problem, but `coefficients` are in the original
   * units. The default for a matrix is false, and penalised columns whose scales differ over
   * 100-fold then get a warning.
   */
  standardize?: boolean;
  /** Coefficients to start from, in the original units. */
  initial?: Vector;
  /** The default is `auto`. */
  solver?: SolverName;
  /** Gives each model its `dualityGap`, for a convex penalty. The default is false. */
  dualityGap?: boolean;
  /** A name for each column, for summaries, plots and the saved model. */
  featureNames?: readonly string[];
}

export interface FitOptions extends RegressionOptions {
  /**
   * λ₁, in the units of the data. It may be 0. If the penalty has two lambdas, one may be left out,
   * and is then 0.
   */
  lambda1?: number;
  /** λ₂, likewise. */
  lambda2?: number;
  /** For `horses`, and in place of the two for `elastic-net` and `group-lasso`: λ₁ = lambda · alpha and λ₂ = lambda · (1 − alpha). */
  lambda?: number;
  /** From 0 to 1, or for `horses` from 1/√p. */
  alpha?: number;
}

/** Each strength is a list, a single value, or left out for a grid made from the data. */
export interface PathOptions extends RegressionOptions {
  lambda1?: number | Vector;
  lambda2?: number | Vector;
  lambda?: number | Vector;
  alpha?: number | Vector;
  /**
   * How many values a grid made from the data has: one count, or one for each of two lambdas. The
   * default is 100, or `[20, 12]` when two are left out.
   */
  gridSize?: number | readonly [number, number];
  /** The smallest lambda of such a grid, as a fraction of its largest. */
  gridRatio?: number;
}

export type { MeasureName };

export interface FoldOptions {
  /** The number of folds. The default is 5. */
  count?: number;
  /** A label for each row. Rows with the same label stay in one fold. */
  groups?: Vector | readonly string[];
  /**
   * Set if the rows, or the groups, are in order of time. They are cut into `count` + 1 runs, and
   * each is scored by a fit to those before it. The first run has the fold −1, and its predictions
   * are NaN.
   */
  ordered?: boolean;
}

export interface CrossValidationOptions<
  Y extends ResponseInput = ResponseVector,
> extends PathOptions {
  /** A count (the default is 5), a fold label for each row, or how to make folds. */
  folds?: number | Vector | readonly string[] | FoldOptions;
  /** Rows to score on, in place of folds. */
  validation?: { X: Matrix; y: Y; weights?: Vector; offset?: Vector };
  /**
   * `min`, the default, takes the best score. `1se` takes the largest λ₁, then λ₂, within a
   * standard error of it, with neither lambda smaller than at the best.
   */
  rule?: 'min' | '1se';
  /** What is scored. The default is `deviance`. */
  measure?: MeasureName;
  /**
   * Whether to return the held-out predictions at the chosen point. The default is false for a
   * matrix, and true for a table.
   */
  predictions?: boolean;
  /** Scores the grid on this queue's workers. The result is the same as without it. */
  queue?: Queue;
}

/** What `connect` of `fusefit/queue` gives. Calls may share one. */
export interface Queue {
  /** Its URL, without user or password. */
  readonly address: string;
  /** Ends any call that still uses it, and lets the process exit. */
  close(): Promise<void>;
}

/** Coefficients that share one non-zero value; for OSCAR and absolute fusion, one magnitude. */
export interface Cluster {
  value: number;
  /** Columns, ascending and counted from 0. */
  members: number[];
}

/** A lambda that the penalty does not have is 0. */
export interface GridPoint {
  lambda1: number;
  lambda2: number;
  /** If the lambdas were given in this form. */
  lambda?: number;
  alpha?: number;
}

export type { Criterion } from './tuning/criteria.js';
