// Lays the points of a signal along a chart's axis.
import * as Plot from '@observablehq/plot';
import { DAY_MILLISECONDS } from '../core/cells/calendar.js';
import { type Axis, readAxis } from '../denoise/signal/axis.js';
import type { SignalOptions } from '../denoise/signal/types.js';
import { type ChartOptions, DEFAULT_WIDTH, type Design, shortLabel, textWidth } from './chart.js';
import { LIGHT_GREY } from './colours.js';

export interface AxisOptions extends ChartOptions, Pick<SignalOptions, 'positions' | 'groups'> {}

export interface Group {
  start: number;
  end: number;
}

/** The share of the axis that the gaps between groups take. */
const GAP_SHARE = 0.05;

/** Where each point goes along the axis: at its position, with the groups laid end to end. */
function layOut({ positions }: Axis, groups: Group[]): Float64Array {
  const size = groups[groups.length - 1].end;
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
  for (const [group, { start, end }] of groups.entries()) {
    const name = shortLabel(String(labels[group]), 16);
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

/** Reverses each group whose positions decrease, so that every axis runs from low to high. */
function turnRound({ positions, directions }: Axis, groups: Group[], series: Float64Array[]): void {
  groups.forEach(({ start, end }, group) => {
    if (!positions || directions[group] > 0) return;
    for (const values of [positions, ...series]) values.subarray(start, end).reverse();
    for (let index = start; index < end; index++) positions[index] *= -1;
  });
}

function positionAxis({ positions, epoch }: Axis): Design {
  if (epoch === undefined) return { x: { label: positions ? 'position' : 'index' }, marks: [] };
  const transform = (days: number): Date => new Date(epoch + days * DAY_MILLISECONDS);
  return { x: { label: 'date', type: 'utc', transform, tickFormat: undefined }, marks: [] };
}

/** `series` have a value for each point, and are put in the order of `x`. `pixel` is in the units of x. */
export async function layOutPoints(
  options: AxisOptions,
  series: Float64Array[],
): Promise<{ x: Float64Array; groups: Group[]; pixel: number; axis: Design }> {
  const places = await readAxis(options, { count: series[0].length, of: 'the fitted values' });
  const { groupStarts, labels } = places;
  const groups = Array.from(groupStarts.subarray(1), (end, at) => ({
    start: groupStarts[at],
    end,
  }));
  turnRound(places, groups, series);
  const x = layOut(places, groups);
  const pixel = (x[x.length - 1] - x[0]) / (options.width ?? DEFAULT_WIDTH);
  const axis =
    labels && groups.length > 1 ? groupAxis(x, groups, labels, pixel) : positionAxis(places);
  return { x, groups, pixel, axis };
}
