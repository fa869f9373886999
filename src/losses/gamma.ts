// y/μ − log(y/μ) − 1, for μ = exp η and y > 0
import * as tf from '@tensorflow/tfjs-core';
import { checkRange } from './check-range.js';
import { rowByRow } from './sum-of-rows.js';

export const gamma = rowByRow({
  value(y, predictor) {
    const error = Math.log(y) - predictor;
    return Math.expm1(error) - error;
  },
  mean: Math.exp,
  residual: (y, predictor) => y * Math.exp(-predictor) - 1,
  link: Math.log,
  curvature: (y, predictor) => y * Math.exp(-predictor),
  maximumCurvature: Infinity,
  kernel: { rate: 0 },
  // Cap the exponent, since an overflow in a shader is undefined.
  slopeOnTensors: (y, predictors) =>
    tf.sub(1, tf.mul(y, tf.exp(tf.minimum(tf.neg(predictors), 80)))),
  slopeInShader: '1.0 - y * exp(min(-predictor, 80.0))',
  hasUnknownVariance: true,
  errorName: 'deviance',
  predictionName: 'prediction',
  checkResponse: checkRange(
    (y) => y > 0,
    'the gamma loss needs amounts above 0. Correct it, or use the tweedie loss, which takes zeros.',
  ),
});
