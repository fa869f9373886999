// A loss that the library does not have: y successes in three trials, 3 log(1 + exp η) − yη.
import * as tf from '@tensorflow/tfjs-core';
import { invalidInput } from '../../src/core/errors.js';
import { rowByRow } from '../../src/losses/sum-of-rows.js';

export const TRIALS = 3;
const sigmoid = (predictor) => 1 / (1 + Math.exp(-predictor));
const relativeTo = (count, chance) => count && count * Math.log(count / (TRIALS * chance));

export const binomial = rowByRow({
  value: (y, predictor) =>
    relativeTo(y, sigmoid(predictor)) + relativeTo(TRIALS - y, sigmoid(-predictor)),
  mean: (predictor) => TRIALS * sigmoid(predictor),
  residual: (y, predictor) => y * sigmoid(-predictor) - (TRIALS - y) * sigmoid(predictor),
  link: (mean) => Math.log(mean / (TRIALS - mean)),
  curvature: (_, predictor) => TRIALS * sigmoid(predictor) * sigmoid(-predictor),
  maximumCurvature: TRIALS / 4,
  slopeOnTensors: (y, predictors) => tf.sub(tf.mul(tf.sigmoid(predictors), TRIALS), y),
  slopeInShader: `${TRIALS}.0 / (1.0 + exp(min(-predictor, 80.0))) - y`,
  errorName: 'binomial deviance',
  predictionName: 'successes',
  checkResponse(y, name) {
    if (y.some((count) => count < 0 || count > TRIALS)) throw invalidInput(`${name} is no count.`);
  },
  separation: {
    side: (y) => Number(y === TRIALS) - Number(y === 0),
    noIntercept: (rows) => `Every trial in ${rows} ends alike.`,
  },
  noMinimum: 'The trials are separable.',
});
