// log(1 + exp η) − y η, for y in {0, 1}
import type { Loss } from './types.js';

const sigmoid = (predictor: number): number => 1 / (1 + Math.exp(-predictor));

export const logistic: Loss = {
  value(y, predictor) {
    const error = y === 1 ? -predictor : predictor;
    return Math.max(error, 0) + Math.log1p(Math.exp(-Math.abs(error)));
  },
  mean: sigmoid,
  residual: (y, predictor) => (y === 1 ? sigmoid(-predictor) : -sigmoid(predictor)),
  link: (mean) => Math.log(mean / (1 - mean)),
  curvature: (predictor) => sigmoid(predictor) * sigmoid(-predictor),
  maximumCurvature: 0.25,
  isQuadratic: false,
};
