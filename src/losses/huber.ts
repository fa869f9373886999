// ½r² up to |r| = δ, and δ(|r| − δ/2) beyond, for r = y − η and the threshold δ
import * as tf from '@tensorflow/tfjs-core';
import { SumOfRows } from './sum-of-rows.js';
import type { LossDefinition, RowLoss } from './types.js';

function ofThreshold(threshold: number): RowLoss {
  return {
    value(y, predictor) {
      const size = Math.abs(y - predictor);
      return size <= threshold ? size ** 2 / 2 : threshold * (size - threshold / 2);
    },
    residual: (y, predictor) => Math.max(-threshold, Math.min(y - predictor, threshold)),
    curvature: (y, predictor) => Number(Math.abs(y - predictor) <= threshold),
    maximumCurvature: 1,
    kernel: { threshold },
    unit: threshold,
    slopeOnTensors: (y, predictors) => tf.maximum(tf.minimum(tf.sub(predictors, y), 1), -1),
    slopeInShader: 'max(min(predictor - y, 1.0), -1.0)',
  };
}

export const huber: LossDefinition = {
  create: (rows, { threshold = 1 }) => new SumOfRows(huber, ofThreshold(threshold), rows),
  mean: (predictor) => predictor,
  isOfDifference: true,
  hasUnknownVariance: true,
  errorName: 'Huber error',
  predictionName: 'prediction',
};
