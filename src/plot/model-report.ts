// The self-contained page that --report writes for fit.
import { type Cell, formatCount, formatNumber } from '../core/display.js';
import type { Matrix } from '../core/matrix.js';
import { quantile } from '../core/statistics.js';
import type { Vector } from '../core/vector.js';
import { LOSSES } from '../losses/index.js';
import { accuracyOf, listMeasures } from '../regression/model/accuracy.js';
import {
  coefficientColumns,
  describeIntercepts,
  describeResponse,
  describeStrengths,
  hasTies,
  largestFirst,
  STANDARD_ERROR_NOTE,
} from '../regression/model/describe.js';
import { describeTariff, tariffColumns } from '../regression/model/describe-tariff.js';
import type { Model } from '../regression/model/model.js';
import {
  countRows,
  type KnownRows,
  knownRows,
  type Observed,
} from '../regression/model/observed.js';
import { countColumns } from '../regression/model/outputs.js';
import type { CrossValidation } from '../regression/results.js';
import {
  isOfBreaks,
  stabilityFacts,
  stabilityTables,
  termNoun,
} from '../regression/stability/describe.js';
import type { Stability } from '../regression/stability/types.js';
import { drawCalibration, plotCalibration } from './calibration.js';
import { shortLabel } from './chart.js';
import { plotConfusion, plotRoc } from './classification.js';
import { MOST_ROWS, pictureShape, plotCoefficients } from './coefficients.js';
import { errorName, plotCrossValidation } from './cross-validation.js';
import { plotCrossValidationGrid } from './cross-validation-grid.js';
import { facts, figure, heading, page, paragraph, table, WIDTH } from './html.js';
import { plotPredictions } from './predictions.js';
import { plotStability } from './stability.js';
import { distinctValues, gridStrengths } from './strengths.js';
import { plotRiskGroups } from './survival.js';

export interface FittedModel {
  name: string;
  response: string;
  model: Model;
  crossValidation?: CrossValidation;
  X: Matrix;
  y: Observed;
  offset?: Vector;
  weights?: Float64Array;
  /** Where the weights and the offset came from. */
  columns?: { weights?: string; offset?: string };
  /** Predictions for rows that the fit had not seen. */
  heldOut?: KnownRows;
  stability?: Stability;
}

const LISTED_RUNS = 30;
const NAMED_COEFFICIENTS = 20;
const DRAWN_RESPONSES = 12;
/** Past this many, a confusion matrix is too large to read, and lines for the classes too many. */
const MOST_CLASSES = 40;

async function tuningSection(result: CrossValidation): Promise<string[]> {
  const { scores } = result;
  const parts = [
    heading('Cross-validation'),
    await figure(
      (size) => plotCrossValidation(result, size),
      'The error on rows left out of the fit.',
      WIDTH,
    ),
  ];
  if (distinctValues(scores, gridStrengths(scores)[1]).length > 1) {
    const caption = 'The same error over both lambdas. Lighter is better.';
    parts.push(await figure((size) => plotCrossValidationGrid(result, size), caption, WIDTH));
  }
  return parts;
}

function describeScore(result: CrossValidation): Record<string, Cell> {
  const { mean, standardError } = result.scores[result.chosen];
  return {
    [`held-out ${errorName(result)}`]: `${formatNumber(mean)} ± ${formatNumber(standardError, 2)}`,
  };
}

const errorNote = ({ standardErrors }: Model): string[] =>
  standardErrors ? [paragraph(STANDARD_ERROR_NOTE)] : [];

function clusterSection(model: Model): string[] {
  return [
    heading(hasTies(model) ? 'Clusters' : 'Non-zero coefficients'),
    table(largestFirst(model), coefficientColumns(model, LISTED_RUNS)),
    ...errorNote(model),
  ];
}

async function tariffSection(model: Model): Promise<string[]> {
  const { lines, dropped } = describeTariff(model, Infinity);
  const caption =
    'The effect of each group of levels, relative to the group with the most rows. A larger dot has more rows.';
  return [
    heading('Tariff'),
    await figure((size) => plotCoefficients(model, size), caption, WIDTH),
    table(lines, tariffColumns(model)),
    ...(dropped.length > 0 ? [paragraph(`Dropped out: ${dropped.join(', ')}.`)] : []),
    ...errorNote(model),
  ];
}

async function stabilitySection(result: Stability): Promise<string[]> {
  const kinds = !result.breakFrequencies ? [false] : isOfBreaks(result) ? [true] : [false, true];
  const figures = kinds.map((breaks) =>
    figure(
      (size) => plotStability(result, { ...size, breaks }),
      `The share of half-samples that selected each ${breaks ? termNoun(result) : 'coefficient'}.`,
      WIDTH,
    ),
  );
  return [
    heading('Stability selection'),
    facts(stabilityFacts(result), result),
    ...(await Promise.all(figures)),
    ...stabilityTables(result).map(([items, columns]) => table(items, columns)),
  ];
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
    await figure(
      (size) => plotCoefficients(model, size),
      `${units}${colours}.`,
      isPicture ? undefined : WIDTH,
    ),
  ];
  if (coefficients.length > MOST_ROWS && clusters.length > 0 && !hasTies(model)) {
    parts.push(
      await figure(
        (size) => plotCoefficients(model, { ...size, largest: NAMED_COEFFICIENTS }),
        `By name, ${order}, and in the same units.`,
        WIDTH,
      ),
    );
  }
  return parts;
}

