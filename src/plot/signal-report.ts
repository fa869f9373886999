// The self-contained page that --report writes for segment.
import type { Cell } from '../core/display.js';
import { largestFirst, measureColumns, regionColumns } from '../denoise/signal/describe.js';
import type { Segment, Signal, SignalResult, SignalsResult } from '../denoise/signal/types.js';
import { type Drawing, facts, figure, heading, page, paragraph, table, WIDTH } from './html.js';
import { plotMap } from './map.js';
import { plotSharedBreaks } from './shared-breaks.js';
import { plotSignal } from './signal.js';

export interface DenoisedSignal {
  column: string;
  y: Signal;
  exposure?: Signal;
  result: SignalResult;
  positions?: Float64Array | Date[];
  groups?: readonly string[];
  /** A point's position or row as the file has it, if the other fields do not give that. */
  placeOf?(point: number): Cell;
  /** Which rows are outliers, as a sentence. */
  note?: string;
}

interface Report {
  name: string;
  signals: readonly DenoisedSignal[];
  /** The names of the columns that gave the positions and the groups. */
  positionLabel?: string;
  groupLabel?: string;
  shared?: SignalsResult;
  /** For signals on a graph. */
  map?: { names: readonly string[]; coordinates?: { name: string; values: Float64Array }[] };
}

/** A close-up leaves out each `tail` of the fit, has a `margin` in σ, and must enlarge by `zoom`. */
const CLOSE_UP = { tail: 0.01, margin: 5, zoom: 3 };

const xLabelOf = ({ groups }: DenoisedSignal, report: Report): string | undefined =>
  groups ? report.groupLabel : report.positionLabel;

/** A table's rows count from 1, and a position keeps all of its digits. */
function place({ positions, placeOf }: DenoisedSignal, index: number): Cell {
  return positions ? String(placeOf?.(index) ?? positions[index]) : (placeOf?.(index) ?? index + 1);
}

function segmentTable(signal: DenoisedSignal): string {
  const { result, positions, groups } = signal;
  const { value, ...measures } = measureColumns(result);
  return table(result.segments, {
    ...(groups && { group: ({ start }: Segment) => groups[start] }),
    [positions ? 'from' : 'first row']: ({ start }: Segment) => place(signal, start),
    [positions ? 'to' : 'last row']: ({ end }: Segment) => place(signal, end - 1),
    points: ({ start, end }) => end - start,
    [result.order > 1 ? 'mean' : 'value']: value,
    ...measures,
  });
}

/** The range of nearly all of the fit and its noise, if a few far segments would flatten that. */
function closeRange({ values, noise, loss }: SignalResult): [number, number] | undefined {
  if (!noise || loss) return undefined;
  const sorted = values.slice().sort();
  const between = (skipped: number): [number, number] => [
    sorted[skipped] - CLOSE_UP.margin * noise,
    sorted[sorted.length - 1 - skipped] + CLOSE_UP.margin * noise,
  ];
  const [whole, close] = [between(0), between(Math.floor(CLOSE_UP.tail * sorted.length))];
  return whole[1] - whole[0] > CLOSE_UP.zoom * (close[1] - close[0]) ? close : undefined;
}

async function signalSection(signal: DenoisedSignal, report: Report): Promise<string> {
  const { column, y, exposure, result, positions, groups, note } = signal;
  const { method, order, loss, lambda, noise, dispersion, segments, regions } = result;
  const labels = {
    xLabel: xLabelOf(signal, report),
    yLabel: exposure ? `${column}, as a rate` : column,
  };
  const chart =
    (yRange?: [number, number]): Drawing =>
    (size) =>
      plotSignal(y, result, { ...size, positions, groups, exposure, yRange, ...labels });
  const close = closeRange(result);
  const [across, down] = report.map?.coordinates ?? [];
  const map: Drawing = (size) =>
    plotMap(result, {
      ...size,
      x: across.values,
      y: down.values,
      xLabel: across.name,
      yLabel: down.name,
    });
  const fields = {
    ...{ method, order, loss, lambda, points: result.values.length },
    ...{ segments: segments.length || undefined, regions: regions?.length || undefined },
    ...{ noise, dispersion, outliers: result.outliers?.length },
    waves: result.hasWaves ? 'allowed for' : undefined,
  };
  return [
    heading(column),
    facts(fields, report.shared ? { ...result, warnings: [] } : result),
    across && (await figure(map, 'The fit at each node.', WIDTH)),
    await figure(chart(), 'The data, and the fit.', WIDTH),
    close && (await figure(chart(close), 'A close-up, with far values drawn at its edges.', WIDTH)),
    note && paragraph(note),
    segments.length > 0 && segmentTable(signal),
    regions?.length && table(largestFirst(regions), regionColumns(report.map?.names)),
  ]
    .filter(Boolean)
    .join('\n');
}

async function sharedSection(shared: SignalsResult, report: Report): Promise<string> {
  const [first] = report.signals;
  const { positions, groups } = first;
  const { method, lambda, breaks, signals } = shared;
  const names = report.signals.map(({ column }) => column);
  const xLabel = xLabelOf(first, report);
  const chart: Drawing = (size) =>
    plotSharedBreaks(shared, { ...size, positions, groups, names, xLabel });
  return [
    heading('Shared breaks'),
    facts({ method, lambda, samples: signals.length, breaks: breaks.length }, shared),
    await figure(
      chart,
      "Each sample's fit, as a shift from its median in units of its noise.",
      WIDTH,
    ),
    table(breaks, {
      ...(groups && { group: (point: number) => groups[point] }),
      [positions ? 'after' : 'after row']: (point: number) => place(first, point - 1),
      [positions ? 'before' : 'before row']: (point: number) => place(first, point),
    }),
  ].join('\n');
}

export async function signalReport(report: Report): Promise<string> {
  const { name, signals, shared, map } = report;
  const sections = signals.map((signal) => signalSection(signal, report));
  if (shared) sections.unshift(sharedSection(shared, report));
  return page(`${map ? 'Regions' : 'Segments'} of ${name}`, await Promise.all(sections));
}
