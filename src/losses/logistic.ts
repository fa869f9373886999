// log(1 + exp η) − y η, for y in {0, 1}
import * as tf from '@tensorflow/tfjs-core';
import { invalidInput } from '../core/errors.js';
import { rowByRow } from './sum-of-rows.js';

const sigmoid = (predictor: number): number => 1 / (1 + Math.exp(-predictor));

export const logistic = rowByRow({
  value(y, predictor) {
    const error = (1 - 2 * y) * predictor;
    return Math.max(error, 0) + Math.log1p(Math.exp(-Math.abs(error)));
  },
  mean: sigmoid,
  // No branch on y, which a processor cannot predict.
  residual: (y, predictor) => (2 * y - 1) * sigmoid((1 - 2 * y) * predictor),
  link: (mean) => Math.log(mean / (1 - mean)),
  curvature(_, predictor) {
    const odds = Math.exp(-Math.abs(predictor));
    return odds / (1 + odds) ** 2;
  },
  maximumCurvature: 0.25,
  slopeOnTensors: (y, predictors) => tf.sub(tf.sigmoid(predictors), y),
  // Shaders leave an overflow undefined.
  slopeInShader: '1.0 / (1.0 + exp(min(-predictor, 80.0))) - y',
  hasClasses: true,
  errorName: 'deviance',
  predictionName: 'probability',
  checkResponse(y, name) {
    const stray = y.findIndex((label) => label !== 0 && label !== 1);
    if (stray < 0) return;
    throw invalidInput(
      `${name}[${stray}] is ${y[stray]}, but the logistic loss needs labels 0 and 1. Recode the classes.`,
    );
  },
  separation: {
    side: (y) => 2 * y - 1,
    noIntercept: (rows, y) =>
      `Every label in ${rows} is ${y}. The logistic loss needs both classes, with weight above 0.`,
  },
  noMinimum:
    'The classes are separable in a direction that is not penalised, so no finite coefficients minimise the logistic loss. Use a lambda above 0, with weights that reach the separating columns.',
});