async function classFigures(rows: KnownRows): Promise<string[]> {
  const classes = rows.predictions.length / rows.observed.length;
  if (classes > MOST_CLASSES) return [];
  const calibration = await figure(
    (size) => plotCalibration(rows, size),
    'Calibration: rows in groups by their predicted probability of a class, against the share that were in it.',
  );
  if (classes > 1) {
    const confusion = 'The rows of each class, by the class that was likeliest for them.';
    return [await figure((size) => plotConfusion(rows, size), confusion), calibration];
  }
  const roc = 'The ROC curve. Its area, the AUC, is the chance that a 1 is ranked above a 0.';
  return [
    ...(new Set(rows.observed).size > 1 ? [await figure((size) => plotRoc(rows, size), roc)] : []),
    calibration,
  ];
}

async function predictionFigures(
  { model, response }: FittedModel,
  rows: KnownRows,
): Promise<string[]> {
  const { loss } = model.options;
  if (LOSSES[loss].hasClasses) return classFigures(rows);
  if (rows.event) {
    const caption =
      'The observed survival (Kaplan–Meier) of rows in thirds by their predicted risk.';
    return [
      await figure((size) => plotRiskGroups(rows, { ...size, xLabel: response }), caption, WIDTH),
    ];
  }
  const labelsFor = (name: string): object => ({
    xLabel: `predicted ${shortLabel(name)}`,
    yLabel: `observed ${shortLabel(name)}`,
  });
  const scatters = (): Promise<string[]> =>
    Promise.all(
      (rows.responses?.slice(0, DRAWN_RESPONSES) ?? [undefined]).map((only) =>
        figure(
          (size) => plotPredictions(rows, { ...size, ...labelsFor(only ?? response), only }),
          'Each row.',
        ),
      ),
    );
  if (loss === 'squared' || loss === 'huber') return scatters();
  // Single counts and amounts scatter too widely to show whether their mean is right.
  const means = await figure(
    (size) => drawCalibration([rows], false, { ...size, ...labelsFor(response) }),
    'Calibration: the mean of rows in groups by their prediction.',
  );
  return [means, ...(loss === 'poisson' ? await scatters() : [])];
}

async function fitSection(fitted: FittedModel): Promise<string[]> {
  const { model, X, y, offset, weights, heldOut } = fitted;
  const rows = heldOut ?? knownRows({ ...y, weights, predictions: model.predict(X, { offset }) });
  const [title, note] = heldOut
    ? ['Held-out predictions', 'Each row is predicted by a fit that had not seen it.']
    : [
        'Fit',
        'These are the rows that the model was fitted to. It will predict new rows less well.',
      ];
  return [heading(title), paragraph(note), ...(await predictionFigures(fitted, rows))];
}

function heldOutFacts({ model, heldOut }: FittedModel): Record<string, Cell> {
  const measures = Object.entries(
    heldOut ? listMeasures({ ...heldOut, ...accuracyOf(model.options, heldOut) }) : {},
  );
  return Object.fromEntries(
    measures.map(([name, value]) => [
      `held-out ${name}`,
      name === 'AUC' ? value.toFixed(3) : value,
    ]),
  );
}

function describeWeights(weights: Float64Array, column = 'given'): string {
  const [least, greatest] = [0, 1].map((share) => formatNumber(quantile(weights, share)));
  return `${column}, from ${least} to ${greatest}. The fit and its measures count each row by its weight`;
}

export async function modelReport(fitted: FittedModel): Promise<string> {
  const { name, response, model, crossValidation, stability, y, weights, columns } = fitted;
  const { penalty, loss, fuse, standardize } = model.options;
  const { power, threshold, ties, grouped, relax } = model.options;
  const fields = {
    response: (model.classes ?? model.baseline) && describeResponse(model),
    penalty: `${relax ? 'relaxed ' : ''}${grouped ? 'grouped ' : ''}${penalty}${standardize && !fuse ? ', on standardised predictors' : ''}`,
    ...{ loss, power, threshold, ties },
    ...describeStrengths(model),
    ...(crossValidation && describeScore(crossValidation)),
    ...heldOutFacts(fitted),
    data: `${formatCount(countRows(y), 'row')}, ${formatCount(countColumns(model), 'predictor')}`,
    weights: weights && describeWeights(weights, columns?.weights),
    offset: columns?.offset,
    ...describeIntercepts(model),
    df: model.df,
    'deviance explained': model.devianceExplained,
    solver: model.solver,
  };
  return page(`${response} in ${name}`, [
    facts(fields, crossValidation ?? model),
    ...(await (fuse ? tariffSection : coefficientSection)(model)),
    ...(stability ? await stabilitySection(stability) : []),
    ...(crossValidation ? await tuningSection(crossValidation) : []),
    ...(await fitSection(fitted)),
    ...(fuse ? [] : clusterSection(model)),
  ]);
}
