import { formatNumber, formatTable } from '../../../src/core/display.js';

export const ofKind = (records, kind) => records.filter((record) => record.kind === kind);

export const isSameProblem = (a, b) => a.job === b.job && String(a.size) === String(b.size);

/** JSON has turned any NaN into null. */
export const figure = (value) => formatNumber(Number((value ?? NaN).toPrecision(3)));

export const time = (seconds) =>
  seconds < 1 ? `${figure(1000 * seconds)} ms` : `${figure(seconds)} s`;

export const percent = (share) => `${figure(100 * share)}%`;

/** What a figure was measured on. The table of devices names each in full. */
export const place = ({ on, isGpu }) => (isGpu ? on : `${on} (no GPU)`);

export const problemOf = ({ job, size }) => `${job} ${size.join('×')}`;

/** A table under its title, or nothing if it has no rows. */
export function section(title, rows, columns) {
  return rows.length > 0 ? [`${title}\n${formatTable(rows, columns, Infinity)}`] : [];
}
