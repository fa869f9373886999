import {
  type Cell,
  formatCount,
  formatMembers,
  formatNumber,
  formatTable,
  plainText,
} from '../../core/display.js';
import { measureColumns } from '../../denoise/signal/describe.js';
import type { Segment, SignalResult } from '../../denoise/signal/types.js';
import { formatCsv } from '../../io/csv.js';
import { inFileOrder, type Places, showPosition } from './places.js';

/** A signal that has been fitted, with its points in the order of the fit. */
export interface Fitted {
  column: string;
  y: Float64Array;
  result: SignalResult;
}

type Columns = Record<string, (segment: Segment) => Cell>;

const SHOWN_SEGMENTS = 40;

/** `from` and `to` are the first and last position, or else row of data, counted from 1. */
function placeColumns({ rows, group, position, end: ends = position }: Places): Columns {
  const rowOf = (point: number): number => (rows?.[point] ?? point) + 1;
  return {
    ...(group && { group: ({ start }) => group.labels[start] }),
    from: ({ start }) => (position ? showPosition(position, start) : rowOf(start)),
    to: ({ end }) => (ends ? showPosition(ends, end - 1) : rowOf(end - 1)),
    points: ({ start, end }) => end - start,
  };
}

function outlierRows({ outliers }: SignalResult, { rows }: Places): number[] | undefined {
  return rows ? outliers?.map((point) => rows[point]).sort((a, b) => a - b) : outliers;
}

export function describeSegments(
  { column, y, result }: Fitted,
  places: Places,
  hasBreaks: boolean,
): string {
  const { segments, method, lambda } = result;
  const missing = y.filter(Number.isNaN).length;
  const points = formatCount(y.length, 'point') + (missing > 0 ? ` (${missing} missing)` : '');
  const how = `by ${method}${hasBreaks ? '' : ` with lambda ${formatNumber(lambda)}`}`;
  if (method === 'smooth') {
    return `${plainText(column)}: ${points}, ${how}\n\nA smooth fit has no segments. --values FILE and --json give its values.`;
  }
  const heading = `${plainText(column)}: ${formatCount(segments.length, 'segment')} in ${points}, ${how}`;
  const columns = { ...placeColumns(places), ...measureColumns(result) };
  const hint = segments.length > SHOWN_SEGMENTS ? ', which -o FILE and --json give' : '';
  const outliers = outlierRows(result, places)?.map((row) => row + 1) ?? [];
  return [
    heading,
    formatTable(segments, columns, SHOWN_SEGMENTS) + hint,
    outliers.length > 0 &&
      `${formatCount(outliers.length, 'outlier')}, left out of the levels: ${outliers.length > 1 ? 'rows' : 'row'} ${formatMembers(outliers)} of the data.`,
    result.hasWaves &&
      'Slow waves were taken out before the breaks were placed. With --lambda they stay.',
  ]
    .filter(Boolean)
    .join('\n\n');
}

export function segmentsJson({ column, result }: Fitted, places: Places): object {
  const columns = Object.entries(placeColumns(places));
  return {
    column,
    ...result,
    values: inFileOrder(result.values, places.rows),
    segments: result.segments.map((segment) => ({
      ...segment,
      ...Object.fromEntries(columns.map(([name, read]) => [name, read(segment)])),
    })),
    outliers: outlierRows(result, places),
    sortedRows: places.rows,
  };
}

export function segmentsCsv(signals: Fitted[], places: Places): Buffer {
  const segments = signals.flatMap(({ result }) => result.segments);
  const columns = { ...placeColumns(places), ...measureColumns(signals[0].result) };
  return formatCsv([
    ['column', signals.flatMap(({ column, result }) => result.segments.map(() => column))],
    ...Object.entries(columns).map(([name, read]): [string, Cell[]] => [name, segments.map(read)]),
  ]);
}

export function valuesCsv(signals: Fitted[], { rows, group, position }: Places): Buffer {
  const columns: [string, (point: number) => Cell][] = [];
  if (group) columns.push([group.name, (point) => group.labels[point]]);
  if (position) columns.push([position.name, (point) => showPosition(position, point)]);
  for (const { column, y, result } of signals) {
    columns.push([column, (point) => y[point]], [`${column}_fit`, (point) => result.values[point]]);
  }
  const { length } = signals[0].y;
  const points = rows && inFileOrder([...rows.keys()], rows);
  return formatCsv(
    columns.map(([name, read]) => [name, { length, at: (row) => read(points?.[row] ?? row) }]),
  );
}
