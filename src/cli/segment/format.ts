import {
  type Cell,
  formatCount,
  formatMembers,
  formatNumber,
  formatTable,
  plainText,
} from '../../core/display.js';
import { measureColumns } from '../../denoise/signal/describe.js';
import type { Segment, SignalResult, SignalsResult } from '../../denoise/signal/types.js';
import { formatCsv } from '../../io/csv.js';
import { inFileOrder, type Places, showPosition } from './places.js';

/** A signal that has been fitted, with its points in the order of the fit. */
export interface Fitted {
  column: string;
  y: Float64Array;
  exposure?: Float64Array;
  result: SignalResult;
}

type Columns = Record<string, (segment: Segment) => Cell>;

const SHOWN_SEGMENTS = 40;
const SHOWN_SAMPLES = 6;
const WAVES =
  'The noise has slow waves, which were not taken for steps. With --lambda they may be.';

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

export function shortTable<Item>(
  items: Item[],
  columns: Parameters<typeof formatTable<Item>>[1],
): string {
  const hint = items.length > SHOWN_SEGMENTS ? ', which -o FILE and --json give' : '';
  return formatTable(items, columns, SHOWN_SEGMENTS) + hint;
}

function describeMethod({ method, lambda, loss }: SignalResult, hasBreaks: boolean): string {
  const under = loss ? ` under the ${loss} loss` : '';
  return `by ${method}${under}${hasBreaks ? '' : ` with lambda ${formatNumber(lambda)}`}`;
}

export function describeFit({ column, y, result }: Fitted, hasBreaks = false): string {
  const { segments, regions, method } = result;
  const missing = y.filter(Number.isNaN).length;
  const points =
    formatCount(y.length, regions ? 'node' : 'point') +
    (missing > 0 ? ` (${missing} missing)` : '');
  const how = describeMethod(result, hasBreaks);
  const piece = regions ? 'region' : 'segment';
  if (method === 'smooth') {
    return `${plainText(column)}: ${points}, ${how}\n\nA smooth fit has no ${piece}s. --values FILE and --json give its values.`;
  }
  return `${plainText(column)}: ${formatCount((regions ?? segments).length, piece)} in ${points}, ${how}`;
}

export function describeOutliers(
  result: SignalResult,
  places: Places,
  most?: number,
): string | undefined {
  const rows = outlierRows(result, places)?.map((row) => row + 1) ?? [];
  if (rows.length === 0) return undefined;
  return `${formatCount(rows.length, 'outlier')}, left out of the levels: ${rows.length > 1 ? 'rows' : 'row'} ${formatMembers(rows, undefined, most)} of the data.`;
}

/** A paragraph for each thing that was found. */
export function describeNoise(result: SignalResult, places: Places): string[] {
  const { noise, dispersion, loss, hasWaves } = result;
  const size = dispersion
    ? `${formatNumber(dispersion, 3)} times the variance that the ${loss} loss implies`
    : noise && `a standard deviation of ${formatNumber(noise, 3)}`;
  return [
    size ? `The noise has ${size}.` : undefined,
    describeOutliers(result, places),
    hasWaves ? WAVES : undefined,
  ].filter((text) => text !== undefined);
}

export function describeSegments(signal: Fitted, places: Places, hasBreaks: boolean): string {
  const { result } = signal;
  const columns = { ...placeColumns(places), ...measureColumns(result) };
  const table = result.method === 'smooth' ? [] : [shortTable(result.segments, columns)];
  return [describeFit(signal, hasBreaks), ...table, ...describeNoise(result, places)].join('\n\n');
}

export function describeShared(
  signals: Fitted[],
  { breaks }: SignalsResult,
  places: Places,
  hasBreaks: boolean,
): string {
  const [{ y, result }] = signals;
  const columns: Parameters<typeof formatTable<Segment>>[1] = placeColumns(places);
  for (const { column, result: own } of signals.slice(0, SHOWN_SAMPLES)) {
    // The leading space keeps a whole-number key from sorting first, and a key such as "from" from
    // replacing a column.
    columns[` ${plainText(column)}`] = (_, at) => own.segments[at].value;
  }
  const rest = signals.length - SHOWN_SAMPLES;
  const samples: Parameters<typeof formatTable<Fitted>>[1] = {
    sample: ({ column }) => column,
    missing: (signal) => signal.y.filter(Number.isNaN).length,
    noise: (signal) => signal.result.noise ?? NaN,
  };
  if (result.method === 'steps') {
    samples['rows of outliers'] = (signal) =>
      formatMembers((outlierRows(signal.result, places) ?? []).map((row) => row + 1));
  }
  return [
    `${formatCount(signals.length, 'sample')}: ${formatCount(breaks.length, 'shared break')} in ${formatCount(y.length, 'point')}, ${describeMethod(result, hasBreaks)}`,
    shortTable(result.segments, columns),
    rest > 0 && `-o FILE and --json give the levels of ${formatCount(rest, 'more sample')}.`,
    formatTable(signals, samples, SHOWN_SEGMENTS),
    result.hasWaves && WAVES,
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
