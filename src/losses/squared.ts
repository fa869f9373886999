// ½ (y − η)²
import * as tf from '@tensorflow/tfjs-core';
import { rowByRow } from './sum-of-rows.js';

export const squared = rowByRow({
  value: (y, predictor) => 0.5 * (y - predictor) ** 2,
  mean: (predictor) => predictor,
  residual: (y, predictor) => y - predictor,
  link: (mean) => mean,
  curvature: () => 1,
  maximumCurvature: 1,
  slopeOnTensors: (y, predictors) => tf.sub(predictors, y),
  slopeInShader: 'predictor - y',
  isQuadratic: true,
  isOfDifference: true,
  hasUnknownVariance: true,
  errorName: 'squared error',
  predictionName: 'prediction',
});
