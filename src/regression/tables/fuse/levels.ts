// The levels of a fused column: those of the training rows, and where any later value belongs among them.
import { readPlain } from '../../../core/cells/numbers.js';
import { invalidInput } from '../../../core/errors.js';
import type { Category, FusedLevels, Label, Merging } from '../../model/fields.js';
import { nameBins, namePoint } from '../../model/level-names.js';
import type { Audit } from '../audit.js';
import { findLevels, levelFinder, listLabels } from '../levels.js';
import { type Source, valuesOf } from '../source.js';
import { countUpTo, quantileStarts, roundestCut, usedCuts } from './bins.js';

const NATURAL = new Intl.Collator('en', { numeric: true }).compare;

/** B2 comes before B10, and plain numbers go by their values. */
function naturalOrder(a: string, b: string): number {
  return (readPlain(a, '.') ?? NaN) - (readPlain(b, '.') ?? NaN) || NATURAL(a, b);
}

/** The rows that count, and the weight of every row of the table. */
export interface Counted {
  rows: number[];
  weights?: Float64Array;
}

function tally(
  size: number,
  { rows, weights }: Counted,
  placeOf: (row: number) => number,
): number[] {
  const totals = new Array<number>(size).fill(0);
  for (const row of rows) totals[placeOf(row)] += weights ? weights[row] : 1;
  return totals;
}

/** For a column of numbers or dates: a level for each value, or for each bin. */
export function levelsOfValues(
  source: Source,
  { name, kind, unit }: { name: string; kind: 'number' | 'date'; unit?: string },
  merging: Merging,
  counted: Counted,
): Required<Category> {
  const isDate = kind === 'date';
  const values = valuesOf(source, name, isDate);
  const sorted = Float64Array.from(counted.rows, (row) => values[row] + 0).sort();
  const distinct = sorted.filter((value, at) => at === 0 || value > sorted[at - 1]);
  const weights = tally(distinct.length, counted, (row) => countUpTo(distinct, values[row]) - 1);
  const reading = { ...(isDate && { isDate }), ...(unit && { unit }) };
  if (typeof merging === 'string' || !('bins' in merging)) {
    const points = Array.from(distinct);
    const levels = points.map((point) => namePoint(point, isDate));
    return {
      name,
      kind: 'category',
      levels,
      fused: { by: 'value', rows: weights, points, ...reading },
    };
  }
  const { bins } = merging;
  const points =
    typeof bins === 'number'
      ? quantileStarts(Float64Array.from(weights), bins).map((start) =>
          isDate ? distinct[start] : roundestCut(distinct[start - 1], distinct[start]),
        )
      : usedCuts(bins, distinct);
  const rows = tally(points.length + 1, counted, (row) => countUpTo(points, values[row]));
  const fused: FusedLevels = { by: 'bins', rows, points, ...reading };
  return { name, kind: 'category', levels: rows.map((_, bin) => nameBins(fused, bin, bin)), fused };
}

function inGivenOrder(name: string, levels: string[], order: readonly Label[]): string[] {
  const find = levelFinder(levels);
  const places = order.map((label) => find(String(label))).filter((place) => place >= 0);
  const listed = new Set(places);
  if (listed.size < places.length) {
    const twice = places.find((place, at) => places.indexOf(place) < at) as number;
    throw invalidInput(
      `The order of "${name}" lists ${listLabels([levels[twice]])} twice. List each level once.`,
    );
  }
  const lacking = levels.filter((_, place) => !listed.has(place));
  if (lacking.length === 0) return places.map((place) => levels[place]);
  throw invalidInput(
    `The order of "${name}" lacks ${listLabels(lacking)}. List every level of the column.`,
  );
}

/** For a column of labels. */
export function levelsOfLabels(
  audit: Audit,
  name: string,
  merging: Merging,
  counted: Counted,
): Required<Category> {
  const labels = audit.source.labels(name);
  const used = counted.rows.map((row) => labels[row]);
  const found = findLevels(name, used, audit.warn).sort(naturalOrder);
  const order = typeof merging === 'object' && 'order' in merging ? merging.order : undefined;
  const levels = order ? inGivenOrder(name, found, order) : found;
  const find = levelFinder(levels);
  const rows = tally(levels.length, counted, (row) => find(labels[row]));
  const by = order || merging === 'ordered' ? 'order' : merging === 'all' ? 'all' : 'edges';
  return {
    name,
    kind: 'category',
    levels,
    fused: { by, rows, ...(order && { order: order.map(String) }) },
  };
}

/** The level of the nearest value that was seen, or the lower of two. */
export function nearestPoint(points: readonly number[], value: number): number {
  const below = Math.max(countUpTo(points, value) - 1, 0);
  return points[below + 1] - value < value - points[below] ? below + 1 : below;
}

/** For a label that was not seen: the nearest level in the given order, or the one before it in natural order. Otherwise −1. */
export function neighbourOf({ levels, fused }: Category, label: string): number {
  if (fused?.by !== 'order') return -1;
  if (!fused.order) {
    return Math.max(
      levels.findLastIndex((level) => naturalOrder(level, label) < 0),
      0,
    );
  }
  const find = levelFinder(fused.order);
  return find(label) < 0 ? -1 : nearestPoint(levels.map(find), find(label));
}
