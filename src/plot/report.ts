// The self-contained pages that --report writes for segment and fit.
import { type Cell, formatCount, formatNumber } from '../core/display.js';
import type { Matrix } from '../core/matrix.js';
import { readVector, type Vector } from '../core/vector.js';
import { measureColumns } from '../denoise/signal/describe.js';
import type { Segment, Signal, SignalResult } from '../denoise/signal/types.js';
import { LOSSES } from '../losses/index.js';
import { accuracyOf } from '../regression/model/accuracy.js';
import { knownPairs, type Pairs } from '../regression/tuning/ranks.js';
import {
  coefficientColumns,
  describeResponse,
  hasTies,
  largestFirst,
} from '../regression/model/describe.js';
import type { Model } from '../regression/model/model.js';
import type { CrossValidation } from '../regression/results.js';
import { shortLabel } from './chart.js';
import { plotCalibration, plotRoc } from './classification.js';
import { MOST_ROWS, pictureShape, plotCoefficients } from './coefficients.js';
import { errorName, plotCrossValidation } from './cross-validation.js';
import { plotCrossValidationGrid } from './cross-validation-grid.js';
import { facts, figure, heading, page, table, WIDTH } from './html.js';
import { plotPredictions } from './predictions.js';
import { plotSignal } from './signal.js';
import { distinctValues, gridStrengths } from './strengths.js';

export interface DenoisedSignal {
  column: string;
  y: Signal;
  result: SignalResult;
  positions?: Float64Array | Date[];
  groups?: readonly string[];
  /** A point's position or row as the file has it, where that is not plain from the above. */
  placeOf?(point: number): Cell;
}

/** The names of the columns that gave the positions and the groups. */
interface AxisLabels {
  positionLabel?: string;
  groupLabel?: string;
}

export interface FittedModel {
  name: string;
  response: string;
  model: Model;
  crossValidation?: CrossValidation;
  X: Matrix;
  y: Vector;
  offset?: Vector;
  /** Predictions for rows that the fit had not seen. */
  heldOut?: Pairs;
}

const LISTED_RUNS = 30;
const NAMED_COEFFICIENTS = 20;

async function signalSection(signal: DenoisedSignal, labels: AxisLabels): Promise<string> {
  const { column, y, result, positions, groups, placeOf } = signal;
  const { method, order, lambda, segments } = result;
  const xLabel = groups ? labels.groupLabel : labels.positionLabel;
  const chart = await plotSignal(y, result, {
    positions,
    groups,
    xLabel,
    yLabel: column,
    width: WIDTH,
  });
  // A table's rows count from 1, and a position keeps all of its digits.
  const place = (index: number): Cell =>
    positions ? String(placeOf?.(index) ?? positions[index]) : (placeOf?.(index) ?? index + 1);
  const { value, ...measures } = measureColumns(result);
  const columns: Record<string, (segment: Segment) => Cell> = {
    ...(groups && { group: ({ start }: Segment) => groups[start] }),
    [positions ? 'from' : 'first row']: ({ start }: Segment) => place(start),
    [positions ? 'to' : 'last row']: ({ end }: Segment) => place(end - 1),
    points: ({ start, end }) => end - start,
    [order > 1 ? 'mean' : 'value']: value,
    ...measures,
  };
  const count = segments.length || undefined;
  const fields = { method, order, lambda, points: result.values.length, segments: count };
  return [
    heading(column),
    facts({ ...fields, outliers: result.outliers?.length }, result),
    figure(chart, 'The data, and the fit.'),
    ...(count ? [table(segments, columns)] : []),
  ].join('\n');
}

export async function signalReport(
  report: AxisLabels & { name: string; signals: readonly DenoisedSignal[] },
): Promise<string> {
  const sections = report.signals.map((signal) => signalSection(signal, report));
  return page(`Segments of ${report.name}`, await Promise.all(sections));
}

