import type * as tf from '@tensorflow/tfjs-core';
import type { RowKernel } from '../../kernels/host/regression/row-slopes/index.js';
import type { Contrasts } from './contrasts.js';
import type { RiskSets } from './cox/risk-sets.js';

/** One for each output, or a number that stands for them all. */
export type Intercept = number | Float64Array;

/**
 * η = intercept + linear, output after output. They are kept separate, so that a large intercept
 * costs a residual no digits.
 */
export interface Predictors {
  linear: Float64Array;
  intercept: Intercept;
}

/** What a loss is a function of, beside the predictors. It is plain data. */
export interface LossRows {
  /** Column after column, with a value for each row. */
  y: Float64Array;
  /** One a row. A row of weight 0 does not count, whatever its predictor. */
  weights: Float64Array;
  /** The predictors of each row: its classes or responses. The default is 1. */
  outputs?: number;
}

export type Ties = 'efron' | 'breslow';

/** Each is for one loss. */
export interface LossOptions {
  power?: number;
  threshold?: number;
  ties?: Ties;
}

/** A convex function of all the predictors. It remembers nothing, so any number of solvers may share it. */
export interface Loss extends Required<LossRows> {
  readonly definition: LossDefinition;
  /** What the kernels on tensors need to know. */
  readonly form:
    | { kind: 'rows'; row: RowLoss }
    | { kind: 'softmax' }
    | { kind: 'cox'; sets: RiskSets; ties: Ties };
  /** Set for ½‖y − η‖² alone: one least-squares problem is then the whole problem. */
  readonly isQuadratic: boolean;
  /** A change in a predictor that counts as large. */
  readonly unit: number;
  /**
   * For a loss with linear parts, as Huber's: Newton's method may move a predictor along one by
   * this many times its error.
   */
  readonly reach?: number;

  /** Half the deviance, which is 0 for perfect predictions. */
  value(at: Predictors): number;
  /** Each row's share of that, before its weight. */
  rowValues(at: Predictors): Float64Array;
  /** What the documented loss adds to `value`. It shows in a model's objective alone. */
  constant(): number;
  /** Writes minus the gradient. */
  residuals(at: Predictors, result: Float64Array): void;
  /** Writes the diagonal of the Hessian. With `contrasts`, a bound on it will do. */
  curvatures(at: Predictors, result: Float64Array): void;
  /** The second-order model, if the Hessian is not diagonal. */
  contrasts?(at: Predictors): Contrasts;
  /** What was observed less what is expected, for each predictor. */
  errors?(at: Predictors): Float64Array;
  /**
   * For a loss that may have no minimum: the furthest that these moves of the predictors go in a
   * direction that raises any row's loss.
   */
  harm?(moves: Float64Array): number;
  /** Throws a FusefitError if these rows have no fit. */
  nullModel(given: NullQuestion): NullModel;
}

export interface NullQuestion {
  offset?: Float64Array;
  hasIntercept: boolean;
  /** What messages call the rows of weight above 0. */
  name: string;
}

/** The model with no coefficients. */
export interface NullModel {
  /** The best intercept for β = 0, and under the squared loss for any β. It is 0 if none is fitted. */
  nullIntercept: Intercept;
  /**
   * The largest curvature that a row's loss is assumed to have. It sets the step length on tensors,
   * and where a grid for a squared penalty starts.
   */
  curvatureBound: number;
}

/** An entry of `LOSSES`: what is known of a loss before it has rows. */
export interface LossDefinition {
  create(rows: LossRows, options: LossOptions): Loss;
  /** What `predict` gives for a predictor. */
  mean(predictor: number): number;
  /** Throws a FusefitError for a response that the loss cannot take. `name` is the vector's. */
  checkResponse?(y: Float64Array, name: string): void;
  /** Set if it depends on y − η alone, so that an offset can be taken from y. */
  isOfDifference?: boolean;
  /** Set if it is no sum over rows. A fold is then scored by what its rows add to the loss of the others. */
  linksRows?: boolean;
  /** Set if adding a number to every predictor changes nothing. */
  lacksIntercept?: boolean;
  /** Set if adding a number to all the outputs of a row changes nothing. */
  ignoresCommonShift?: boolean;
  /** What cross-validation can score it by. The default is deviance, mse and mae. */
  measures?: string[];
  /** Set if AIC and BIC must estimate the noise from the fit. */
  hasUnknownVariance?: boolean;
  /** Set if y holds classes, of which each fold should get an even share. */
  hasClasses?: boolean;
  /** What to call the mean of twice the loss, and a prediction. */
  errorName: string;
  predictionName: string;
  /** The warning for coefficients that grow without limit. */
  noMinimum?: string;
}

/** The loss of one row, as a function of its response y and its predictor η. */
export interface RowLoss {
  /** Half the deviance. */
  value(y: number, predictor: number): number;
  /** What the documented loss adds to that, if anything. */
  constant?(y: number): number;
  /** Minus the slope in η, without cancellation. */
  residual(y: number, predictor: number): number;
  /** The second derivative in η. */
  curvature(y: number, predictor: number): number;
  /** The least bound on it, which may be Infinity. */
  maximumCurvature: number;
  /** Gives the residuals and curvatures of many rows faster. */
  kernel?: RowKernel;
  /** The best common predictor of rows whose responses have this mean, if the mean decides it. */
  link?(mean: number): number;
  /**
   * For a loss of y − η that is linear beyond this distance. Its slopes on tensors are for y and η
   * in this unit.
   */
  unit?: number;
  /** @internal The slope in stock operations, which broadcast y over the rows. */
  slopeOnTensors(y: tf.Tensor, predictors: tf.Tensor): tf.Tensor;
  /** The slope as an expression in the floats `y` and `predictor`, valid as both WGSL and GLSL. */
  slopeInShader: string;
  isQuadratic?: boolean;
  separation?: Separation;
}

/** For a loss that can fall for ever as η grows, and so may have no minimum. */
export interface Separation {
  /** The sign of the η towards which a row's loss falls for ever, or 0 if it has a minimum. */
  side(y: number): number;
  /** The error for `rows` whose every response is `y`, so that no intercept is best. */
  noIntercept(rows: string, y: number): string;
}
