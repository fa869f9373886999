// exp η − y η, for y ≥ 0
import * as tf from '@tensorflow/tfjs-core';
import { checkRange } from './check-range.js';
import { rowByRow } from './sum-of-rows.js';

export const poisson = rowByRow({
  value(y, predictor) {
    if (y === 0) return Math.exp(predictor);
    const error = predictor - Math.log(y);
    return y * (Math.expm1(error) - error);
  },
  constant: (y) => y && y * (1 - Math.log(y)),
  mean: Math.exp,
  residual: (y, predictor) => y - Math.exp(predictor),
  link: Math.log,
  curvature: (_, predictor) => Math.exp(predictor),
  maximumCurvature: Infinity,
  kernel: { rate: 1 },
  // Cap the exponent, since an overflow in a shader is undefined.
  slopeOnTensors: (y, predictors) => tf.sub(tf.exp(tf.minimum(predictors, 80)), y),
  slopeInShader: 'exp(min(predictor, 80.0)) - y',
  errorName: 'deviance',
  predictionName: 'prediction',
  checkResponse: checkRange(
    (y) => y >= 0,
    'the Poisson loss needs counts, which are never negative. Correct it, or use the squared loss.',
  ),
  separation: {
    side: (y) => (y === 0 ? -1 : 0),
    noIntercept: (rows) =>
      `Every count in ${rows} is 0. The Poisson loss needs one above 0, with weight above 0.`,
  },
  noMinimum:
    'A direction that is not penalised reaches only counts of 0, so no finite coefficients minimise the Poisson loss. Use a lambda above 0, with weights that reach those columns.',
});
