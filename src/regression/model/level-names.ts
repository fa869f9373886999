// What the levels of a fused column of numbers or dates are called.
import { toDate } from '../../core/cells/calendar.js';
import { toCell } from '../../core/cells/cell.js';
import type { FusedLevels } from './fields.js';

export const namePoint = (point: number, isDate?: boolean): string =>
  String(isDate ? toCell(toDate(point)) : point);

/** The bins from `first` to `last`, as one interval. */
export function nameBins(
  { points = [], isDate }: FusedLevels,
  first: number,
  last: number,
): string {
  const [from, to] = [points[first - 1], points[last]].map((point) =>
    point === undefined ? undefined : namePoint(point, isDate),
  );
  if (from === undefined) return to === undefined ? 'any' : `< ${to}`;
  return to === undefined ? `>= ${from}` : `[${from}, ${to})`;
}
