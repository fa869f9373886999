import * as Plot from '@observablehq/plot';
import { formatNumber } from '../core/display.js';
import { isTensor, readVector } from '../core/vector.js';
import type { Signal, SignalOptions, SignalResult } from '../denoise/signal/types.js';
import { type Chain, readChain } from '../structures/index.js';
import {
  type ChartOptions,
  checkChartOptions,
  DEFAULT_WIDTH,
  type Design,
  drawChart,
  shortLabel,
  textWidth,
} from './chart.js';
import { checkResult } from './check-result.js';
import { GREY, LIGHT_GREY, VERMILION } from './colours.js';
import type { Chart } from './figure.js';
import { extremesByStep, MOST_POINTS, thinLine } from './thin.js';

export interface SignalPlotOptions
  extends ChartOptions, Pick<SignalOptions, 'positions' | 'groups'> {}

interface Group {
  start: number;
  end: number;
}

/** The share of the axis that the gaps between groups take. */
const GAP_SHARE = 0.05;

/** Where each point goes along the axis: at its position, with the groups laid end to end. */
function layOut({ size, positions }: Chain, groups: Group[]): Float64Array {
  const x = positions ?? new Float64Array(size).map((_, index) => index);
  if (!positions || groups.length === 1) return x;
  const length = groups.reduce((sum, { start, end }) => sum + x[end - 1] - x[start], 0);
  const gap = (GAP_SHARE * length) / groups.length || 1;
  for (const { start, end } of groups.slice(1)) {
    const shift = x[start - 1] + gap - x[start];
    for (let index = start; index < end; index++) x[index] += shift;
  }
  return x;
}

/** Names each group under its middle, where there is room, and shades every other one. */
function groupAxis(
  x: Float64Array,
  groups: Group[],
  labels: ArrayLike<string | number>,
  pixel: number,
): Design {
  const names = new Map<number, string>();
  let freeFrom = -Infinity;
  for (const { start, end } of groups) {
    const name = shortLabel(String(labels[start]), 16);
    const middle = (x[start] + x[end - 1]) / 2;
    const reach = (pixel * (textWidth([name]) + 6)) / 2;
    if (middle - reach < freeFrom) continue;
    names.set(middle, name);
    freeFrom = middle + reach;
  }
  const shaded = groups.filter(({ start, end }, at) => at % 2 && x[end - 1] - x[start] > pixel);
  return {
    x: { label: 'group', ticks: [...names.keys()], tickFormat: (at: number) => names.get(at) },
    marks: [
      Plot.rectX(shaded, {
        x1: ({ start }: Group) => x[start],
        x2: ({ end }: Group) => x[end - 1],
        fill: LIGHT_GREY,
        fillOpacity: 0.25,
      }),
    ],
  };
}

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

function fitMark(x: Float64Array, result: SignalResult, groups: Group[], pixel: number): Plot.Line {
  // Groups too many to tell apart are drawn as one.
  const spans = groups.length > MOST_POINTS ? [{ start: 0, end: x.length }] : groups;
  const points = spans.flatMap(({ start, end }) =>
    thinLine(x, result.values, pixel, start, end).map((index) => ({
      x: x[index],
      y: result.values[index],
      group: start,
    })),
  );
  const curve = result.order === 1 && result.method !== 'smooth' ? 'step' : 'linear';
  return Plot.line(points, {
    x: 'x',
    y: 'y',
    z: 'group',
    curve,
    stroke: VERMILION,
    strokeWidth: 2,
  });
}

/** A signal, and the fit that `denoiseSignal` made of it. */
export async function plotSignal(
  y: Signal,
  result: SignalResult,
  options: SignalPlotOptions = {},
): Promise<Chart> {
  checkChartOptions('plotSignal', options, ['positions', 'groups']);
  checkResult('plotSignal', result, 'values', 'the result of denoiseSignal, after the signal');
  const length = { count: result.values.length, of: 'the fitted values' };
  const data = await readVector('y', y, { length, allowMissing: true });
  const chain = await readChain({ positions: options.positions, groups: options.groups }, length);
  const groups = Array.from(chain.groupStarts.subarray(1), (end, index) => ({
    start: chain.groupStarts[index],
    end,
  }));
  const x = layOut(chain, groups);
  const pixel = (x[x.length - 1] - x[0]) / (options.width ?? DEFAULT_WIDTH);
  const labels = isTensor(options.groups) ? await options.groups.data() : options.groups;
  const axis: Design =
    labels && groups.length > 1
      ? groupAxis(x, groups, labels, pixel)
      : { x: { label: chain.positions ? 'position' : 'index' }, marks: [] };
  return drawChart(
    {
      x: { ...axis.x, inset: 4 },
      y: { label: 'value', grid: true, nice: true },
      marks: [axis.marks, dataMark(x, data, pixel), fitMark(x, result, groups, pixel)],
      legend: {
        title: `λ = ${formatNumber(result.lambda, 3)}`,
        entries: [
          { label: 'data', colour: GREY },
          { label: 'fit', colour: VERMILION, symbol: 'square' },
        ],
      },
    },
    options,
  );
}
