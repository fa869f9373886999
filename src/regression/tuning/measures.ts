// How predictions for held-out rows are judged. Every measure is an error here: the smaller the better.
import type { Loss } from '../../losses/index.js';
import { rowLoss } from '../../solvers/regression/problem.js';
import { type ErrorEstimate, summariseErrors } from './choose.js';
import { knownPairs, rankedTies, type Tie } from './ranks.js';

export type MeasureName = 'deviance' | 'mse' | 'mae' | 'auc' | 'misclassification';

/** Rows with their predictors, η = intercept + linear. Those of weight 0 do not count. */
export interface Predicted {
  loss: Loss;
  y: Float64Array;
  weights: Float64Array;
  intercept: number;
  linear: Float64Array;
}

export interface Measure {
  /** With a standard error over the rows. */
  error(predicted: Predicted): ErrorEstimate;
  /** What messages call it, if the loss does not say. */
  name?: string;
  /** Set if it counts or ranks classes, and so moves in jumps. */
  isForClasses?: boolean;
  /** Set if users know it as 1 − error. */
  isComplement?: boolean;
}

function meanOfRows(
  error: (loss: Loss, y: number, intercept: number, linear: number) => number,
): Measure['error'] {
  return ({ loss, y, weights, intercept, linear }) => {
    const errors = new Float64Array(y.length);
    for (let row = 0; row < y.length; row++) {
      if (weights[row] > 0) errors[row] = error(loss, y[row], intercept, linear[row]);
    }
    return summariseErrors(errors, weights);
  };
}

/** The share of pairs from the two classes that are ranked wrongly, with DeLong's standard error. */
function misranked({ y, weights, linear }: Predicted): ErrorEstimate {
  const pairs = knownPairs(y, linear, weights);
  const ties = rankedTies(pairs);
  const ofClass = (label: number): ErrorEstimate => {
    const other = ({ weight, positive }: Tie): number => (label ? weight - positive : positive);
    const total = ties.reduce((sum, tie) => sum + other(tie), 0);
    // At each prediction, the share of the other class that lies on its wrong side. A tie is half.
    const shares = new Map<number, number>();
    let passed = 0;
    for (const tie of label ? ties : ties.toReversed()) {
      shares.set(tie.prediction, (passed + other(tie) / 2) / total);
      passed += other(tie);
    }
    return summariseErrors(
      pairs.predictions.map((prediction) => shares.get(prediction) as number),
      pairs.weights.map((weight, row) => (pairs.observed[row] === label ? weight : 0)),
    );
  };
  const [zeros, ones] = [ofClass(0), ofClass(1)];
  return { mean: ones.mean, standardError: Math.hypot(zeros.standardError, ones.standardError) };
}

const residual = (loss: Loss, y: number, intercept: number, linear: number): number =>
  loss.isQuadratic ? y - intercept - linear : loss.residual(y, intercept + linear);

export const MEASURES = {
  deviance: { error: meanOfRows((...row) => 2 * rowLoss(...row)) },
  mse: { name: 'squared error', error: meanOfRows((...row) => residual(...row) ** 2) },
  mae: { name: 'absolute error', error: meanOfRows((...row) => Math.abs(residual(...row))) },
  auc: { name: 'AUC', error: misranked, isForClasses: true, isComplement: true },
  misclassification: {
    name: 'misclassification',
    error: meanOfRows((_, y, intercept, linear) => Number(intercept + linear > 0 !== (y === 1))),
    isForClasses: true,
  },
} satisfies Record<MeasureName, Measure>;

export const MEASURE_NAMES = Object.keys(MEASURES) as MeasureName[];
