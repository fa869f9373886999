import { Fills } from '../../core/cells/fills.js';
import { denoiseSignal, type SignalOptions } from '../../denoise/signal/index.js';
import { writeAtomically } from '../../io/files.js';
import { locateError, openTable } from '../columns.js';
import { checkDestinations } from '../destinations.js';
import { print, printJson, reportOutcome, warn } from '../output.js';
import { commonOptions, startBackend } from '../solver.js';
import type { SegmentFlags } from './flags.js';
import { describeSegments, type Fitted, segmentsCsv, segmentsJson, valuesCsv } from './format.js';
import { inOrder, libraryPositions, type Places, readPlaces, showPosition } from './places.js';
import { findRoles } from './roles.js';
import { isSegPath, segFormatter } from './seg-file.js';

async function writeReport(
  path: string,
  name: string,
  fitted: Fitted[],
  { rows, position, group }: Places,
): Promise<void> {
  const { signalReport } = await import('../../plot/signal-report.js');
  const positions = position && libraryPositions(position);
  const signals = fitted.map((signal) => ({
    ...signal,
    positions,
    placeOf: (point: number) =>
      position ? showPosition(position, point) : (rows?.[point] ?? point) + 1,
    groups: group?.labels,
  }));
  await writeAtomically(
    path,
    await signalReport({ name, signals, positionLabel: position?.name, groupLabel: group?.name }),
  );
}

function methodOptions(flags: SegmentFlags): SignalOptions {
  const { lambda, sparsity, order, minLength, breaks } = flags;
  const isPlain = [lambda, flags.criterion, order, sparsity].every((flag) => flag === undefined);
  const method = flags.method ?? (isPlain || (minLength ?? breaks) !== undefined ? 'steps' : 'tv');
  // SURE, the library's default, aims at the least error, and pays with many spurious segments.
  const wantsBic = lambda === undefined && method !== 'smooth' && method !== 'steps';
  const criterion = flags.criterion ?? (wantsBic ? 'bic' : undefined);
  return { method, lambda, criterion, sparsity, order, minLength, breaks };
}

export async function runSegment(path: string, flags: SegmentFlags): Promise<void> {
  const { output } = flags;
  await checkDestinations([path], [output, flags.values, flags.report]);
  const table = await openTable(path, flags);
  const roles = findRoles(table, flags);
  const places = readPlaces(table, roles, flags);
  const formatSegments =
    output && isSegPath(output)
      ? segFormatter(path, table, roles, places)
      : (fitted: Fitted[]) => segmentsCsv(fitted, places);
  const fills = new Fills();
  const read = (name: string): Float64Array => {
    const values = table.column(name, { allowMissing: true });
    fills.note(name, values);
    return inOrder(values, places.rows);
  };
  const options = {
    ...methodOptions(flags),
    groups: places.group?.labels,
    positions: places.position && libraryPositions(places.position),
    weights: roles.weights === undefined ? undefined : read(roles.weights),
  };
  const inputs = roles.signals.map((column) => ({ column, y: read(column) }));
  const { position } = places;
  if (position && !position.style) fills.note(position.name, position.values);
  warn(fills.describe(), table.file);

  await startBackend(flags);
  const signals: Fitted[] = [];
  for (const { column, y } of inputs) {
    const result = await denoiseSignal(y, { ...options, ...commonOptions(flags, column) }).catch(
      (error) => {
        throw locateError(error, table, { y: column, weights: roles.weights }, places.rows);
      },
    );
    reportOutcome(result, inputs.length > 1 ? column : undefined);
    signals.push({ column, y, result });
  }

  if (flags.json) {
    const results = signals.map((signal) => segmentsJson(signal, places));
    printJson(results.length > 1 ? results : results[0]);
  } else {
    const hasBreaks = flags.breaks !== undefined;
    print(signals.map((signal) => describeSegments(signal, places, hasBreaks)).join('\n\n'));
  }
  if (output && options.method === 'smooth') {
    warn([
      `A smooth fit has no segments, so ${output} has only a header. --values writes the fit.`,
    ]);
  }
  if (output) await writeAtomically(output, formatSegments(signals));
  if (flags.values) await writeAtomically(flags.values, valuesCsv(signals, places));
  if (flags.report) await writeReport(flags.report, table.file, signals, places);
}
