// How well predicted probabilities rank classes, and which classes they mistake for which.
import * as Plot from '@observablehq/plot';
import { formatNumber } from '../core/display.js';
import { invalidInput } from '../core/errors.js';
import { confusionOf, errorRate, rocCurve } from '../regression/model/accuracy.js';
import { type ChartOptions, drawChart, shortLabel, textWidth } from './chart.js';
import { BLUE, GREY, INK, LIGHT_GREY, PAPER, VERMILION } from './colours.js';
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
import { MOST_POINTS, thinLine } from './thin.js';

export const UNIT_SCALE = { domain: [0, 1], grid: true, inset: 4 };
/** The side of a cell of the confusion matrix that holds its count, in pixels. */
const CELL = 30;

export const isShare = (value: number): boolean => value >= 0 && value <= 1;

function checkShares(owner: string, [{ observed }]: Output[]): void {
  const stray = observed.find((label) => !isShare(label));
  if (stray === undefined) return;
  throw invalidInput(
    `${owner} needs observed labels of 0 and 1, or shares, but one is ${stray}. For numbers, use plotPredictions.`,
  );
}

/** Draws the ROC curve, with its AUC. With more than two classes, each is set against the rest. */
export async function plotRoc(rows: ScoredRows, options: RowPlotOptions = {}): Promise<Chart> {
  const outputs = splitOutputs('plotRoc', await readRows('plotRoc', rows, options), options);
  checkShares('plotRoc', outputs);
  const curves = outputs.flatMap((output, at) => {
    const curve = rocCurve(output);
    return curve ? { ...curve, ...styleAt(at), name: output.name, auc: curve.auc.toFixed(3) } : [];
  });
  if (curves.length === 0)
    throw invalidInput('plotRoc needs rows of both classes, but all have one label.');
  const lines = curves.map(({ falsePositives: x, truePositives: y, colour, symbol }) => {
    const shown =
      x.length > MOST_POINTS / curves.length ? thinLine(x, y, 4 / MOST_POINTS) : [...x.keys()];
    return Plot.line(shown, {
      x: (at) => x[at],
      y: (at) => y[at],
      stroke: colour,
      strokeWidth: 2,
      strokeDasharray: symbol === 'circle' ? undefined : '5 3',
    });
  });
  const isAlone = outputs.length === 1;
  const entries = curves.map(({ name, auc, colour, symbol }) => ({
    label: isAlone ? 'ROC curve' : `${shortLabel(name!, 14)}: ${auc}`,
    colour,
    symbol,
  }));
  return drawChart(
    {
      x: { ...UNIT_SCALE, label: 'false positive rate' },
      y: { ...UNIT_SCALE, label: 'true positive rate' },
      marks: [diagonal([0, 1]), lines],
      legend: {
        title: isAlone ? `AUC ${curves[0].auc}` : 'AUC',
        entries: [...entries, { label: 'chance', colour: GREY }],
      },
    },
    { ...SQUARE, ...options },
  );
}

/**
 * Draws the confusion matrix of observed against likeliest classes, with the error rate. A cell's
 * shade is its share of its observed class.
 */
export async function plotConfusion(rows: ScoredRows, options: ChartOptions = {}): Promise<Chart> {
  const known = await readRows('plotConfusion', rows, options, []);
  checkShares('plotConfusion', splitOutputs('plotConfusion', known, {}));
  const confusion = confusionOf(known);
  const labels = (known.classes ?? ['0', '1']).map((label) => shortLabel(label, 14));
  const cells = confusion.flatMap((counts, y) => {
    const total = counts.reduce((sum, count) => sum + count);
    return counts.map((count, x) => ({ x, y, count, shade: count && 0.1 + (0.9 * count) / total }));
  });
  const side = Math.max(CELL * labels.length, 300);
  const axis = {
    type: 'band' as const,
    tickFormat: (at: number) => labels[at],
    tickSize: 0,
    padding: 0,
  };
  // Labels too long for their column are cut further.
  const letters = Math.max(Math.floor(side / labels.length / textWidth(['x'])), 3);
  return drawChart(
    {
      width: side + 200 + textWidth(labels),
      height: side + 64,
      x: {
        ...axis,
        label: 'predicted',
        tickFormat: (at: number) => shortLabel(labels[at], letters),
      },
      y: { ...axis, label: 'observed' },
      marks: [
        Plot.cell(cells, {
          x: 'x',
          y: 'y',
          fill: ({ x, y }) => (x === y ? BLUE : VERMILION),
          fillOpacity: 'shade',
          stroke: LIGHT_GREY,
          strokeWidth: 0.5,
        }),
        Plot.text(cells, {
          x: 'x',
          y: 'y',
          text: ({ count }) => (count ? formatNumber(count, 3) : ''),
          fill: ({ shade }) => (shade > 0.6 ? PAPER : INK),
        }),
      ],
      legend: {
        title: `error rate ${errorRate(confusion).toFixed(3)}`,
        entries: [
          { label: 'right', colour: BLUE, symbol: 'square' },
          { label: 'wrong', colour: VERMILION, symbol: 'square' },
        ],
      },
    },
    options,
  );
}
