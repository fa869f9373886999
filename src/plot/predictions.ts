import * as Plot from '@observablehq/plot';
import { drawChart, shortLabel } from './chart.js';
import { BLUE, GREY } from './colours.js';
import type { Chart } from './figure.js';
import { MOST_POINTS } from './thin.js';

/** Observed against fitted values, for the report. Of very many rows it shows an even sample. */
export function plotPredictions(
  observed: Float64Array,
  fitted: Float64Array,
  response: string,
): Promise<Chart> {
  const stride = Math.ceil(observed.length / MOST_POINTS);
  const [y, x] = [observed, fitted].map((values) => values.filter((_, row) => row % stride === 0));
  const ends = [Math.min(...x, ...y), Math.max(...x, ...y)];
  const name = shortLabel(response);
  return drawChart(
    {
      x: { label: `fitted ${name}`, grid: true, nice: true },
      y: { label: `observed ${name}`, grid: true, nice: true },
      marks: [
        Plot.line(ends, { x: ends, y: ends, stroke: GREY, strokeDasharray: '4 3' }),
        Plot.dot(y, { x, y, fill: BLUE, fillOpacity: 0.6 }),
      ],
    },
    { width: 520, height: 420 },
  );
}
