import { denoiseSignal } from '../../denoise/signal/index.js';
import { writeAtomically } from '../../io/files.js';
import { listNames } from '../../io/names.js';
import type { Table } from '../../io/table/table.js';
import { locateError, openTable, pickColumn, pickColumns, requireLabels } from '../columns.js';
import { checkDestinations } from '../destinations.js';
import { print, printJson, reportOutcome, usageError } from '../output.js';
import { commonOptions, startBackend } from '../solver.js';
import type { SegmentFlags } from './flags.js';
import {
  type Axis,
  describeSegments,
  type Fitted,
  segmentsCsv,
  segmentsJson,
  valuesCsv,
} from './format.js';

/** The one column of numbers that has no other role. */
function onlySignal(table: Table, taken: (string | undefined)[]): string[] {
  const free = table.columns.filter((name) => !taken.includes(name));
  const candidates = free.length === 1 ? free : free.filter((name) => !table.isText(name));
  if (candidates.length === 1) return candidates;
  throw usageError(`Name the signal with --column. ${table.file} has ${listNames(table.columns)}.`);
}

async function writeReport(
  path: string,
  name: string,
  fitted: Fitted[],
  axis: Axis,
): Promise<void> {
  const { signalReport } = await import('../../plot/report.js');
  const { position, group } = axis;
  const signals = fitted.map((signal) => ({
    ...signal,
    positions: position?.values,
    groups: group?.labels,
  }));
  await writeAtomically(
    path,
    await signalReport({ name, signals, positionLabel: position?.name, groupLabel: group?.name }),
  );
}

export async function runSegment(path: string, flags: SegmentFlags): Promise<void> {
  await checkDestinations([path], [flags.output, flags.values, flags.report]);
  const table = await openTable(path, flags);
  const roles = [flags.group, flags.position, flags.weights].map((text) => pickColumn(table, text));
  const [group, position, weights] = roles;
  const columns = flags.column ? pickColumns(table, flags.column) : onlySignal(table, roles);
  const axis: Axis = {
    group: group ? { name: group, labels: requireLabels(table, group) } : undefined,
    position: position ? { name: position, values: table.column(position) } : undefined,
  };
  const { method, lambda, sparsity, order } = flags;
  // SURE, the library's default, aims at the least error, and pays with many spurious segments.
  const wantsSegments = lambda === undefined && method !== 'smooth';
  const criterion = flags.criterion ?? (wantsSegments ? 'bic' : undefined);
  const options = {
    ...{ method, lambda, criterion, sparsity, order },
    groups: axis.group?.labels,
    positions: axis.position?.values,
    weights: weights ? table.column(weights) : undefined,
  };
  const inputs = columns.map((column) => ({
    column,
    y: table.column(column, { allowMissing: true }),
  }));

  await startBackend(flags);
  const signals: Fitted[] = [];
  for (const { column, y } of inputs) {
    const result = await denoiseSignal(y, { ...options, ...commonOptions(flags, column) }).catch(
      (error) => {
        throw locateError(error, table, { y: column, positions: position, weights });
      },
    );
    reportOutcome(result, columns.length > 1 ? column : undefined);
    signals.push({ column, y, result });
  }

  if (flags.json) {
    const results = signals.map((signal) => segmentsJson(signal, axis));
    printJson(results.length > 1 ? results : results[0]);
  } else print(signals.map((signal) => describeSegments(signal, axis)).join('\n\n'));
  if (flags.output) await writeAtomically(flags.output, segmentsCsv(signals, axis));
  if (flags.values) await writeAtomically(flags.values, valuesCsv(signals, axis));
  if (flags.report) await writeReport(flags.report, table.file, signals, axis);
}
