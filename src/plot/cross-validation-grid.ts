import * as Plot from '@observablehq/plot';
import { formatNumber } from '../core/display.js';
import type { CrossValidation, Score } from '../regression/results.js';
import { type ChartOptions, drawChart, type LegendEntry } from './chart.js';
import { GREY, HEAT, INK, PAPER } from './colours.js';
import { checkArguments, directionOf, errorName } from './cross-validation.js';
import type { Chart } from './figure.js';
import { gridStrengths, strengthAxis } from './strengths.js';

/** The upper ends of bands that hold equal shares of the scores, so that detail shows near the best. */
function bandLimits(scores: Score[], sign: number): number[] {
  const means = Float64Array.from(scores, ({ mean }) => sign * mean)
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

interface Cell {
  x1: number;
  x2: number;
  y1: number;
  y2: number;
  score: Score;
}

/**
 * A cell for every pair of the lambdas that occur. A pair that the search skipped takes the nearest
 * score, unless that is further than the grid's widest step.
 */
function heatCells(scores: Score[], places: ((score: Score) => number)[]): Cell[] {
  const [xs, ys] = places.map((place) => [...new Set(scores.map(place))].sort((a, b) => a - b));
  const [xStep, yStep] = [xs, ys].map(
    (centres) =>
      centres.slice(1).reduce((most, centre, at) => Math.max(most, centre - centres[at]), 0) || 1,
  );
  const [xEdges, yEdges] = [xs, ys].map(cellEdges);
  const points = scores.map((score) => ({ score, x: places[0](score), y: places[1](score) }));
  const scored = new Map(points.map((point) => [`${point.x} ${point.y}`, point]));
  return ys.flatMap((y, row) =>
    xs.flatMap((x, column) => {
      const distance = (point: (typeof points)[number]): number =>
        Math.hypot((point.x - x) / xStep, (point.y - y) / yStep);
      const nearest =
        scored.get(`${x} ${y}`) ?? points.reduce((a, b) => (distance(b) < distance(a) ? b : a));
      const edges = {
        x1: xEdges[column],
        x2: xEdges[column + 1],
        y1: yEdges[row],
        y2: yEdges[row + 1],
      };
      return distance(nearest) < 0.9 ? [{ ...edges, score: nearest.score }] : [];
    }),
  );
}

/**
 * Draws the held-out error over both lambdas as a heat map, in which lighter is better. Each shade
 * has an equal share of the grid, and a cell that the search passed over takes the nearest score.
 */
export async function plotCrossValidationGrid(
  result: CrossValidation,
  options: ChartOptions = {},
): Promise<Chart> {
  checkArguments('plotCrossValidationGrid', result, options);
  const { scores } = result;
  const chosen = scores[result.chosen];
  const [x, y] = gridStrengths(scores).map((strength) => strengthAxis(scores, strength));
  const sign = directionOf(result);
  const limits = bandLimits(scores, sign);
  const colours = limits.map((_, band) => HEAT[Math.floor((band * HEAT.length) / limits.length)]);
  const cells = heatCells(scores, [x.place, y.place]);
  const isFull = cells.length === scores.length;

  const entries: LegendEntry[] = limits.map((limit, band) => ({
    label: `${sign > 0 ? 'up' : 'down'} to ${formatNumber(sign * limit)}`,
    colour: colours[band],
    symbol: 'square',
  }));
  if (!isFull) entries.push({ label: 'scored', colour: GREY });
  entries.push({ label: `chosen: ${formatNumber(chosen.mean)}`, colour: INK, symbol: 'diamond' });
  return drawChart(
    {
      x: x.scale,
      y: y.scale,
      marks: [
        Plot.rect(cells, {
          x1: 'x1',
          x2: 'x2',
          y1: 'y1',
          y2: 'y2',
          fill: ({ score }: Cell) =>
            colours[limits.findIndex((limit) => sign * score.mean <= limit)],
          shapeRendering: 'crispEdges',
        }),
        isFull
          ? null
          : Plot.dot(scores, {
              x: x.place,
              y: y.place,
              fill: GREY,
              stroke: PAPER,
              strokeWidth: 0.5,
              r: 2,
            }),
        Plot.dot([chosen], {
          x: x.place,
          y: y.place,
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
