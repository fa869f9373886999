import * as Plot from '@observablehq/plot';
import { formatNumber } from '../core/display.js';
import { LOSSES } from '../losses/index.js';
import type { CrossValidation, Score } from '../regression/results.js';
import { type ChartOptions, checkChartOptions, drawChart, type LegendEntry } from './chart.js';
import { checkResult } from './check-result.js';
import { BLUE, HEAT, INK, LIGHT_GREY, PAPER, VERMILION } from './colours.js';
import type { Chart } from './figure.js';
import {
  describeStrength,
  distinctValues,
  gridLine,
  gridStrengths,
  logTicks,
  strengthAxis,
  SYMBOLS,
} from './strengths.js';

/** Errors that differ more than this many-fold go on a log scale, or their minimum would look flat. */
const LOG_SCALE_RATIO = 20;
const MOST_ROW_LABELS = 12;

function checkArguments(owner: string, result: CrossValidation, options: ChartOptions): void {
  checkChartOptions(owner, options);
  checkResult(owner, result, 'scores', 'the result of crossValidate');
}

export function errorName({ model }: CrossValidation): string {
  return `mean ${LOSSES[model.options.loss].errorName}`;
}

/** A scale that spans the scores with their standard errors. */
function errorScale(scores: Score[]): Plot.ScaleOptions {
  const finite = scores.filter(({ mean }) => Number.isFinite(mean));
  const lowest = Math.min(...finite.map(({ mean }) => mean));
  const low = Math.min(...finite.map((score) => score.mean - (score.standardError || 0)));
  const high = Math.max(...finite.map((score) => score.mean + (score.standardError || 0)));
  if (lowest === 0 || high <= LOG_SCALE_RATIO * lowest) {
    return { domain: [Math.max(low, 0), high], nice: true };
  }
  const floor = Math.max(low, lowest / 2);
  return { type: 'log', domain: [floor, high], ticks: logTicks(floor, high) };
}

/** The held-out error against lambda, with standard errors, through the chosen point of the grid. */
export async function plotCrossValidation(
  result: CrossValidation,
  options: ChartOptions = {},
): Promise<Chart> {
  checkArguments('plotCrossValidation', result, options);
  const { scores } = result;
  const chosen = scores[result.chosen];
  const strengths = gridStrengths(scores);
  const [along, across] = strengths;
  const { place, scale } = strengthAxis(scores, along);
  const line = gridLine(scores, strengths, chosen[across]!);
  const others = distinctValues(scores, across)
    .filter((value) => value !== chosen[across])
    .flatMap((value) => gridLine(scores, strengths, value));
  const y = errorScale(line);
  const [floor] = y.domain as number[];

  const entries: LegendEntry[] = [
    { label: 'mean ± standard error', colour: BLUE },
    { label: `chosen: ${describeStrength(chosen, along)}`, colour: VERMILION, symbol: 'diamond' },
  ];
  if (others.length > 0) entries.push({ label: `other ${SYMBOLS[across]}`, colour: LIGHT_GREY });
  const title =
    chosen[across] || others.length > 0 ? describeStrength(chosen, across) : 'held-out error';
  return drawChart(
    {
      x: { ...scale, inset: 6 },
      y: { ...y, label: errorName(result), grid: true },
      marks: [
        Plot.line(others, { x: place, y: 'mean', z: across, stroke: LIGHT_GREY, clip: true }),
        Plot.ruleX(line, {
          x: place,
          y1: (score: Score) => Math.max(score.mean - score.standardError, floor),
          y2: (score: Score) => score.mean + score.standardError,
          stroke: BLUE,
          strokeOpacity: 0.45,
        }),
        Plot.line(line, { x: place, y: 'mean', stroke: BLUE }),
        Plot.dot(line, { x: place, y: 'mean', fill: BLUE, r: 2.5 }),
        Plot.ruleX([chosen], { x: place, stroke: VERMILION, strokeDasharray: '4 3' }),
        Plot.dot([chosen], { x: place, y: 'mean', fill: VERMILION, symbol: 'diamond', r: 6 }),
      ],
      legend: { title, entries },
    },
    options,
  );
}

/** The upper ends of bands that hold equal shares of the scores, so that detail shows near the best. */
function bandLimits(scores: Score[]): number[] {
  const means = Float64Array.from(scores, ({ mean }) => mean)
    .filter(Number.isFinite)
    .sort();
  const limits = HEAT.map(
    (_, band) => means[Math.ceil(((band + 1) * means.length) / HEAT.length) - 1],
  );
  // Bands that the legend could not tell apart are merged.
  return [...new Map(limits.map((limit) => [formatNumber(limit), limit])).values()];
}

/** The edges of cells that meet halfway between ascending centres. */
function cellEdges(centres: number[]): number[] {
  const inner = centres.slice(1).map((centre, index) => (centres[index] + centre) / 2);
  const mirror = (centre: number, edge: number): number => 2 * centre - edge;
  const [first, last] = [centres[0], centres.at(-1)!];
  return [
    mirror(first, inner[0] ?? first + 0.5),
    ...inner,
    mirror(last, inner.at(-1) ?? last - 0.5),
  ];
}

/** The held-out error over a grid of two strengths, as a heat map. */
export async function plotCrossValidationGrid(
  result: CrossValidation,
  options: ChartOptions = {},
): Promise<Chart> {
  checkArguments('plotCrossValidationGrid', result, options);
  const { scores } = result;
  const chosen = scores[result.chosen];
  const strengths = gridStrengths(scores);
  const [along, across] = strengths;
  const { place, scale } = strengthAxis(scores, along);
  const rows = distinctValues(scores, across);
  const limits = bandLimits(scores);
  const colours = limits.map((_, band) => HEAT[Math.floor((band * HEAT.length) / limits.length)]);
  const cells = rows.flatMap((value, row) => {
    const line = gridLine(scores, strengths, value);
    const edges = cellEdges(line.map(place));
    return line.map(({ mean }, index) => ({
      x1: edges[index],
      x2: edges[index + 1],
      y1: row - 0.5,
      y2: row + 0.5,
      fill: colours[limits.findIndex((limit) => mean <= limit)],
    }));
  });

  const entries: LegendEntry[] = limits.map((limit, band) => ({
    label: `up to ${formatNumber(limit)}`,
    colour: colours[band],
    symbol: 'square',
  }));
  entries.push({ label: `chosen: ${formatNumber(chosen.mean)}`, colour: INK, symbol: 'diamond' });
  return drawChart(
    {
      x: scale,
      y: {
        label: SYMBOLS[across],
        ticks: [...rows.keys()].filter(
          (row) => row % Math.ceil(rows.length / MOST_ROW_LABELS) === 0,
        ),
        tickFormat: (row: number) => formatNumber(rows[row], 3),
      },
      marks: [
        Plot.rect(cells, {
          x1: 'x1',
          x2: 'x2',
          y1: 'y1',
          y2: 'y2',
          fill: 'fill',
          shapeRendering: 'crispEdges',
        }),
        Plot.dot([chosen], {
          x: place,
          y: [rows.indexOf(chosen[across]!)],
          fill: INK,
          stroke: PAPER,
          symbol: 'diamond',
          r: 7,
        }),
      ],
      legend: { title: errorName(result), entries },
    },
    options,
  );
}
