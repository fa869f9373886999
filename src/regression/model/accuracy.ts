// Measures of how close predictions are to observations.
import { formatTable } from '../../core/display.js';
import { sumOver } from '../../core/vector.js';
import { packSurvival } from '../../losses/cox/risk-sets.js';
import { LOSSES, lossOn } from '../../losses/index.js';
import { MEASURES } from '../tuning/measures.js';
import { type Pairs, rankedTies } from '../tuning/ranks.js';
import type { Accuracy } from './evaluation.js';
import type { ModelOptions } from './fields.js';
import { countRows, type KnownRows, type Observed } from './observed.js';
import { takeOutput } from './outputs.js';
import { likeliestClasses } from './predict.js';

type LossOptions = Pick<ModelOptions, 'loss' | 'power' | 'threshold' | 'ties'>;

/** With more classes, a printed confusion matrix would not fit on a line. */
const MOST_PRINTED_CLASSES = 12;

function meanOf(weights: Float64Array, value: (row: number) => number): number {
  const total = sumOver(weights.length, (row) => weights[row]);
  return sumOver(weights.length, (row) => weights[row] * value(row)) / total;
}

export function rootMeanSquaredError({ observed, predictions, weights }: Pairs): number {
  return Math.sqrt(meanOf(weights, (row) => (observed[row] - predictions[row]) ** 2));
}

export interface RocCurve {
  /** The shares of the 0s and of the 1s that lie above each threshold, from 0 to 1. */
  falsePositives: number[];
  truePositives: number[];
  /** The chance that a 1 is ranked above a 0, with a tie as a half. */
  auc: number;
}

/** There is none unless both labels occur. */
export function rocCurve(pairs: Pairs): RocCurve | undefined {
  const [zeros, ones] = [[0], [0]];
  let area = 0;
  rankedTies(pairs).forEach(({ weight, positive }, at) => {
    area += (weight - positive) * (ones[at] + positive / 2);
    zeros.push(zeros[at] + (weight - positive));
    ones.push(ones[at] + positive);
  });
  const [negative, positive] = [zeros[zeros.length - 1], ones[ones.length - 1]];
  if (negative === 0 || positive === 0) return undefined;
  return {
    falsePositives: zeros.map((weight) => weight / negative),
    truePositives: ones.map((weight) => weight / positive),
    auc: area / (negative * positive),
  };
}

/** A share counts partly in each of two classes. */
export function confusionOf({ observed, predictions, weights }: Pairs): number[][] {
  const outputs = predictions.length / observed.length;
  const classes = Math.max(outputs, 2);
  const confusion = Array.from({ length: classes }, () => new Array<number>(classes).fill(0));
  likeliestClasses(predictions, outputs).forEach((chosen, row) => {
    const y = observed[row];
    if (outputs > 1) confusion[y][chosen] += weights[row];
    else [1 - y, y].forEach((share, label) => (confusion[label][chosen] += share * weights[row]));
  });
  return confusion;
}

export function errorRate(confusion: number[][]): number {
  const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);
  const wrong = confusion.flatMap((row, observed) =>
    row.filter((_, chosen) => chosen !== observed),
  );
  return sum(wrong) / sum(confusion.flat());
}

const byOutput = (values: Float64Array, rows: number): Float64Array =>
  values.map((_, at) => values[(at % rows) * (values.length / rows) + Math.floor(at / rows)]);

/** The response as a loss takes it. Each fold is a stratum of its own. */
export function lossResponse({
  observed,
  event,
  start,
  strata,
  folds,
}: Observed & { folds?: number[] }): Float64Array {
  if (!event) return observed;
  const places = new Map<string, number>();
  const stratum = observed.map((_, row) => {
    const key = `${folds?.[row]} ${strata?.[row]}`;
    return places.get(key) ?? places.set(key, places.size).size - 1;
  });
  return packSurvival({ time: observed, event, start, stratum });
}

function measure(
  name: 'deviance' | 'concordance',
  options: LossOptions,
  rows: KnownRows,
  predictors: Float64Array,
): number | undefined {
  const { weights } = rows;
  const outputs = predictors.length / weights.length;
  const loss = lossOn(options, { y: lossResponse(rows), weights, outputs });
  const { mean } = MEASURES[name].error({
    loss,
    linear: byOutput(predictors, weights.length),
    intercept: 0,
  });
  return Number.isNaN(mean) ? undefined : name === 'concordance' ? 1 - mean : mean;
}

function errorsOf({ loss }: LossOptions, rows: KnownRows): Accuracy {
  const { observed, predictions, weights, responses } = rows;
  if (responses) {
    const rmseByResponse = responses.map((_, output) => {
      const [y, predicted] = [observed, predictions].map((all) =>
        takeOutput(all, output, responses.length),
      );
      return rootMeanSquaredError({ observed: y, predictions: predicted, weights });
    });
    return { rmse: Math.hypot(...rmseByResponse) / Math.sqrt(responses.length), rmseByResponse };
  }
  const rmse = rootMeanSquaredError(rows);
  if (loss !== 'huber') return { rmse };
  return { rmse, mae: meanOf(weights, (row) => Math.abs(observed[row] - predictions[row])) };
}

/** The measures that suit a loss. The deviance needs the rows' linear predictors. */
export function accuracyOf(options: LossOptions, rows: KnownRows): Accuracy {
  if (countRows(rows) === 0) return {};
  const { predictions, predictors } = rows;
  const deviance = predictors &&
    options.loss !== 'squared' && { deviance: measure('deviance', options, rows, predictors) };
  if (rows.event) {
    const risks = predictors ?? predictions.map(Math.log);
    // Risks that overflowed have lost their order.
    const concordance = risks.every(Number.isFinite)
      ? measure('concordance', options, rows, risks)
      : undefined;
    return { concordance, ...deviance };
  }
  if (!LOSSES[options.loss].hasClasses) return { ...deviance, ...errorsOf(options, rows) };
  const confusion = confusionOf(rows);
  const auc = options.loss === 'logistic' && { auc: rocCurve(rows)?.auc };
  return { ...auc, misclassification: errorRate(confusion), confusion, ...deviance };
}

/** The measures that are single numbers, by what people call them. */
export function listMeasures(
  accuracy: Accuracy & Pick<Observed, 'responses'>,
): Record<string, number> {
  const {
    concordance,
    auc,
    misclassification,
    deviance,
    mae,
    rmse,
    rmseByResponse = [],
    responses,
  } = accuracy;
  const named = [
    ...Object.entries({
      concordance,
      AUC: auc,
      'error rate': misclassification,
      'mean deviance': deviance,
      'mean absolute error': mae,
      RMSE: rmse,
    }),
    ...rmseByResponse.map((value, at) => [`RMSE of ${responses?.[at]}`, value]),
  ];
  return Object.fromEntries(named.filter(([, value]) => value !== undefined));
}

/** A table of the confusion matrix, if there is one and it is small. */
export function formatConfusion({
  confusion,
  classes = ['0', '1'],
}: Accuracy & Pick<Observed, 'classes'>): string[] {
  if (!confusion || confusion.length > MOST_PRINTED_CLASSES) return [];
  const columns = classes.map((label, chosen) => [`as ${label}`, (row: number[]) => row[chosen]]);
  return [
    formatTable(confusion, { observed: (_, at) => classes[at], ...Object.fromEntries(columns) }),
  ];
}
