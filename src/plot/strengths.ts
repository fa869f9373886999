// How a grid of lambdas is laid along the axes of a chart.
import type * as Plot from '@observablehq/plot';
import { formatNumber } from '../core/display.js';
import type { GridPoint } from '../regression/types.js';

export type Strength = keyof GridPoint;

export const SYMBOLS: Record<Strength, string> = {
  lambda1: 'λ₁',
  lambda2: 'λ₂',
  lambda: 'λ',
  alpha: 'α',
};

const MOST_TICKS = 8;

export function distinctValues(points: readonly GridPoint[], strength: Strength): number[] {
  return [...new Set(points.map((point) => point[strength]!))].sort((left, right) => left - right);
}

/**
 * The grid's two strengths. The first goes along the axis, and is one that varies if either does.
 */
export function gridStrengths(points: readonly GridPoint[]): [along: Strength, across: Strength] {
  const [first, second]: Strength[] =
    points[0].alpha === undefined ? ['lambda1', 'lambda2'] : ['lambda', 'alpha'];
  const varies = (strength: Strength): boolean => distinctValues(points, strength).length > 1;
  const followsSecond = !varies(first) && (varies(second) || points[0][first] === 0);
  return followsSecond ? [second, first] : [first, second];
}

/** The points at which `across` has the given value, in ascending order of `along`. */
export function gridLine<Point extends GridPoint>(
  points: readonly Point[],
  [along, across]: [Strength, Strength],
  value: number,
): Point[] {
  return points
    .filter((point) => point[across] === value)
    .sort((left, right) => left[along]! - right[along]!);
}

export function describeStrength(point: GridPoint, strength: Strength): string {
  return `${SYMBOLS[strength]} = ${formatNumber(point[strength]!, 3)}`;
}

/** Ticks for a log scale: 1 and 3 times the powers of ten, or the powers alone if there are many. */
export function logTicks(low: number, high: number): number[] {
  const [first, last] = [low, high].map((end) => Math.floor(Math.log10(end)));
  const step = Math.ceil((last - first + 1) / MOST_TICKS);
  const leading = high / low < 300 ? [1, 3] : [1];
  const ticks = [];
  for (let power = last; power >= first; power -= step) {
    ticks.unshift(...leading.map((digit) => Number(`${digit}e${power}`)));
  }
  return ticks.filter((tick) => tick >= low && tick <= high);
}

/** Round ticks, or, for a short list or range, whichever of the values themselves are well apart. */
function strengthTicks(positive: number[]): number[] {
  const round = positive.length > MOST_TICKS ? logTicks(positive[0], positive.at(-1)!) : [];
  if (round.length >= 3) return round;
  const span = Math.log10(positive.at(-1)! / positive[0]);
  let last = -Infinity;
  return positive.filter((value) => {
    if (Math.log10(value) - last < span / MOST_TICKS) return false;
    last = Math.log10(value);
    return true;
  });
}

/** A logarithmic axis that also has a place for 0, a little before the smallest other value. */
export function strengthAxis(
  points: readonly GridPoint[],
  strength: Strength,
): { place(point: GridPoint): number; scale: Plot.ScaleOptions } {
  const values = distinctValues(points, strength);
  const positive = values.filter((value) => value > 0);
  const [low, high] = [positive[0] ?? 1, positive.at(-1) ?? 1].map(Math.log10);
  const zeroAt = low - ((high - low) / Math.min(positive.length, MOST_TICKS) || 1);
  const placeOf = (value: number): number => (value > 0 ? Math.log10(value) : zeroAt);
  const ticks = [...(values[0] === 0 ? [0] : []), ...strengthTicks(positive)];
  const labels = new Map(ticks.map((value) => [placeOf(value), formatNumber(value, 3)]));
  return {
    place: (point) => placeOf(point[strength]!),
    scale: {
      label: `${SYMBOLS[strength]} (log scale)`,
      ticks: [...labels.keys()],
      tickFormat: (at: number) => labels.get(at),
    },
  };
}
