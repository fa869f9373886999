import * as Plot from '@observablehq/plot';
import { FusefitError } from '../core/errors.js';
import { checkNumber } from '../core/options.js';
import type { ModelFields } from '../regression/model/fields.js';
import { outputNames, selectOutput } from '../regression/model/outputs.js';
import { termsOf } from '../regression/model/tariff.js';
import type { Path } from '../regression/results.js';
import type { GridPoint } from '../regression/types.js';
import { largestMagnitude } from '../core/vector.js';
import { type ChartOptions, checkChartOptions, drawChart } from './chart.js';
import { checkResult } from './check-result.js';
import { GREY, INK, PALETTE } from './colours.js';
import type { Chart } from './figure.js';
import { coefficientName, findOutput, type OutputOption } from './outputs.js';
import {
  describeStrength,
  distinctValues,
  gridLine,
  gridStrengths,
  type Strength,
  strengthAxis,
  SYMBOLS,
} from './strengths.js';

/**
 * The options of `plotPath`. On a grid of two lambdas, give one of them to hold it at the grid's
 * nearest value. By default the second is held where BIC is best.
 */
export interface PathPlotOptions extends ChartOptions, OutputOption, Partial<GridPoint> {}

interface Step extends GridPoint {
  model: ModelFields;
}

/** The path of one coefficient, or of several that stay equal all the way. */
interface Trace {
  columns: number[];
  values: number[];
  peak: number;
}

const STRENGTHS = Object.keys(SYMBOLS) as Strength[];
/** Past this many, the smallest lines are only a smear along zero. */
const MOST_TRACES = 1000;

function toStep(model: ModelFields): Step {
  const { lambda, alpha } = model.options;
  return { model, lambda1: model.lambda1, lambda2: model.lambda2, lambda, alpha };
}

function chooseLine(
  path: Path,
  options: PathPlotOptions,
): { steps: Step[]; along: Strength; held: Strength } {
  const { only } = options;
  const output = only === undefined ? undefined : findOutput(outputNames(path.models[0]), only);
  const grid = path.models.map((model) =>
    toStep(output === undefined ? model : selectOutput(model, output)),
  );
  const strengths = gridStrengths(grid);
  const named = STRENGTHS.filter((name) => options[name] !== undefined);
  if (named.length > 1 || named.some((name) => !strengths.includes(name))) {
    throw new FusefitError(
      'INVALID_OPTION',
      `plotPath cannot hold ${named.join(' and ')}. Give either ${strengths.join(' or ')}.`,
    );
  }
  const [along, held] = named[0] === strengths[0] ? [strengths[1], strengths[0]] : strengths;
  const wanted = checkNumber(held, options[held], { min: 0 }) ?? toStep(path.best('bic'))[held]!;
  const nearest = distinctValues(grid, held).reduce((best, value) =>
    Math.abs(value - wanted) < Math.abs(best - wanted) ? value : best,
  );
  return { steps: gridLine(grid, [along, held], nearest), along, held };
}

/**
 * A fused column's reference group changes along a path, so each of its levels is drawn relative to
 * the level with the most rows.
 */
function findOrigins(model: ModelFields): Map<number, number> {
  const origins = new Map<number, number>();
  for (const { category, start } of model.options.fuse ? termsOf(model) : []) {
    const rows = category?.fused?.rows ?? [];
    const largest = rows.indexOf(largestMagnitude(rows));
    rows.forEach((_, level) => origins.set(start + level, start + largest));
  }
  return origins;
}

/** The traces that ever leave zero, the largest first. */
function findTraces(steps: Step[]): Trace[] {
  const [traces, origins] = [new Map<string, Trace>(), findOrigins(steps[0].model)];
  steps[0].model.coefficients.forEach((_, column) => {
    const origin = origins.get(column);
    const values = steps.map(
      ({ model: { coefficients } }) =>
        coefficients[column] - (origin === undefined ? 0 : coefficients[origin]),
    );
    const peak = largestMagnitude(values);
    if (peak === 0) return;
    const key = values.join();
    if (!traces.has(key)) traces.set(key, { columns: [], values, peak });
    traces.get(key)!.columns.push(column);
  });
  return [...traces.values()].sort((left, right) => right.peak - left.peak);
}

/** The largest traces, but only one of any that are fused at their peak and would hide each other. */
function tracesToName(traces: Trace[]): Trace[] {
  const named: Trace[] = [];
  for (const trace of traces) {
    if (named.length === PALETTE.length) break;
    const at = trace.values.findIndex((value) => Math.abs(value) === trace.peak);
    if (named.every(({ values }) => values[at] !== trace.values[at])) named.push(trace);
  }
  return named;
}

/**
 * Draws each coefficient against lambda, along the result of `fitPath`. It draws the 1,000 largest,
 * and names the largest of those.
 */
export async function plotPath(path: Path, options: PathPlotOptions = {}): Promise<Chart> {
  checkChartOptions('plotPath', options, [...STRENGTHS, 'only']);
  checkResult('plotPath', path, 'criterion', 'the result of fitPath');
  const { steps, along, held } = chooseLine(path, options);
  const { place, scale } = strengthAxis(steps, along);
  const traces = findTraces(steps);
  const named = tracesToName(traces);
  const others = traces.slice(0, MOST_TRACES).filter((trace) => !named.includes(trace));
  const lines = (shown: Trace[], style: Plot.LineOptions): Plot.Line =>
    Plot.line(
      shown.flatMap(({ values }, trace) =>
        values.map((y, at) => ({ x: place(steps[at]), y, trace })),
      ),
      { x: 'x', y: 'y', z: 'trace', ...style },
    );

  const entries = named.map(({ columns: [first, ...rest] }, rank) => ({
    label:
      coefficientName(steps[0].model, first) + (rest.length > 0 ? ` and ${rest.length} more` : ''),
    colour: PALETTE[rank],
  }));
  const rest = traces.length > MOST_TRACES ? `the next ${others.length}` : 'the others';
  if (others.length > 0) entries.push({ label: rest, colour: GREY });
  return drawChart(
    {
      height: 420,
      x: scale,
      y: { label: 'coefficient', grid: true, nice: true },
      marks: [
        Plot.ruleY([0], { stroke: INK }),
        lines(others, { stroke: GREY, strokeWidth: 1, strokeOpacity: 0.6 }),
        lines(named, { stroke: ({ trace }) => PALETTE[trace], strokeWidth: 2 }),
      ],
      legend: { title: steps[0][held] ? describeStrength(steps[0], held) : 'largest', entries },
    },
    options,
  );
}
