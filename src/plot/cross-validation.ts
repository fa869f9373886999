import * as Plot from '@observablehq/plot';
import type { CrossValidation, Score } from '../regression/results.js';
import { measureName } from '../regression/tuning/describe.js';
import { type Measure, MEASURES } from '../regression/tuning/measures.js';
import { type ChartOptions, checkChartOptions, drawChart, type LegendEntry } from './chart.js';
import { checkResult } from './check-result.js';
import { BLUE, GREY, LIGHT_GREY, PAPER, VERMILION } from './colours.js';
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
/** The most non-zero counts above a curve. */
const MOST_COUNTS = 12;

export function checkArguments(
  owner: string,
  result: CrossValidation,
  options: ChartOptions,
): void {
  checkChartOptions(owner, options);
  checkResult(owner, result, 'scores', 'the result of crossValidate');
}

export function errorName(result: CrossValidation): string {
  return `mean ${measureName(result)}`;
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

/** 1 if the least score is the best, and −1 if the greatest is. */
export const directionOf = ({ measure }: CrossValidation): number =>
  (MEASURES[measure] as Measure | undefined)?.isComplement ? -1 : 1;

/** The score up to which the `1se` rule goes. */
function oneErrorLimit(result: CrossValidation): number {
  const sign = directionOf(result);
  const best = result.scores.reduce((a, b) => (sign * b.mean < sign * a.mean ? b : a));
  return best.mean + sign * best.standardError;
}

/**
 * The scores that get a non-zero count: the chosen one, and others far enough apart for their
 * labels to fit.
 */
function spacedOut(line: Score[], chosen: Score, place: (score: Score) => number): Score[] {
  const room = (place(line[line.length - 1]) - place(line[0])) / MOST_COUNTS;
  const kept = [chosen];
  for (const score of line) {
    if (kept.every((other) => Math.abs(place(other) - place(score)) > room)) kept.push(score);
  }
  return kept;
}

/**
 * Draws the held-out error and its standard error against lambda, through the chosen point of the
 * grid. It also shows the limit of the `1se` rule and the number of non-zero coefficients.
 */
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
    { label: 'one standard error off best', colour: GREY, symbol: 'square' },
    { label: 'above: non-zero count', colour: PAPER },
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
        Plot.ruleY([oneErrorLimit(result)], { stroke: GREY, strokeDasharray: '2 3', clip: true }),
        Plot.text(spacedOut(line, chosen, place), {
          x: place,
          text: ({ nonZero }: Score) => String(nonZero ?? ''),
          frameAnchor: 'top',
          dy: -14,
          fill: GREY,
        }),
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
