// The self-contained page that --report writes for segment.
import type { Cell } from '../core/display.js';
import { measureColumns } from '../denoise/signal/describe.js';
import type { Segment, Signal, SignalResult } from '../denoise/signal/types.js';
import { facts, figure, heading, page, table, WIDTH } from './html.js';
import { plotSignal } from './signal.js';

export interface DenoisedSignal {
  column: string;
  y: Signal;
  result: SignalResult;
  positions?: Float64Array | Date[];
  groups?: readonly string[];
  /** A point's position or row as the file has it, where that is not plain from the above. */
  placeOf?(point: number): Cell;
}

/** The names of the columns that gave the positions and the groups. */
interface AxisLabels {
  positionLabel?: string;
  groupLabel?: string;
}

async function signalSection(signal: DenoisedSignal, labels: AxisLabels): Promise<string> {
  const { column, y, result, positions, groups, placeOf } = signal;
  const { method, order, lambda, segments } = result;
  const xLabel = groups ? labels.groupLabel : labels.positionLabel;
  const chart = await figure(
    (size) => plotSignal(y, result, { ...size, positions, groups, xLabel, yLabel: column }),
    'The data, and the fit.',
    WIDTH,
  );
  // A table's rows count from 1, and a position keeps all of its digits.
  const place = (index: number): Cell =>
    positions ? String(placeOf?.(index) ?? positions[index]) : (placeOf?.(index) ?? index + 1);
  const { value, ...measures } = measureColumns(result);
  const columns: Record<string, (segment: Segment) => Cell> = {
    ...(groups && { group: ({ start }: Segment) => groups[start] }),
    [positions ? 'from' : 'first row']: ({ start }: Segment) => place(start),
    [positions ? 'to' : 'last row']: ({ end }: Segment) => place(end - 1),
    points: ({ start, end }) => end - start,
    [order > 1 ? 'mean' : 'value']: value,
    ...measures,
  };
  const count = segments.length || undefined;
  const fields = { method, order, lambda, points: result.values.length, segments: count };
  return [
    heading(column),
    facts({ ...fields, outliers: result.outliers?.length }, result),
    chart,
    ...(count ? [table(segments, columns)] : []),
  ].join('\n');
}

export async function signalReport(
  report: AxisLabels & { name: string; signals: readonly DenoisedSignal[] },
): Promise<string> {
  const sections = report.signals.map((signal) => signalSection(signal, report));
  return page(`Segments of ${report.name}`, await Promise.all(sections));
}
