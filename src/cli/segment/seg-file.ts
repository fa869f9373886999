// The SEG format of IGV and DNAcopy: one line a segment, with both ends included and counted from 1.
import { basename } from 'node:path';
import { type Cell, plainText } from '../../core/display.js';
import { formatCsv } from '../../io/csv.js';
import type { Table } from '../../io/table/table.js';
import { usageError, warn } from '../output.js';
import type { Fitted } from './format.js';
import { inOrder, type Places } from './places.js';
import { isCnvkit, isKnownFormat, type Roles } from './roles.js';

const HEADER = ['ID', 'chrom', 'loc.start', 'loc.end', 'num.mark', 'seg.mean'];

export function isSegPath(path: string): boolean {
  return /\.seg$/i.test(path);
}

/** Checks, before any work, that the table has what the format needs. */
export function segFormatter(
  path: string,
  table: Table,
  roles: Roles,
  { rows, group, position, end: named }: Places,
): (signals: Fitted[]) => Buffer {
  if (!group || !position || position.style) {
    throw usageError(
      'A .seg file places each segment on a chromosome. Name the column of chromosomes with --group and that of base pairs with --position, or write a .csv file.',
    );
  }
  if (roles.end && !named && !isKnownFormat(table)) {
    warn([
      `${table.file}: "${roles.end}" was taken for the ends of intervals. Name them with --end.`,
    ]);
  }
  const ends = roles.end ? inOrder(table.column(roles.end), rows) : position.values;
  const weights =
    roles.weights && inOrder(table.column(roles.weights, { allowMissing: true }), rows);
  const isSample = isCnvkit(table);
  const shift = Number(isSample && /^start$/i.test(position.name));
  // A .cnr file holds one sample, and is named after it.
  const sample =
    isSample && roles.signals.length === 1 && path !== '-'
      ? basename(path).replace(/\.\w+(\.gz)?$/, '')
      : undefined;

  return (signals) => {
    const lines: Cell[][] = signals.flatMap(({ column, y, result }) =>
      result.segments.flatMap(({ start, end, value }) => {
        const marks = y
          .subarray(start, end)
          .filter((one, at) => !Number.isNaN(one) && !(weights && weights[start + at] === 0));
        if (marks.length === 0) return [];
        const names = [sample ?? column, group.labels[start]].map(plainText);
        const last = ends.subarray(start, end).reduce((most, one) => Math.max(most, one));
        return [[...names, position.values[start] + shift, last, marks.length, value]];
      }),
    );
    return formatCsv(
      HEADER.map((name, at) => [name, lines.map((cells) => cells[at])]),
      '\t',
    );
  };
}
