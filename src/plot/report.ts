// The self-contained pages that the command's --report writes.
import { type Cell, formatCount, formatMembers, formatNumber } from '../core/display.js';
import type { Matrix } from '../core/matrix.js';
import { readVector, type Vector } from '../core/vector.js';
import type { DenoiseImageResult, Image } from '../denoise/image/types.js';
import type { Segment, Signal, SignalResult } from '../denoise/signal/types.js';
import type { Model } from '../regression/model/model.js';
import type { CrossValidation } from '../regression/results.js';
import { plotBeforeAfter } from './before-after.js';
import { plotCoefficients } from './coefficients.js';
import { errorName, plotCrossValidation, plotCrossValidationGrid } from './cross-validation.js';
import { facts, figure, heading, page, table } from './html.js';
import { plotPredictions } from './predictions.js';
import { plotSignal } from './signal.js';
import { distinctValues, gridStrengths } from './strengths.js';

export interface DenoisedImage {
  name: string;
  before: Image;
  result: DenoiseImageResult;
}

export interface DenoisedSignal {
  column: string;
  y: Signal;
  result: SignalResult;
  positions?: Float64Array;
  groups?: readonly string[];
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
}

/** Two halves of this side fill the page's column at one pixel each. */
const HALF_SIDE = 476;
const WIDTH = 960;
const LISTED_RUNS = 30;

/** One image's part of `imageReport`, which is small enough to keep once the image is gone. */
export async function imageSection({ name, before, result }: DenoisedImage): Promise<string> {
  const fields = {
    size: `${before.width} × ${before.height}, ${formatCount(before.channels, 'channel')}`,
    noise: result.noise,
    lambda: result.lambdas.map((lambda) => formatNumber(lambda)).join(', '),
    'duality gap': result.gap,
  };
  const parts = [
    heading(name),
    facts(fields, result),
    figure(await plotBeforeAfter(before, result), 'Before, on the left, and after.'),
  ];
  // Scaling down averages the noise away, and so hides what was done.
  if (Math.max(before.width, before.height) > HALF_SIDE) {
    const [width, height] = [before.width, before.height].map((side) => Math.min(side, HALF_SIDE));
    const region = {
      left: (before.width - width) >> 1,
      top: (before.height - height) >> 1,
      width,
      height,
    };
    const detail = await plotBeforeAfter(before, result, { region, size: HALF_SIDE });
    parts.push(figure(detail, 'The middle of each, at full size.'));
  }
  return parts.join('\n');
}

export function imageReport(sections: readonly string[]): string {
  return page(sections.length === 1 ? 'Denoised image' : 'Denoised images', sections);
}

async function signalSection(signal: DenoisedSignal, labels: AxisLabels): Promise<string> {
  const { column, y, result, positions, groups } = signal;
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
  const place = (index: number): Cell => (positions ? String(positions[index]) : index + 1);
  return [
    heading(column),
    facts(
      { method, order, lambda, points: result.values.length, segments: segments.length },
      result,
    ),
    figure(chart, 'The data, and the fit.'),
    table<Segment>(segments, {
      ...(groups && { group: ({ start }) => groups[start] }),
      [positions ? 'from' : 'first row']: ({ start }: Segment) => place(start),
      [positions ? 'to' : 'last row']: ({ end }: Segment) => place(end - 1),
      points: ({ start, end }) => end - start,
      [order > 1 ? 'mean' : 'value']: ({ value }: Segment) => value,
    }),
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
    parts.push(figure(grid, 'The same error over the whole grid. Lighter is better.'));
  }
  return parts;
}

function describeScore(result: CrossValidation): Record<string, Cell> {
  const { mean, standardError } = result.scores[result.chosen];
  return {
    [`held-out ${errorName(result)}`]: `${formatNumber(mean)} ± ${formatNumber(standardError, 2)}`,
  };
}

export async function modelReport(fitted: FittedModel): Promise<string> {
  const { name, response, model, crossValidation } = fitted;
  const { penalty, loss, lambda1, lambda2, lambda, alpha, standardize } = model.options;
  const y = await readVector('y', fitted.y);
  const fields = {
    penalty,
    loss,
    lambda1,
    lambda2,
    lambda,
    alpha,
    ...(crossValidation && describeScore(crossValidation)),
    data: `${formatCount(y.length, 'row')}, ${formatCount(model.coefficients.length, 'predictor')}`,
    intercept: model.intercept,
    df: model.df,
  };
  const clusters = model.clusters.toSorted(
    (left, right) => Math.abs(right.value) - Math.abs(left.value),
  );
  return page(`${response} in ${name}`, [
    facts(fields, crossValidation ?? model),
    heading('Coefficients'),
    figure(
      await plotCoefficients(model, { width: WIDTH }),
      "In the data's own units, coloured by cluster.",
    ),
    ...(crossValidation ? await tuningSection(crossValidation) : []),
    heading('Fit'),
    figure(
      await plotPredictions(y, model.predict(fitted.X), response),
      'The rows that the model was fitted to: new rows will lie further from the line.',
    ),
    heading('Clusters'),
    table(clusters, {
      [standardize ? 'standardised value' : 'value']: ({ value }) => value,
      size: ({ members }) => members.length,
      columns: ({ members }) => formatMembers(members, model.featureNames, LISTED_RUNS),
    }),
  ]);
}
