// How predictions for held-out rows are judged. Every measure is an error here: the smaller the better.
import { tabulate } from '../../core/vector.js';
import type { Loss, Predictors } from '../../losses/index.js';
import { wholePredictors } from '../../losses/predictors.js';
import { type ErrorEstimate, summariseErrors } from './choose.js';
import { knownPairs, rankedTies, type Tie } from './ranks.js';

export type MeasureName = 'deviance' | 'mse' | 'mae' | 'auc' | 'misclassification';

/** The predictors of a loss's rows. */
export interface Predicted extends Predictors {
  loss: Loss;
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

function meanOfRows(errorsOf: (predicted: Predicted) => Float64Array): Measure['error'] {
  return (predicted) => summariseErrors(errorsOf(predicted), predicted.loss.weights);
}

function deviances(predicted: Predicted): Float64Array {
  const values = predicted.loss.rowValues(predicted);
  return tabulate(values.length, (row) => 2 * values[row]);
}

/** For each row, the sum over its outputs of some size of the error. */
function errorSizes(size: (error: number) => number): (predicted: Predicted) => Float64Array {
  return (predicted) => {
    const errors = predicted.loss.errors?.(predicted) as Float64Array;
    const sums = new Float64Array(predicted.loss.weights.length);
    for (let at = 0; at < errors.length; at++) sums[at % sums.length] += size(errors[at]);
    return sums;
  };
}

function misclassified(predicted: Predicted): Float64Array {
  const { y, outputs } = predicted.loss;
  const predictors = wholePredictors(predicted, outputs);
  return tabulate(y.length, (row) => (predictors[row] > 0 ? 1 - y[row] : y[row]));
}

/** The share of pairs from the two classes that are ranked wrongly, with DeLong's standard error. */
function misranked({ loss: { y, weights }, linear }: Predicted): ErrorEstimate {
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

export const MEASURES = {
  deviance: { error: meanOfRows(deviances) },
  mse: { name: 'squared error', error: meanOfRows(errorSizes((error) => error ** 2)) },
  mae: { name: 'absolute error', error: meanOfRows(errorSizes(Math.abs)) },
  auc: { name: 'AUC', error: misranked, isForClasses: true, isComplement: true },
  misclassification: {
    name: 'misclassification',
    error: meanOfRows(misclassified),
    isForClasses: true,
  },
} satisfies Record<MeasureName, Measure>;

export const MEASURE_NAMES = Object.keys(MEASURES) as MeasureName[];