async function tuningSection(result: CrossValidation): Promise<string[]> {
  const { scores } = result;
  const curve = await plotCrossValidation(result, { width: WIDTH });
  const parts = [
    heading('Cross-validation'),
    figure(curve, 'The error on rows left out of the fit.'),
  ];
  if (distinctValues(scores, gridStrengths(scores)[1]).length > 1) {
    const grid = await plotCrossValidationGrid(result, { width: WIDTH });
    parts.push(figure(grid, 'The same error over both lambdas. Lighter is better.'));
  }
  return parts;
}

function describeScore(result: CrossValidation): Record<string, Cell> {
  const { mean, standardError } = result.scores[result.chosen];
  return {
    [`held-out ${errorName(result)}`]: `${formatNumber(mean)} ± ${formatNumber(standardError, 2)}`,
  };
}

async function coefficientSection(model: Model): Promise<string[]> {
  const { coefficients, clusters, options } = model;
  const units = "In the data's own units";
  const order = options.standardize ? 'largest first once standardised' : 'largest first';
  const isPicture = pictureShape(model) !== undefined;
  const isByCluster = hasTies(model) && !model.intercepts;
  const colours = isPicture ? ', on their grid' : isByCluster ? ', coloured by cluster' : '';
  const parts = [
    heading('Coefficients'),
    figure(await plotCoefficients(model, isPicture ? {} : { width: WIDTH }), `${units}${colours}.`),
  ];
  if (coefficients.length > MOST_ROWS && clusters.length > 0 && !hasTies(model)) {
    const largest = await plotCoefficients(model, { width: WIDTH, largest: NAMED_COEFFICIENTS });
    parts.push(figure(largest, `By name, ${order}, and in the same units.`));
  }
  return parts;
}

async function fitSection(
  { model, response, X, offset, heldOut }: FittedModel,
  y: Float64Array,
): Promise<string[]> {
  const labels = {
    xLabel: `predicted ${shortLabel(response)}`,
    yLabel: `observed ${shortLabel(response)}`,
  };
  if (!heldOut) {
    const chart = await plotPredictions(knownPairs(y, model.predict(X, { offset })), labels);
    const caption =
      'The rows that the model was fitted to: new rows will lie further from the line.';
    return [heading('Fit'), figure(chart, caption)];
  }
  const title = heading('Held-out predictions');
  if (!LOSSES[model.options.loss].hasClasses) {
    const caption = 'Each row is predicted by a fit that had not seen it.';
    return [title, figure(await plotPredictions(heldOut, labels), caption)];
  }
  const roc = 'The ROC curve. Its area, the AUC, is the chance that a 1 is ranked above a 0.';
  const calibration =
    'Calibration: rows in groups by their predicted probability, against the share that were 1.';
  return [
    title,
    ...(new Set(heldOut.observed).size > 1 ? [figure(await plotRoc(heldOut), roc)] : []),
    figure(await plotCalibration(heldOut), calibration),
  ];
}

export async function modelReport(fitted: FittedModel): Promise<string> {
  const { name, response, model, crossValidation, heldOut } = fitted;
  const { penalty, loss, lambda1, lambda2, lambda, alpha, standardize } = model.options;
  const y = await readVector('y', fitted.y);
  const { rmse, auc } = heldOut ? accuracyOf(heldOut, LOSSES[loss].hasClasses) : {};
  const fields = {
    response: model.classes && describeResponse(model),
    penalty: standardize ? `${penalty}, on standardised predictors` : penalty,
    loss,
    lambda1,
    lambda2,
    lambda,
    alpha,
    ...(crossValidation && describeScore(crossValidation)),
    'held-out RMSE': rmse,
    'held-out AUC': auc?.toFixed(3),
    data: `${formatCount(y.length, 'row')}, ${formatCount(model.coefficients.length, 'predictor')}`,
    intercept: model.intercept,
    df: model.df,
    'deviance explained': model.devianceExplained,
  };
  return page(`${response} in ${name}`, [
    facts(fields, crossValidation ?? model),
    ...(await coefficientSection(model)),
    ...(crossValidation ? await tuningSection(crossValidation) : []),
    ...(await fitSection(fitted, y)),
    heading(hasTies(model) ? 'Clusters' : 'Non-zero coefficients'),
    table(largestFirst(model), coefficientColumns(model, LISTED_RUNS)),
  ]);
}
