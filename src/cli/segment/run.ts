import { Fills } from '../../core/cells/fills.js';
import { writeAtomically } from '../../io/files.js';
import type { Table } from '../../io/table/table.js';
import { openTable } from '../columns.js';
import { checkDestinations } from '../destinations.js';
import { print, printJson, usageError, warn } from '../output.js';
import { startBackend } from '../solver.js';
import { fitEach, type Fits, fitShared, methodOptions } from './fit.js';
import type { SegmentFlags } from './flags.js';
import {
  describeSegments,
  describeShared,
  type Fitted,
  segmentsCsv,
  segmentsJson,
  valuesCsv,
} from './format.js';
import { describeRegions, nodesCsv, regionsCsv, regionsJson } from './format-regions.js';
import { type Nodes, readNodes } from './nodes.js';
import { inOrder, libraryPositions, type Places, readPlaces } from './places.js';
import { findRoles } from './roles.js';
import { isSegPath, segFormatter } from './seg-file.js';

/** How the fits along a line, or those on a graph, are written. */
interface Formats {
  describe(signal: Fitted): string;
  json(signal: Fitted): object;
  pieces(signals: Fitted[]): Buffer;
  values(signals: Fitted[]): Buffer;
}

function formatsFor(places: Places, nodes: Nodes | undefined, flags: SegmentFlags): Formats {
  if (nodes) {
    return {
      describe: (signal) => describeRegions(signal, nodes),
      json: (signal) => regionsJson(signal, nodes),
      pieces: (signals) => regionsCsv(signals, nodes),
      values: (signals) => nodesCsv(signals, nodes),
    };
  }
  return {
    describe: (signal) => describeSegments(signal, places, flags.breaks !== undefined),
    json: (signal) => segmentsJson(signal, places),
    pieces: (signals) => segmentsCsv(signals, places),
    values: (signals) => valuesCsv(signals, places),
  };
}

function printFits(
  { signals, shared }: Fits,
  formats: Formats,
  places: Places,
  flags: SegmentFlags,
): void {
  if (flags.json) {
    const results = signals.map(formats.json);
    printJson(shared ? { ...shared, signals: results } : results.length > 1 ? results : results[0]);
  } else if (shared) print(describeShared(signals, shared, places, flags.breaks !== undefined));
  else print(signals.map(formats.describe).join('\n\n'));
}

/** A column in the order of the fit. Nodes that only edges name are missing. */
function readPoints(table: Table, name: string, { rows }: Places, nodes?: Nodes): Float64Array {
  const values = table.column(name, { allowMissing: true });
  if (!nodes) return inOrder(values, rows);
  const padded = new Float64Array(nodes.names.length).fill(NaN);
  padded.set(values);
  return padded;
}

export async function runSegment(path: string, flags: SegmentFlags): Promise<void> {
  const { output, edges } = flags;
  if (edges === undefined && (flags.id ?? flags.coordinates) !== undefined) {
    throw usageError(
      '--id and --coordinates describe the nodes of a map. Give its edges with --edges.',
    );
  }
  if (edges !== undefined && output && isSegPath(output)) {
    throw usageError('A .seg file holds stretches of chromosomes. Write regions to a .csv file.');
  }
  await checkDestinations([path, edges], [output, flags.values, flags.report]);
  const table = await openTable(path, flags);
  const nodes = edges === undefined ? undefined : await readNodes(edges, table, flags);
  const roles = findRoles(table, flags, nodes?.column);
  const places = readPlaces(table, roles, flags);
  const formats = formatsFor(places, nodes, flags);
  if (output && isSegPath(output)) formats.pieces = segFormatter(path, table, roles, places);

  const fills = new Fills();
  const columns = new Map<string, Float64Array>();
  const read = (name: string): Float64Array => {
    if (!columns.has(name)) {
      columns.set(name, readPoints(table, name, places, nodes));
      fills.note(name, columns.get(name) as Float64Array);
    }
    return columns.get(name) as Float64Array;
  };
  const options = {
    ...methodOptions(flags),
    ...nodes?.options,
    groups: places.group?.labels,
    positions: places.position && libraryPositions(places.position),
    weights: roles.weights === undefined ? undefined : read(roles.weights),
  };
  const inputs = roles.signals.map((column, at) => ({
    column,
    y: read(column),
    exposure: roles.exposures && read(roles.exposures[at]),
  }));
  const coordinates = roles.coordinates?.map((name) => ({ name, values: read(name) }));
  const { position, rows } = places;
  if (position && !position.style) fills.note(position.name, position.values);
  warn(fills.describe(), table.file);

  await startBackend(flags);
  const fits = await (flags.shared ? fitShared : fitEach)(
    { table, roles, rows, inputs, options },
    flags,
  );
  printFits(fits, formats, places, flags);
  if (output && options.method === 'smooth') {
    warn([
      `A smooth fit has no segments, so ${output} has only a header. --values writes the fit.`,
    ]);
  }
  if (output) await writeAtomically(output, formats.pieces(fits.signals));
  if (flags.values) await writeAtomically(flags.values, formats.values(fits.signals));
  if (flags.report) {
    const { writeReport } = await import('./report.js');
    await writeReport(
      flags.report,
      table.file,
      fits,
      places,
      nodes && { names: nodes.names, coordinates },
    );
  }
}
