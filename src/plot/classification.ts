// How well predicted probabilities rank two classes, and how far they can be taken at their word.
import * as Plot from '@observablehq/plot';
import { invalidInput } from '../core/errors.js';
import { rocCurve } from '../regression/model/accuracy.js';
import { type Pairs, rankedTies, type Tie } from '../regression/tuning/ranks.js';
import { type ChartOptions, drawChart } from './chart.js';
import { BLUE, GREY } from './colours.js';
import type { Chart } from './figure.js';
import { diagonal, readPairs, type ScoredRows, SQUARE } from './predictions.js';
import { MOST_POINTS, thinLine } from './thin.js';

const UNIT_SCALE = { domain: [0, 1], grid: true, inset: 4 };
/** Tenths, as in Hosmer and Lemeshow's test, but fewer where a group would have under ten rows. */
const [MOST_GROUPS, FEWEST_ROWS] = [10, 10];
/** The normal quantile of a 95% interval. */
const Z = 1.96;

async function readClasses(owner: string, rows: ScoredRows, options: ChartOptions): Promise<Pairs> {
  const pairs = await readPairs(owner, rows, options);
  const stray = pairs.observed.find((label) => label !== 0 && label !== 1);
  if (stray === undefined) return pairs;
  throw invalidInput(
    `${owner} needs observed labels of 0 and 1, but one is ${stray}. For numbers, use plotPredictions.`,
  );
}

/** The share of the 1s found against the share of the 0s mistaken, at every threshold. */
export async function plotRoc(rows: ScoredRows, options: ChartOptions = {}): Promise<Chart> {
  const curve = rocCurve(await readClasses('plotRoc', rows, options));
  if (!curve) throw invalidInput('plotRoc needs rows of both classes, but all have one label.');
  const { falsePositives: x, truePositives: y, auc } = curve;
  const shown = x.length > MOST_POINTS ? thinLine(x, y, 4 / MOST_POINTS) : [...x.keys()];
  return drawChart(
    {
      x: { ...UNIT_SCALE, label: 'false positive rate' },
      y: { ...UNIT_SCALE, label: 'true positive rate' },
      marks: [
        diagonal([0, 1]),
        Plot.line(shown, { x: (at) => x[at], y: (at) => y[at], stroke: BLUE, strokeWidth: 2 }),
      ],
      legend: {
        title: `AUC ${auc.toFixed(3)}`,
        entries: [
          { label: 'ROC curve', colour: BLUE },
          { label: 'chance', colour: GREY },
        ],
      },
    },
    { ...SQUARE, ...options },
  );
}

/** Groups of about equal weight, each with its mean prediction. Equal predictions stay together. */
function groupTies(ties: Tie[], count: number): Tie[] {
  const total = ties.reduce((sum, { weight }) => sum + weight, 0);
  const groups = Array.from({ length: count }, () => ({ prediction: 0, weight: 0, positive: 0 }));
  let above = 0;
  for (const { prediction, weight, positive } of ties) {
    const group = groups[Math.min(Math.floor((count * (above + weight / 2)) / total), count - 1)];
    group.weight += weight;
    group.positive += positive;
    group.prediction += ((prediction - group.prediction) * weight) / group.weight;
    above += weight;
  }
  return groups.filter(({ weight }) => weight > 0);
}

/** Wilson's interval for a share of so many rows. */
function interval(share: number, rows: number): { low: number; high: number } {
  const spread = Z ** 2 / rows;
  const centre = (share + spread / 2) / (1 + spread);
  const reach = Math.sqrt(spread * (share * (1 - share) + spread / 4)) / (1 + spread);
  return { low: centre - reach, high: centre + reach };
}

/** The observed share of 1s against the predicted probability, in groups of rows. */
export async function plotCalibration(
  rows: ScoredRows,
  options: ChartOptions = {},
): Promise<Chart> {
  const pairs = await readClasses('plotCalibration', rows, options);
  const { predictions, weights } = pairs;
  const stray = predictions.find((value) => value < 0 || value > 1);
  if (stray !== undefined) {
    throw invalidInput(
      `plotCalibration needs probabilities, but one prediction is ${stray}. Fit with the logistic loss.`,
    );
  }
  const count = Math.min(Math.max(Math.floor(weights.length / FEWEST_ROWS), 2), MOST_GROUPS);
  const meanWeight = weights.reduce((sum, weight) => sum + weight) / weights.length;
  const points = groupTies(rankedTies(pairs), count).map(({ prediction, weight, positive }) => ({
    x: prediction,
    y: positive / weight,
    ...interval(positive / weight, weight / meanWeight),
  }));
  return drawChart(
    {
      x: { ...UNIT_SCALE, label: 'predicted probability' },
      y: { ...UNIT_SCALE, label: 'observed share' },
      marks: [
        diagonal([0, 1]),
        Plot.ruleX(points, { x: 'x', y1: 'low', y2: 'high', stroke: BLUE, strokeOpacity: 0.45 }),
        Plot.line(points, { x: 'x', y: 'y', stroke: BLUE }),
        Plot.dot(points, { x: 'x', y: 'y', fill: BLUE, r: 4 }),
      ],
      legend: {
        title: 'calibration',
        entries: [
          { label: '95% interval', colour: BLUE },
          { label: 'perfect', colour: GREY },
        ],
      },
    },
    { ...SQUARE, ...options },
  );
}
