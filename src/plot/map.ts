import * as Plot from '@observablehq/plot';
import { formatNumber } from '../core/display.js';
import { invalidInput } from '../core/errors.js';
import { readVector } from '../core/vector.js';
import type { Signal, SignalResult } from '../denoise/signal/types.js';
import {
  type ChartOptions,
  checkChartOptions,
  DEFAULT_WIDTH,
  drawChart,
  LINE_HEIGHT,
} from './chart.js';
import { checkResult } from './check-result.js';
import { HEAT } from './colours.js';
import type { Chart } from './figure.js';

/** The options of `plotMap`. */
export interface MapPlotOptions extends ChartOptions {
  /** Where each node lies across, such as its longitude. A node without one is not drawn. */
  x: Signal;
  /** Where each node lies upwards, such as its latitude. */
  y: Signal;
}

/** What the legend and the margins take of the chart's width and height, in pixels. */
const FRAME = { width: 240, height: 64 };
/** The limits of the drawing's height over its width. */
const [FLATTEST, TALLEST] = [0.3, 1];

/** The least value of each shade. Shades share the nodes about equally, and equal values share one. */
function shadeStarts(sorted: number[]): number[] {
  const levels = [...new Set(sorted)];
  if (levels.length <= HEAT.length) return levels;
  const starts = [sorted[0]];
  for (let first = 0, left = HEAT.length; left > 1; left--) {
    const last = sorted[first + Math.floor((sorted.length - 1 - first) / left)];
    first = sorted.findIndex((value) => value > last);
    if (first < 0) break;
    starts.push(sorted[first]);
  }
  return starts;
}

/** The fit of `denoiseSignal` on a graph, as a coloured dot at each node's place. */
export async function plotMap(result: SignalResult, options: MapPlotOptions): Promise<Chart> {
  checkChartOptions('plotMap', options ?? {}, ['x', 'y']);
  checkResult('plotMap', result, 'values', 'the result of denoiseSignal');
  const { values } = result;
  const rules = { length: { count: values.length, of: 'the fitted values' }, allowMissing: true };
  const [x, y] = [
    await readVector('x', options?.x, rules),
    await readVector('y', options?.y, rules),
  ];
  const nodes = [...values.keys()].filter(
    (node) => !Number.isNaN(x[node] + y[node] + values[node]),
  );
  if (nodes.length === 0)
    throw invalidInput('No node has both an x and a y. Give some of them coordinates.');
  const sorted = nodes.map((node) => values[node]).sort((a, b) => a - b);
  const starts = shadeStarts(sorted);
  const colourOf = (shade: number): string =>
    HEAT[Math.round((shade * (HEAT.length - 1)) / (starts.length - 1 || 1))];

  const [across, down] = [x, y].map((places) => {
    const along = Float64Array.from(nodes, (node) => places[node]).sort();
    return along[along.length - 1] - along[0] || 1;
  });
  const width = Math.max((options.width ?? DEFAULT_WIDTH) - FRAME.width, FRAME.width / 2);
  const height = width * Math.max(FLATTEST, Math.min(TALLEST, down / across));
  const radius = Math.max(1, Math.min(9, 0.4 * Math.sqrt((width * height) / nodes.length)));
  const entries = starts.map((start, shade) => {
    const highest = sorted.findLast((value) => !(value >= starts[shade + 1])) as number;
    const ends = new Set([start, highest].map((value) => formatNumber(value, 3)));
    return { label: [...ends].join(' to '), colour: colourOf(shade) };
  });
  return drawChart(
    {
      height: Math.round(FRAME.height + Math.max(height, (HEAT.length + 1) * LINE_HEIGHT)),
      x: { label: 'x', inset: radius + 2 },
      y: { label: 'y', inset: radius + 2 },
      marks: [
        Plot.dot(nodes, {
          x: (node) => x[node],
          y: (node) => y[node],
          r: radius,
          fill: (node) => colourOf(starts.findLastIndex((start) => start <= values[node])),
        }),
      ],
      legend: { title: result.loss ? 'rate' : 'fit', entries: entries.reverse() },
    },
    options,
  );
}
