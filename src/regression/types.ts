import type { Matrix } from '../core/matrix.js';
import type { CommonOptions } from '../core/options.js';
import type { Outcome } from '../core/run.js';
import type { Vector } from '../core/vector.js';
import type { LossName } from '../losses/index.js';
import type { Structure } from '../structures/index.js';
import type { Model } from './model.js';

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
  | 'absolute-fused-lasso'
  | 'bar'
  | 'fused-bar';

export type SolverName = 'auto' | 'ista' | 'fista' | 'annealing';

/** The options that `fit`, `fitPath` and `crossValidate` share. */
export interface RegressionOptions extends CommonOptions {
  /** The default is `lasso`. */
  penalty?: PenaltyName;
  /** The default is `squared`. `logistic` needs y in {0, 1}. */
  loss?: LossName;
  /** D, which says which coefficients should agree. */
  structure?: Structure;
  /** One a row; whole numbers act as repeated rows. */
  weights?: Vector;
  /** A factor on each λ₁ term; 0 leaves it unpenalised. */
  coefficientWeights?: Vector;
  /** A factor on each λ₂ term; 0 leaves it unpenalised. */
  fusionWeights?: Vector;
  /** Whether to fit an unpenalised intercept. The default is true. */
  intercept?: boolean;
  /** Penalises the coefficients of columns scaled to variance 1. The default is false. */
  standardize?: boolean;
  /** Coefficients to start from, in the original units. */
  initial?: Vector;
  solver?: SolverName;
  /** A name for each column, for summaries, plots and the saved model. */
  featureNames?: readonly string[];
}

export interface FitOptions extends RegressionOptions {
  lambda1?: number;
  lambda2?: number;
  /** For `horses` only: λ₁ = lambda · alpha and λ₂ = lambda · (1 − alpha). */
  lambda?: number;
  /** For `horses` only, from 1/√p to 1. */
  alpha?: number;
}

/** Each strength is a list, a single value, or left out for a grid made from the data. */
export interface PathOptions extends RegressionOptions {
  lambda1?: number | Vector;
  lambda2?: number | Vector;
  lambda?: number | Vector;
  alpha?: number | Vector;
  /** How many values a grid made from the data has: one count, or one for each of two strengths. */
  gridSize?: number | readonly [number, number];
  /** The smallest lambda of such a grid, as a fraction of its largest. */
  gridRatio?: number;
}

export interface CrossValidationOptions extends PathOptions {
  /** A count (the default is 5), or a fold label for each row. */
  folds?: number | Vector;
  /** Rows to score on, in place of folds. */
  validation?: { X: Matrix; y: Vector; weights?: Vector };
  /** `1se` takes the simplest model within a standard error of the best. The default is `min`. */
  rule?: 'min' | '1se';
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
  /** For `horses` only. */
  lambda?: number;
  alpha?: number;
}

export type Criterion = 'gcv' | 'bic' | 'aic';

export interface Path extends Outcome {
  /** One for each grid point. λ₁ varies fastest, and lists keep the order that they were given in. */
  models: Model[];
  /** The λ₁ of each model. */
  lambda1: number[];
  /** The λ₂ of each model. */
  lambda2: number[];
  /** The value of a criterion for each model. */
  criterion(name: Criterion): number[];
  /** The model with the smallest value of a criterion. The default is `bic`. */
  best(name?: Criterion): Model;
}

/** The error on held-out rows: mean squared error, or mean deviance for the logistic loss. */
export interface Score extends GridPoint {
  mean: number;
  standardError: number;
}

/** Its lambdas are the chosen ones. */
export interface CrossValidation extends Outcome, GridPoint {
  /** Fitted to all rows at the chosen lambdas. */
  model: Model;
  /** One for each grid point, in the order of a path's models. */
  scores: Score[];
  /** The index of the chosen score. */
  chosen: number;
  rule: 'min' | '1se';
  /** The fold of each row, counted from 0. There is none with a validation set. */
  folds?: number[];
}
