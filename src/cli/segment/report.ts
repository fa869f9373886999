import { writeAtomically } from '../../io/files.js';
import { signalReport } from '../../plot/signal-report.js';
import type { Fits } from './fit.js';
import { describeOutliers } from './format.js';
import type { Nodes } from './nodes.js';
import { libraryPositions, type Places, showPosition } from './places.js';

/** A page has room for many more outliers than a terminal. */
const LISTED_OUTLIERS = 500;

export async function writeReport(
  path: string,
  name: string,
  { signals, shared }: Fits,
  places: Places,
  map?: Pick<Nodes, 'names'> & { coordinates?: { name: string; values: Float64Array }[] },
): Promise<void> {
  const { rows, position, group } = places;
  const positions = position && libraryPositions(position);
  const sections = signals.map((signal) => ({
    ...signal,
    positions,
    placeOf: (point: number) =>
      position ? showPosition(position, point) : (rows?.[point] ?? point) + 1,
    groups: group?.labels,
    note: describeOutliers(signal.result, places, LISTED_OUTLIERS),
  }));
  const labels = { positionLabel: position?.name, groupLabel: group?.name };
  await writeAtomically(
    path,
    await signalReport({ name, signals: sections, shared, map, ...labels }),
  );
}
