import {
  type Cell,
  formatCount,
  formatNumber,
  formatTable,
  plainText,
} from '../../core/display.js';
import type { Segment, SignalResult } from '../../denoise/signal/types.js';
import { formatCsv } from '../../io/csv.js';

/** A signal that has been fitted. */
export interface Fitted {
  column: string;
  y: Float64Array;
  result: SignalResult;
}

/** Where the points lie, with the names of the columns that say so. */
export interface Axis {
  group?: { name: string; labels: string[] };
  position?: { name: string; values: Float64Array };
}

const SHOWN_SEGMENTS = 40;

/** `from` and `to` are the first and last position, or else row of data, counted from 1. */
function placeOf({ start, end }: Segment, { group, position }: Axis): Record<string, Cell> {
  return {
    ...(group && { group: group.labels[start] }),
    from: position?.values[start] ?? start + 1,
    to: position?.values[end - 1] ?? end,
    points: end - start,
  };
}

function segmentColumns(axis: Axis): [string, (segment: Segment) => Cell][] {
  const keys = [...(axis.group ? ['group'] : []), 'from', 'to', 'points'];
  return [
    ...keys.map((key): [string, (segment: Segment) => Cell] => [
      key,
      (segment) => placeOf(segment, axis)[key],
    ]),
    ['value', ({ value }) => value],
  ];
}

export function describeSegments({ column, y, result }: Fitted, axis: Axis): string {
  const { segments, method, lambda } = result;
  const missing = y.filter(Number.isNaN).length;
  const points = formatCount(y.length, 'point') + (missing > 0 ? ` (${missing} missing)` : '');
  const heading = `${plainText(column)}: ${formatCount(segments.length, 'segment')} in ${points}, by ${method} with lambda ${formatNumber(lambda)}`;
  const table = formatTable(segments, Object.fromEntries(segmentColumns(axis)), SHOWN_SEGMENTS);
  const hint = segments.length > SHOWN_SEGMENTS ? ', which -o FILE and --json give' : '';
  return `${heading}\n\n${table}${hint}`;
}

export function segmentsJson({ column, result }: Fitted, axis: Axis): object {
  const segments = result.segments.map((segment) => ({ ...segment, ...placeOf(segment, axis) }));
  return { column, ...result, segments };
}

export function segmentsCsv(signals: Fitted[], axis: Axis): string {
  const segments = signals.flatMap(({ result }) => result.segments);
  return formatCsv([
    ['column', signals.flatMap(({ column, result }) => result.segments.map(() => column))],
    ...segmentColumns(axis).map(([name, read]): [string, Cell[]] => [name, segments.map(read)]),
  ]);
}

export function valuesCsv(signals: Fitted[], { group, position }: Axis): string {
  const columns: [string, ArrayLike<Cell>][] = [];
  if (group) columns.push([group.name, group.labels]);
  if (position) columns.push([position.name, position.values]);
  for (const { column, y, result } of signals) {
    columns.push([column, y], [`${column}_fit`, result.values]);
  }
  return formatCsv(columns);
}
