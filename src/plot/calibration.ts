// Whether predictions are right on average: rows in groups by their prediction, against each group's mean.
import * as Plot from '@observablehq/plot';
import { invalidInput } from '../core/errors.js';
import { type Pairs, rankedTies, type Tie } from '../regression/tuning/ranks.js';
import { type ChartOptions, drawChart, shortLabel } from './chart.js';
import { isShare, UNIT_SCALE } from './classification.js';
import { GREY } from './colours.js';
import type { Chart } from './figure.js';
import { styleAt } from './outputs.js';
import {
  diagonal,
  type Output,
  readRows,
  type RowPlotOptions,
  type ScoredRows,
  splitOutputs,
  SQUARE,
} from './scored-rows.js';

/** Tenths, as in Hosmer and Lemeshow's test, but fewer where a group would have under ten rows. */
const [MOST_GROUPS, FEWEST_ROWS] = [10, 10];
/** The normal quantile of a 95% interval. */
const Z = 1.96;

interface Point {
  x: number;
  y: number;
  low: number;
  high: number;
}

/** The group of each prediction, from the highest down. Groups have about equal weight, and equal predictions stay together. */
export function groupByPrediction(ties: Tie[], count: number): Map<number, number> {
  const total = ties.reduce((sum, { weight }) => sum + weight, 0);
  let above = 0;
  return new Map(
    ties.map(({ prediction, weight }) => {
      above += weight;
      return [prediction, Math.min(Math.floor((count * (above - weight / 2)) / total), count - 1)];
    }),
  );
}

/** Wilson's interval for a share of so many trials. */
function shareInterval(share: number, trials: number): Pick<Point, 'low' | 'high'> {
  const spread = Z ** 2 / trials;
  const centre = (share + spread / 2) / (1 + spread);
  const reach = Math.sqrt(spread * (share * (1 - share) + spread / 4)) / (1 + spread);
  return { low: centre - reach, high: centre + reach };
}

function calibrate(pairs: Pairs, areShares: boolean): Point[] {
  const { observed, predictions, weights } = pairs;
  const total = weights.reduce((sum, weight) => sum + weight);
  // The weights of shares count trials, and any others only say which rows matter more.
  const areTrials = areShares && !observed.every(Number.isInteger);
  const trials = areTrials ? total : weights.length;
  const count = Math.min(Math.max(Math.floor(trials / FEWEST_ROWS), 2), MOST_GROUPS);
  const groupOf = groupByPrediction(rankedTies(pairs), count);
  const groups = Array.from({ length: count }, (): number[] => []);
  predictions.forEach((prediction, row) => groups[groupOf.get(prediction)!].push(row));
  return groups
    .filter((rows) => rows.length > 0)
    .map((rows) => {
      const sum = (value: (row: number) => number): number =>
        rows.reduce((total, row) => total + weights[row] * value(row), 0);
      const weight = sum(() => 1);
      const [x, y] = [predictions, observed].map((values) => sum((row) => values[row]) / weight);
      if (areShares) return { x, y, ...shareInterval(y, (trials * weight) / total) };
      const reach = (Z * Math.sqrt(sum((row) => weights[row] * (observed[row] - y) ** 2))) / weight;
      return { x, y, low: y - reach, high: y + reach };
    });
}

export function drawCalibration(
  outputs: Output[],
  areShares: boolean,
  options: ChartOptions,
): Promise<Chart> {
  const series = outputs.map((output) => calibrate(output, areShares));
  const means = series.flat().flatMap(({ x, y }) => [x, y]);
  const scale = areShares ? UNIT_SCALE : { grid: true, nice: true };
  const entries = outputs.map(({ name }, at) => ({
    ...styleAt(at),
    label: outputs.length > 1 ? shortLabel(name!, 14) : '95% interval',
  }));
  const marks = series.map((points, at) => {
    const { colour, symbol } = styleAt(at);
    return [
      Plot.ruleX(points, { x: 'x', y1: 'low', y2: 'high', stroke: colour, strokeOpacity: 0.45 }),
      Plot.line(points, { x: 'x', y: 'y', stroke: colour }),
      Plot.dot(points, { x: 'x', y: 'y', fill: colour, symbol, r: 4 }),
    ];
  });
  return drawChart(
    {
      x: { ...scale, label: areShares ? 'predicted probability' : 'mean prediction' },
      y: { ...scale, label: areShares ? 'observed share' : 'observed mean' },
      marks: [diagonal(areShares ? [0, 1] : [Math.min(...means), Math.max(...means)]), marks],
      legend: { title: 'calibration', entries: [...entries, { label: 'perfect', colour: GREY }] },
    },
    { ...SQUARE, ...options },
  );
}

/**
 * Draws the observed share of a class, or the mean of a count or an amount, against its prediction.
 * Rows are cut into up to ten groups, and equal predictions stay in one group. The bars are 95%
 * intervals: Wilson's for shares, and normal ones for means.
 */
export async function plotCalibration(
  rows: ScoredRows,
  options: RowPlotOptions = {},
): Promise<Chart> {
  const known = await readRows('plotCalibration', rows, options);
  const outputs = splitOutputs('plotCalibration', known, options);
  const areShares = outputs.every(({ observed }) => observed.every(isShare));
  const stray = known.predictions.find((value) => !isShare(value));
  if (areShares && stray !== undefined) {
    throw invalidInput(
      `plotCalibration needs probabilities, but one prediction is ${stray}. Fit with the logistic loss.`,
    );
  }
  return drawCalibration(outputs, areShares, options);
}
