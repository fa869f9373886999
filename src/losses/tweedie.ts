// μ^a/a + y μ^−b/b − y^a/ab, for μ = exp η, y ≥ 0, a = 2 − power and b = power − 1
import * as tf from '@tensorflow/tfjs-core';
import { checkRange } from './check-range.js';
import { SumOfRows } from './sum-of-rows.js';
import type { LossDefinition, RowLoss } from './types.js';

function ofPower(power: number): RowLoss {
  const [a, b] = [2 - power, power - 1];
  // Cap the exponent, since an overflow in a shader is undefined.
  const onTensors = (rate: number, predictors: tf.Tensor): tf.Tensor =>
    tf.exp(tf.minimum(tf.mul(predictors, rate), 80));
  const inShader = (rate: number): string => `exp(min(${rate.toFixed(9)} * predictor, 80.0))`;
  return {
    value(y, predictor) {
      if (y === 0) return Math.exp(a * predictor) / a;
      const error = predictor - Math.log(y);
      return y ** a * (Math.expm1(a * error) / a + Math.expm1(-b * error) / b);
    },
    residual: (y, predictor) => (y && y * Math.exp(-b * predictor)) - Math.exp(a * predictor),
    link: Math.log,
    curvature: (y, predictor) =>
      (y && b * y * Math.exp(-b * predictor)) + a * Math.exp(a * predictor),
    maximumCurvature: Infinity,
    kernel: { rate: a },
    slopeOnTensors: (y, predictors) =>
      tf.sub(onTensors(a, predictors), tf.mul(y, onTensors(-b, predictors))),
    slopeInShader: `${inShader(a)} - y * ${inShader(-b)}`,
    separation: {
      side: (y) => (y === 0 ? -1 : 0),
      noIntercept: (rows) =>
        `Every amount in ${rows} is 0. The tweedie loss needs one above 0, with weight above 0.`,
    },
  };
}

export const tweedie: LossDefinition = {
  create: (rows, { power = 1.5 }) => new SumOfRows(tweedie, ofPower(power), rows),
  mean: Math.exp,
  hasUnknownVariance: true,
  errorName: 'deviance',
  predictionName: 'prediction',
  checkResponse: checkRange(
    (y) => y >= 0,
    'the tweedie loss needs amounts of 0 or more. Correct it, or use the squared loss.',
  ),
  noMinimum:
    'A direction that is not penalised reaches only amounts of 0, so no finite coefficients minimise the tweedie loss. Use a lambda above 0, with weights that reach those columns.',
};
