// Survival curves: those that a Cox model predicts, and those observed in the rows that it ranks.
import * as Plot from '@observablehq/plot';
import { formatCount } from '../core/display.js';
import { invalidInput } from '../core/errors.js';
import { groupBy } from '../core/group-by.js';
import type { Matrix } from '../core/matrix.js';
import { checkNumber, invalidOption } from '../core/options.js';
import type { Vector } from '../core/vector.js';
import { accuracyOf } from '../regression/model/accuracy.js';
import type { Label } from '../regression/model/fields.js';
import type { Model } from '../regression/model/model.js';
import { type KnownRows, pickRows } from '../regression/model/observed.js';
import { baselineOf } from '../regression/model/survival.js';
import type { TableInput } from '../regression/tables/types.js';
import { rankedTies } from '../regression/tuning/ranks.js';
import { groupByPrediction } from './calibration.js';
import {
  type ChartOptions,
  checkChartOptions,
  drawChart,
  type Legend,
  shortLabel,
} from './chart.js';
import { checkResult } from './check-result.js';
import { UNIT_SCALE } from './classification.js';
import { GREY, PALETTE } from './colours.js';
import type { Chart } from './figure.js';
import { readRows, type ScoredRows } from './scored-rows.js';
import { thinLine } from './thin.js';

/** The options of `plotSurvival`. */
export interface SurvivalPlotOptions extends ChartOptions {
  /** What to call each row. */
  names?: readonly string[];
  /** The stratum of each row, or one for all, as `model.survival` takes them. */
  strata?: Label | readonly Label[] | Vector;
  /** The offset of each row, as `model.survival` takes it. */
  offset?: Vector;
}

/** The options of `plotRiskGroups`. */
export interface RiskGroupPlotOptions extends ChartOptions {
  /** How many groups to cut the rows into, from 2 to 6. The default is 3. */
  count?: number;
}

/** A step function that falls to `shares[i]` at `times[i]`. */
interface Curve {
  times: number[];
  shares: number[];
}

/** Steps closer than this share of the time axis cannot be told apart. */
const FINEST_STEP = 1 / 400;
const MOST_CURVES = 200;

function drawCurves(
  curves: Curve[],
  legend: Legend,
  timeLabel: string,
  options: ChartOptions,
): Promise<Chart> {
  const lines = curves.map(({ times, shares }, at) =>
    Plot.line(thinLine(times, shares, FINEST_STEP * times[times.length - 1]), {
      x: (step: number) => times[step],
      y: (step: number) => shares[step],
      curve: 'step-after',
      ...(at < PALETTE.length
        ? { stroke: PALETTE[at], strokeWidth: 2 }
        : { stroke: GREY, strokeOpacity: 0.4 }),
    }),
  );
  const axes = {
    x: { label: timeLabel, grid: true },
    y: { ...UNIT_SCALE, label: 'share without an event' },
  };
  return drawChart({ ...axes, marks: lines.toReversed(), legend }, options);
}

/**
 * Draws the survival curve that a Cox model predicts for each of up to 200 rows of a matrix or a
 * table. The curves end at the last event that the model saw.
 */
export async function plotSurvival(
  model: Model,
  rows: Matrix | TableInput,
  options: SurvivalPlotOptions = {},
): Promise<Chart> {
  checkChartOptions('plotSurvival', options, ['names', 'strata', 'offset']);
  checkResult('plotSurvival', model, 'clusters', 'a model of the cox loss, and rows to predict');
  const { names, strata, offset } = options;
  const events = [0, ...baselineOf(model).flatMap(({ times }) => times)].sort((a, b) => a - b);
  const times = thinLine(events, events, FINEST_STEP * events[events.length - 1]).map(
    (at) => events[at],
  );
  const shares = model.survival(rows as Matrix, times, { strata, offset });
  const count = shares.length / times.length;
  if (names !== undefined && (!Array.isArray(names) || names.length !== count))
    throw invalidOption(
      'names',
      `a list of ${formatCount(count, 'name')}, one for each row`,
      names,
    );
  const curves = Array.from({ length: Math.min(count, MOST_CURVES) }, (_, row) => ({
    times,
    shares: Array.from(shares.subarray(row * times.length, (row + 1) * times.length)),
  }));
  const entries = PALETTE.slice(0, count).map((colour, row) => ({
    label: shortLabel(String(names?.[row] ?? `row ${row}`)),
    colour,
  }));
  if (count > entries.length)
    entries.push({ label: `the next ${curves.length - entries.length}`, colour: GREY });
  return drawCurves(curves, { title: 'predicted', entries }, model.response ?? 'time', options);
}

