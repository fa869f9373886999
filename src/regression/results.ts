// What `fitPath` and `crossValidate` return.
import type { Outcome } from '../core/run.js';
import type { Criterion } from './tuning/criteria.js';
import type { Model } from './model/model.js';
import type { GridPoint, MeasureName } from './types.js';

export interface Path extends Outcome {
  /** One for each grid point. λ₁ varies fastest, and lists keep the order that they were given in. */
  models: Model[];
  /** The λ₁ of each model. */
  lambda1: number[];
  /** The λ₂ of each model. */
  lambda2: number[];
  /** The value of a criterion for each model. */
  criterion(name: Criterion): number[];
  /**
   * The model with the smallest value of a criterion, by default `bic`. It has a warning if it lies
   * on the grid's edge.
   */
  best(name?: Criterion): Model;
}

/** The `measure` on held-out rows: by default mean squared error, or mean deviance under another loss. */
export interface Score extends GridPoint {
  /** The weighted mean of the folds' measures. */
  mean: number;
  /** The standard error of `mean`, over the folds or over the validation rows. */
  standardError: number;
  /**
   * How many coefficients are not 0 in the fit to all rows. Away from the two rules' choices, it
   * may be a few off.
   */
  nonZero: number;
}

/** Its lambdas are the chosen ones. */
export interface CrossValidation extends Outcome, GridPoint {
  /** Fitted to all rows at the chosen lambdas. */
  model: Model;
  /** The model of each rule. One of them is `model`. */
  models: { min: Model; '1se': Model };
  /** One for each point that was scored, in the order of a path's models. */
  scores: Score[];
  /** The index of the chosen score. */
  chosen: number;
  rule: 'min' | '1se';
  measure: MeasureName;
  /** The fold of each row, counted from 0, or −1 if it is never held out. There is none with a validation set. */
  folds?: number[];
  /**
   * Each row's prediction at the chosen point, by the fit that did not see it, or each validation
   * row's. They are laid out as by `predict`.
   */
  predictions?: Float64Array;
}
