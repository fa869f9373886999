import * as Plot from '@observablehq/plot';
import { invalidOption } from '../core/options.js';
import { quantile } from '../core/statistics.js';
import type { SignalResult, SignalsResult } from '../denoise/signal/types.js';
import { checkChartOptions, drawChart, LINE_HEIGHT, shortLabel } from './chart.js';
import { checkResult } from './check-result.js';
import { divergingKey, shade } from './diverging.js';
import type { Chart } from './figure.js';
import { layOutPoints, type AxisOptions } from './signal-axis.js';
import { extremesByStep } from './thin.js';

/** The options of `plotSharedBreaks`. */
export interface SharedBreaksPlotOptions extends AxisOptions {
  /** What to call each sample. Default its number. */
  names?: readonly string[];
}

/** In pixels: a sample's row where there is room, all the rows at most, and what the margins take. */
const HEIGHT = { row: 36, most: 640, frame: 64, least: 200 };
/**
 * The colour scale ends at most this many standard deviations of the noise from a sample's median.
 */
const WIDEST_SCALE = 4;

/** A fit's distance from its median, in standard deviations of its noise. */
function standardised({ values, noise }: SignalResult): Float64Array {
  const median = quantile(values, 0.5);
  return values.map((value) => (value - median) / (noise || 1));
}

/** The fits of `denoiseSignals`, as a row of colours for each sample. */
export async function plotSharedBreaks(
  result: SignalsResult,
  options: SharedBreaksPlotOptions = {},
): Promise<Chart> {
  checkChartOptions('plotSharedBreaks', options, ['positions', 'groups', 'names']);
  checkResult('plotSharedBreaks', result, 'signals', 'the result of denoiseSignals');
  const { signals } = result;
  const { names = signals.map((_, sample) => `sample ${sample}`) } = options;
  if (names.length !== signals.length) {
    throw invalidOption('names', `one for each of the ${signals.length} samples`, names);
  }
  const fits = signals.map(standardised);
  const { x, groups, pixel, axis } = await layOutPoints(options, fits);
  const cells: { sample: number; from: number; to: number; value: number }[] = [];
  fits.forEach((fit, sample) => {
    for (const { start, end } of groups) {
      let last: (typeof cells)[number] | undefined;
      // Of the levels within one pixel, the furthest from the median shows.
      for (const run of extremesByStep(x, fit, pixel, start, end)) {
        const value = -fit[run.lowest] > fit[run.highest] ? fit[run.lowest] : fit[run.highest];
        const to = run.last + 1 < end ? (x[run.last] + x[run.last + 1]) / 2 : x[run.last];
        if (last?.value === value) last.to = to;
        else cells.push((last = { sample, from: last?.to ?? x[start], to, value }));
      }
    }
  });
  const limit = Math.min(
    WIDEST_SCALE,
    cells.reduce((most, { value }) => Math.max(most, Math.abs(value)), 0),
  );
  const row = Math.min(HEIGHT.row, HEIGHT.most / signals.length);
  const ticks = [...names.keys()].filter((sample) => sample % Math.ceil(LINE_HEIGHT / row) === 0);
  const colour = (value: number): string =>
    `rgb(${shade(Math.max(-1, Math.min(1, value / limit || 0))).join()})`;
  return drawChart(
    {
      height: Math.max(HEIGHT.least, Math.round(HEIGHT.frame + row * signals.length)),
      x: { ...axis.x, domain: [x[0], x[x.length - 1]] },
      y: {
        label: null,
        domain: [signals.length - 0.5, -0.5],
        ticks,
        tickFormat: (at: number) => shortLabel(String(names[at])),
      },
      marks: [
        Plot.rect(cells, {
          x1: 'from',
          x2: 'to',
          y1: ({ sample }) => sample - 0.47,
          y2: ({ sample }) => sample + 0.47,
          fill: ({ value }) => colour(value),
        }),
      ],
      legend: divergingKey('shift, in σ', limit),
    },
    options,
  );
}