/** Kaplan and Meier's estimate. A row is at risk after its start, up to and including its time. */
function kaplanMeier({ observed, event, start, weights }: KnownRows): Curve {
  const changes = new Map<number, { joining: number; leaving: number; events: number }>();
  const at = (time: number): { joining: number; leaving: number; events: number } =>
    changes.get(time) ?? changes.set(time, { joining: 0, leaving: 0, events: 0 }).get(time)!;
  weights.forEach((weight, row) => {
    at(start?.[row] ?? -1).joining += weight;
    at(observed[row]).leaving += weight;
    at(observed[row]).events += weight * event![row];
  });
  const curve = { times: [0], shares: [1] };
  let [atRisk, share] = [0, 1];
  for (const [time, { joining, leaving, events }] of [...changes].sort(([a], [b]) => a - b)) {
    if (events > 0) share *= Math.max(1 - events / atRisk, 0);
    atRisk += joining - leaving;
    if (leaving === 0) continue;
    curve.times.push(time);
    curve.shares.push(share);
  }
  return curve;
}

/** Each row's group, from the highest risk down. Risks are ranked within a fold and a stratum, since only there do they compare. */
function riskGroups(rows: KnownRows, count: number): number[] {
  const { predictions, folds, strata } = rows;
  const groups = new Array<number>(predictions.length);
  for (const members of groupBy(
    predictions.keys(),
    (row) => `${folds?.[row]} ${strata?.[row]}`,
  ).values()) {
    const groupOf = groupByPrediction(rankedTies(pickRows(rows, members)), count);
    for (const row of members) groups[row] = groupOf.get(predictions[row])!;
  }
  return groups;
}

/**
 * Draws Kaplan–Meier curves of rows in groups by their predicted risk, with the concordance. Groups
 * are formed within each stratum and fold, since risks compare only there.
 */
export async function plotRiskGroups(
  rows: ScoredRows,
  options: RiskGroupPlotOptions = {},
): Promise<Chart> {
  const known = await readRows('plotRiskGroups', rows, options, ['count']);
  const count =
    checkNumber('count', options.count, { min: 2, max: PALETTE.length, whole: true }) ?? 3;
  if (!known.event)
    throw invalidInput(
      'plotRiskGroups needs times and events, as a model of the cox loss gives them.',
    );
  const groups = riskGroups(known, count);
  const members = [...groupBy(groups.keys(), (row) => groups[row])]
    .sort(([a], [b]) => b - a)
    .map(([, some]) => some);
  const nameOf = (at: number): string =>
    members.length === 1
      ? 'equal'
      : at === 0
        ? 'lowest'
        : at === members.length - 1
          ? 'highest'
          : members.length === 3
            ? 'middle'
            : `level ${at + 1}`;
  const entries = members.map((some, at) => ({
    label: `${nameOf(at)} risk (${some.length})`,
    colour: PALETTE[at],
  }));
  const { concordance } = accuracyOf({ loss: 'cox' }, known);
  const title = concordance === undefined ? 'observed' : `concordance ${concordance.toFixed(3)}`;
  return drawCurves(
    members.map((some) => kaplanMeier(pickRows(known, some))),
    { title, entries },
    'time',
    options,
  );
}
