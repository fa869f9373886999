import type * as tf from '@tensorflow/tfjs-core';

/**
 * The loss of one row, as a function of its response y and its linear predictor η: that of a
 * generalized linear model with its canonical link, so that its slope in η is mean(η) − y.
 */
export interface Loss {
  /** Half the deviance, which is 0 for a perfect prediction. */
  value(y: number, predictor: number): number;
  /** What the documented loss adds to that, if anything. It shows in a model's objective alone. */
  constant?(y: number): number;
  /** The expected response. */
  mean(predictor: number): number;
  /** y − mean(η), without cancellation. */
  residual(y: number, predictor: number): number;
  /** The inverse of `mean`. */
  link(mean: number): number;
  /** The second derivative in η. */
  curvature(predictor: number): number;
  /** The least bound on it, which may be Infinity. Solvers use a problem's `curvatureBound`. */
  maximumCurvature: number;
  /** @internal The slope in stock operations, which broadcast y over the rows. */
  slopeOnTensors(y: tf.Tensor, predictors: tf.Tensor): tf.Tensor;
  /** The slope as an expression in the floats `y` and `predictor`, valid as both WGSL and GLSL. */
  slopeInShader: string;

  /** Set for ½(y − η)² alone: one least-squares problem is then the whole problem. */
  isQuadratic?: boolean;
  /** Set if AIC and BIC must estimate the noise from the fit. */
  hasUnknownVariance?: boolean;
  /** Set if y holds classes, of which each fold should get an even share. */
  hasClasses?: boolean;
  /** What to call the mean of twice the loss, and what `mean` gives. */
  errorName: string;
  predictionName: string;

  /** Throws a FusefitError for a response that the loss cannot take. `name` is the vector's. */
  checkResponse?(y: Float64Array, name: string): void;
  separation?: Separation;
}

/** For a loss that can fall for ever as η grows, and so may have no minimum. */
export interface Separation {
  /** The sign of the η towards which a row's loss does so, or 0 if it has a minimum. */
  side(y: number): number;
  /** The error for `rows` whose every response is `y`, so that no intercept is best. */
  noIntercept(rows: string, y: number): string;
  /** The warning for coefficients that grow without limit. */
  noMinimum: string;
}
