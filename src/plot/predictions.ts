import * as Plot from '@observablehq/plot';
import { formatNumber } from '../core/display.js';
import { invalidInput } from '../core/errors.js';
import { readVector, type Vector } from '../core/vector.js';
import { rootMeanSquaredError } from '../regression/model/accuracy.js';
import { knownPairs, type Pairs } from '../regression/tuning/ranks.js';
import { type ChartOptions, checkChartOptions, drawChart } from './chart.js';
import { checkResult } from './check-result.js';
import { BLUE, GREY } from './colours.js';
import type { Chart } from './figure.js';
import { MOST_POINTS } from './thin.js';

/** What `crossValidate` gives for a table, and what `model.evaluate` gives. Rows with NaN are left out. */
export interface ScoredRows {
  observed?: Vector;
  predictions?: Vector;
  weights?: Vector;
}

/** With a legend beside it, the frame is about square. */
export const SQUARE = { width: 600, height: 420 };

export function diagonal(ends: number[]): Plot.Line {
  return Plot.line(ends, { x: ends, y: ends, stroke: GREY, strokeDasharray: '4 3' });
}

export async function readPairs(
  owner: string,
  rows: ScoredRows,
  options: ChartOptions,
): Promise<Pairs> {
  checkChartOptions(owner, options);
  const expected =
    '{ observed, predictions }, as from model.evaluate or from crossValidate on a table';
  checkResult(owner, rows, 'observed', expected);
  const observed = await readVector('observed', rows.observed, { allowMissing: true });
  const length = { count: observed.length, of: 'observed' };
  const pairs = knownPairs(
    observed,
    await readVector('predictions', rows.predictions, { length, allowMissing: true }),
    rows.weights && (await readVector('weights', rows.weights, { length, nonNegative: true })),
  );
  if (pairs.observed.length > 0) return pairs;
  throw invalidInput(`${owner} needs a row that has both an observed and a predicted value.`);
}

/** Observed against predicted values. Of very many rows it shows an even sample. */
export async function plotPredictions(
  rows: ScoredRows,
  options: ChartOptions = {},
): Promise<Chart> {
  const pairs = await readPairs('plotPredictions', rows, options);
  const stride = Math.ceil(pairs.observed.length / MOST_POINTS);
  const [y, x] = [pairs.observed, pairs.predictions].map((values) =>
    values.filter((_, row) => row % stride === 0),
  );
  return drawChart(
    {
      x: { label: 'predicted', grid: true, nice: true },
      y: { label: 'observed', grid: true, nice: true },
      marks: [
        diagonal([Math.min(...x, ...y), Math.max(...x, ...y)]),
        Plot.dot(y, { x, y, fill: BLUE, fillOpacity: 0.6 }),
      ],
      legend: {
        title: `RMSE ${formatNumber(rootMeanSquaredError(pairs))}`,
        entries: [
          { label: stride > 1 ? `1 row in ${stride}` : 'a row', colour: BLUE },
          { label: 'perfect', colour: GREY },
        ],
      },
    },
    { ...SQUARE, ...options },
  );
}
