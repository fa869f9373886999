import * as Plot from '@observablehq/plot';
import { formatNumber } from '../core/display.js';
import { invalidOption } from '../core/options.js';
import { readVector } from '../core/vector.js';
import type { Signal, SignalOptions, SignalResult } from '../denoise/signal/types.js';
import { checkChartOptions, drawChart, type LegendEntry } from './chart.js';
import { checkResult } from './check-result.js';
import { BLUE, GREY, LIGHT_GREY, VERMILION } from './colours.js';
import type { Chart } from './figure.js';
import { type AxisOptions, type Group, layOutPoints } from './signal-axis.js';
import { extremesByStep, MOST_POINTS, thinLine } from './thin.js';

/** The options of `plotSignal`. With `exposure`, counts are drawn as rates. */
export interface SignalPlotOptions extends AxisOptions, Pick<SignalOptions, 'exposure'> {
  /** The lowest and highest value shown. Any beyond them are drawn at the edge. */
  yRange?: readonly [number, number];
}

/** Outliers are drawn at most this share of the other points' range beyond it. */
const OUTLIER_MARGIN = 0.5;

function dataMark(x: Float64Array, y: Float64Array, pixel: number): Plot.Markish {
  if (y.length <= MOST_POINTS) {
    return Plot.dot(y, { x, y, r: y.length > 300 ? 1.6 : 2.5, fill: GREY, fillOpacity: 0.7 });
  }
  const runs = extremesByStep(x, y, pixel);
  return Plot.ruleX(runs, {
    x: runs.map(({ first }) => x[first]),
    y1: runs.map(({ lowest }) => y[lowest]),
    y2: runs.map(({ highest }) => y[highest]),
    stroke: LIGHT_GREY,
    strokeWidth: 2,
    strokeLinecap: 'round',
  });
}

function fitMark(
  x: Float64Array,
  fit: Float64Array,
  isFlat: boolean,
  groups: Group[],
  pixel: number,
): Plot.Line {
  // Groups too many to tell apart are drawn as one.
  const spans = groups.length > MOST_POINTS ? [{ start: 0, end: x.length }] : groups;
  const points = spans.flatMap(({ start, end }) =>
    thinLine(x, fit, pixel, start, end).map((index) => ({
      x: x[index],
      y: fit[index],
      group: start,
    })),
  );
  return Plot.line(points, {
    x: 'x',
    y: 'y',
    z: 'group',
    curve: isFlat ? 'step' : 'linear',
    stroke: VERMILION,
    strokeWidth: 2,
  });
}

/** Moves the outliers out of `data`. Without any, the result is empty. */
function splitOutliers(data: Float64Array, outliers: number[] = []): Float64Array {
  const apart = new Float64Array(outliers.length && data.length).fill(NaN);
  for (const index of outliers) [apart[index], data[index]] = [data[index], NaN];
  return apart;
}

/** An outlier far enough out to flatten the rest is drawn nearer, and with another symbol. */
function outlierMarks(
  x: Float64Array,
  outliers: Float64Array,
  data: Float64Array,
  pixel: number,
): { marks: Plot.Markish[]; entries: LegendEntry[] } {
  const shown = thinLine(x, outliers, outliers.length > MOST_POINTS ? pixel : 0);
  if (shown.length === 0) return { marks: [], entries: [] };
  const [{ lowest, highest }] = extremesByStep(x, data, Infinity);
  const margin = OUTLIER_MARGIN * (data[highest] - data[lowest]) || Infinity;
  const y = (at: number): number =>
    Math.max(data[lowest] - margin, Math.min(data[highest] + margin, outliers[at]));
  const kinds = [
    { label: 'outlier', symbol: 'cross', points: shown.filter((at) => y(at) === outliers[at]) },
    { label: 'off scale', symbol: 'diamond', points: shown.filter((at) => y(at) !== outliers[at]) },
  ] as const;
  const entries = kinds
    .filter(({ points }) => points.length > 0)
    .map((kind) => ({ ...kind, colour: BLUE }));
  const marks = entries.map(({ points, symbol }) =>
    Plot.dot(points, { x: (at) => x[at], y, symbol, r: 2.5, fill: BLUE }),
  );
  return { marks, entries };
}

function scaleFor(range: SignalPlotOptions['yRange']): Plot.ScaleOptions {
  if (range === undefined) return { nice: true };
  const isPair = Array.isArray(range) && range.length === 2 && range.every(Number.isFinite);
  if (!isPair || range[0] >= range[1]) throw invalidOption('yRange', 'two rising numbers', range);
  return { domain: range, clamp: true };
}

/** A graph has no order of its own. */
function sortByFit(data: Float64Array, fit: Float64Array): void {
  const order = [...fit.keys()].sort((a, b) => fit[a] - fit[b]);
  for (const values of [data, fit]) values.set(order.map((node) => values[node]));
}

/**
 * Draws a signal and the fit that `denoiseSignal` made of it. Groups are laid end to end, and
 * positions that are dates give an axis in UTC.
 */
export async function plotSignal(
  y: Signal,
  result: SignalResult,
  options: SignalPlotOptions = {},
): Promise<Chart> {
  checkChartOptions('plotSignal', options, ['positions', 'groups', 'exposure', 'yRange']);
  const scale = scaleFor(options.yRange);
  checkResult('plotSignal', result, 'values', 'the result of denoiseSignal, after the signal');
  const length = { count: result.values.length, of: 'the fitted values' };
  const data = await readVector('y', y, { length, allowMissing: true });
  if (options.exposure !== undefined) {
    const exposure = await readVector('exposure', options.exposure, { length, allowMissing: true });
    exposure.forEach((size, at) => (data[at] = size > 0 ? data[at] / size : NaN));
  }
  const fit = Float64Array.from(result.values);
  if (result.regions) sortByFit(data, fit);
  const outliers = splitOutliers(data, result.outliers);
  const { x, groups, pixel, axis } = await layOutPoints(options, [data, fit, outliers]);
  const isFlat = result.order === 1 && result.method !== 'smooth';
  const apart = outlierMarks(x, outliers, data, pixel);
  return drawChart(
    {
      x: { ...axis.x, ...(result.regions && { label: 'nodes, by their fit' }), inset: 4 },
      y: { label: result.loss ? 'rate' : 'value', grid: true, ...scale },
      marks: [
        axis.marks,
        dataMark(x, data, pixel),
        apart.marks,
        fitMark(x, fit, isFlat, groups, pixel),
      ],
      legend: {
        title:
          result.method === 'steps' && result.lambda === 0
            ? 'steps'
            : `λ = ${formatNumber(result.lambda, 3)}`,
        entries: [
          { label: 'data', colour: GREY },
          { label: 'fit', colour: VERMILION, symbol: 'square' },
          ...apart.entries,
        ],
      },
    },
    options,
  );
}
