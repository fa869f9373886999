// log(1 + exp η) − y η, for a label or a share y from 0 to 1
import * as tf from '@tensorflow/tfjs-core';
import { checkRange } from './check-range.js';
import { rowByRow } from './sum-of-rows.js';

const sigmoid = (predictor: number): number => 1 / (1 + Math.exp(-predictor));
/** The sign of the nearer label, from which the loss is measured. It has no branch, which a processor could not predict. */
const sideOf = (y: number): number => 2 * ((y + 0.5) | 0) - 1;
const entropy = (y: number): number =>
  y > 0 && y < 1 ? -y * Math.log(y) - (1 - y) * Math.log1p(-y) : 0;

export const logistic = rowByRow({
  value(y, predictor) {
    const side = sideOf(y);
    const error = -side * predictor;
    const ofLabel = Math.max(error, 0) + Math.log1p(Math.exp(-Math.abs(error)));
    const rest = y - (1 + side) / 2;
    return rest === 0 ? ofLabel : Math.max(ofLabel - rest * predictor - entropy(y), 0);
  },
  constant: entropy,
  mean: sigmoid,
  residual(y, predictor) {
    const side = sideOf(y);
    return y - (1 + side) / 2 + side * sigmoid(-side * predictor);
  },
  link: (mean) => Math.log(mean / (1 - mean)),
  curvature(_, predictor) {
    const odds = Math.exp(-Math.abs(predictor));
    return odds / (1 + odds) ** 2;
  },
  maximumCurvature: 0.25,
  kernel: 'logistic',
  slopeOnTensors: (y, predictors) => tf.sub(tf.sigmoid(predictors), y),
  // Cap the exponent, since an overflow in a shader is undefined.
  slopeInShader: '1.0 / (1.0 + exp(min(-predictor, 80.0))) - y',
  hasClasses: true,
  measures: ['deviance', 'mse', 'mae', 'auc', 'misclassification'],
  errorName: 'deviance',
  predictionName: 'probability',
  checkResponse: checkRange(
    (y) => y >= 0 && y <= 1,
    'the logistic loss needs labels 0 and 1, or shares between them. Recode the classes, or use the multinomial loss.',
  ),
  separation: {
    side: (y) => Number(y === 1) - Number(y === 0),
    noIntercept: (rows, y) =>
      `Every label in ${rows} is ${y}. The logistic loss needs both classes, with weight above 0.`,
  },
  noMinimum:
    'The classes are separable in a direction that is not penalised, so no finite coefficients minimise the logistic loss. Use a lambda above 0, with weights that reach the separating columns.',
});
