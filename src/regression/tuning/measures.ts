// Measures of predictions for held-out rows. Each is an error here: the smaller the better.
import { sumOf, tabulate } from '../../core/vector.js';
import { comparePairs } from '../../losses/cox/ranking.js';
import type { Loss, Predictors } from '../../losses/index.js';
import { wholePredictors } from '../../losses/predictors.js';
import { type ErrorEstimate, summariseErrors } from './choose.js';
import { knownPairs, rankedTies, type Tie } from './ranks.js';

/**
 * What cross-validation scores. `deviance` is the squared error under the squared loss. `mse` and
 * `mae` are summed over any classes or responses. `misclassification` is for classes, and `auc` for
 * two classes. The Cox loss has only `deviance` and `concordance`. The best `auc` or `concordance`
 * is the largest.
 */
export type MeasureName = 'deviance' | 'mse' | 'mae' | 'auc' | 'misclassification' | 'concordance';

/** The linear predictors of some rows, and the loss that holds their responses. */
export interface Predicted extends Predictors {
  loss: Loss;
  /**
   * For a loss that is no sum over rows, as Cox's: the loss on the training rows with and without
   * the fold. The fold's deviance is the difference.
   */
  linked?: { whole: Loss; training: Loss };
}

export interface Measure {
  /** With a standard error over the rows. */
  error(predicted: Predicted): ErrorEstimate;
  /** What messages call it, if the loss does not say. */
  name?: string;
  /** Set if the measure counts or ranks rows, and so is a step function of the coefficients. */
  isJagged?: boolean;
  /** Set if it is reported as 1 − error, as AUC is. */
  isComplement?: boolean;
}

function meanOfRows(errorsOf: (predicted: Predicted) => Float64Array): Measure['error'] {
  return (predicted) => summariseErrors(errorsOf(predicted), predicted.loss.weights);
}

function deviance(predicted: Predicted): ErrorEstimate {
  const { loss, linked } = predicted;
  const { weights } = loss;
  if (!linked) {
    const { mean, standardError } = summariseErrors(loss.rowValues(predicted), weights);
    return { mean: 2 * mean, standardError: 2 * standardError };
  }
  const added = linked.whole.value(predicted) - linked.training.value(predicted);
  return { mean: (2 * added) / sumOf(weights), standardError: 0 };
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

/**
 * Each row's misclassification. A binary y between 0 and 1 counts partly in each class. A tie goes
 * to the first class.
 */
function misclassified(predicted: Predicted): Float64Array {
  const { y, outputs } = predicted.loss;
  const predictors = wholePredictors(predicted, outputs);
  return tabulate(y.length, (row) => {
    if (outputs === 1) return predictors[row] > 0 ? 1 - y[row] : y[row];
    let chosen = 0;
    for (let own = 1; own < outputs; own++)
      if (predictors[own * y.length + row] > predictors[chosen * y.length + row]) chosen = own;
    return Number(chosen !== y[row]);
  });
}

/** 1 less Harrell's concordance. It is NaN if no row outlasts an event. */
function discordance({ loss, linear }: Predicted): ErrorEstimate {
  const { compared, misranked } = comparePairs(loss, linear);
  return summariseErrors(
    misranked.map((weight, row) => weight / compared[row]),
    compared.map((weight, row) => weight * loss.weights[row]),
  );
}

/** The share of pairs from the two classes that are ranked wrongly, with DeLong's standard error. */
function misranked({ loss: { y, weights }, linear }: Predicted): ErrorEstimate {
  const pairs = knownPairs(y, linear, weights);
  const ties = rankedTies(pairs);
  const ofClass = (label: number): ErrorEstimate => {
    const other = ({ weight, positive }: Tie): number => (label ? weight - positive : positive);
    const total = ties.reduce((sum, tie) => sum + other(tie), 0);
    // For each prediction, the share of the other class that is ranked on its wrong side. A tie
    // counts as half.
    const shares = new Map<number, number>();
    let passed = 0;
    for (const tie of label ? ties : ties.toReversed()) {
      shares.set(tie.prediction, (passed + other(tie) / 2) / total);
      passed += other(tie);
    }
    return summariseErrors(
      pairs.predictions.map((prediction) => shares.get(prediction) as number),
      pairs.weights.map(
        (weight, row) => weight * (label ? pairs.observed[row] : 1 - pairs.observed[row]),
      ),
    );
  };
  const [zeros, ones] = [ofClass(0), ofClass(1)];
  return { mean: ones.mean, standardError: Math.hypot(zeros.standardError, ones.standardError) };
}

export const MEASURES: Record<MeasureName, Measure> = {
  deviance: { error: deviance },
  mse: { name: 'squared error', error: meanOfRows(errorSizes((error) => error ** 2)) },
  mae: { name: 'absolute error', error: meanOfRows(errorSizes(Math.abs)) },
  auc: { name: 'AUC', error: misranked, isJagged: true, isComplement: true },
  misclassification: {
    name: 'misclassification',
    error: meanOfRows(misclassified),
    isJagged: true,
  },
  concordance: { name: 'concordance', error: discordance, isJagged: true, isComplement: true },
};

export const MEASURE_NAMES = Object.keys(MEASURES) as MeasureName[];
