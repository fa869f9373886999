import type { Outcome } from './run.js';

export type Cell = string | number;

/** Node's hook for `console.log` and the REPL. Being a registered symbol, it needs no import. */
const INSPECT = Symbol.for('nodejs.util.inspect.custom');

const COLUMN_GAP = '  ';

/** Whole numbers in full, others to `digits` significant digits, never losing a whole digit. */
export function formatNumber(value: number, digits = 4): string {
  const size = Math.abs(value);
  if (value === 0 || !Number.isFinite(value)) return String(value);
  if (size < 1e-4 || size >= 1e15) return Number(value.toPrecision(digits)).toExponential();
  if (size >= 10 ** digits) return value.toFixed(0);
  return String(Number(value.toPrecision(digits)));
}

/** As in "1 cluster" and "1,200 clusters". */
export function formatCount(count: number, noun: string, plural = `${noun}s`): string {
  // The first use of Intl takes 10 ms, a twentieth of a small command.
  const digits = Number.isSafeInteger(count)
    ? String(count).replace(/\B(?=(\d{3})+$)/g, ',')
    : count.toLocaleString('en-US');
  return `${digits} ${count === 1 ? noun : plural}`;
}

/** A user's text on one line, without the control characters that terminals obey and XML forbids. */
export function plainText(text: string): string {
  return text.replace(/[\p{Cc}\p{Cs}\u202a-\u202e\u2066-\u2069\ufffe\uffff]+/gu, ' ');
}

/** Ascending indices as runs, such as "a, c … h", by name where there are names. */
export function formatMembers(
  members: ArrayLike<number>,
  names?: readonly string[],
  maxRuns = 6,
): string {
  const nameAt = (at: number): string => plainText(names?.[members[at]] ?? String(members[at]));
  const runs: string[] = [];
  let start = 0;
  while (start < members.length && runs.length < maxRuns) {
    let last = start;
    while (members[last + 1] === members[last] + 1) last++;
    // A short run is spelt out: "a … c" would hide a name and save no room.
    if (last - start < 3) last = start;
    runs.push(last > start ? `${nameAt(start)} … ${nameAt(last)}` : nameAt(start));
    start = last + 1;
  }
  const rest = members.length - start;
  return runs.join(', ') + (rest > 0 ? ` and ${rest} more` : '');
}

export function formatCell(cell: Cell): string {
  return typeof cell === 'number' ? formatNumber(cell) : plainText(cell);
}

function alignRows(rows: readonly (readonly Cell[])[], isRightAligned: boolean[]): string {
  const texts = rows.map((row) => row.map(formatCell));
  const widths = isRightAligned.map((_, column) =>
    texts.reduce((width, row) => Math.max(width, row[column].length), 0),
  );
  const pad = (text: string, column: number): string =>
    isRightAligned[column] ? text.padStart(widths[column]) : text.padEnd(widths[column]);
  return texts.map((row) => row.map(pad).join(COLUMN_GAP).trimEnd()).join('\n');
}

/** Columns under their headers, numbers to the right. Only the items shown are turned into rows. */
export function formatTable<Item>(
  items: readonly Item[],
  columns: Record<string, (item: Item, index: number) => Cell>,
  maxRows = 12,
): string {
  const readers = Object.values(columns);
  const rows = items.slice(0, maxRows).map((item, at) => readers.map((read) => read(item, at)));
  const isNumeric = readers.map((_, column) => rows.some((row) => typeof row[column] === 'number'));
  const table = alignRows([Object.keys(columns), ...rows], isNumeric);
  const rest = items.length - rows.length;
  return rest > 0 ? `${table}\n… and ${formatCount(rest, 'more row')}` : table;
}

/** One "label  value" line for each field that has a value. */
export function formatFields(fields: Record<string, Cell | undefined>): string {
  const rows = Object.entries(fields).filter((row): row is [string, Cell] => row[1] !== undefined);
  return alignRows(rows, [false, false]);
}

export const withWarnings = (text: string, warnings: readonly string[]): string =>
  [text, ...warnings.map((warning) => `Warning: ${plainText(warning)}`)].join('\n');

/** How a result was reached, and a line for each warning. */
export function formatOutcome({ converged, iterations, backend, warnings }: Outcome): string {
  const verdict = converged ? 'Converged in' : 'NOT converged after';
  return withWarnings(
    `${verdict} ${formatCount(iterations, 'iteration')} on ${backend}.`,
    warnings,
  );
}

/** JSON would write a typed array as an object, with a key for each element. */
function withPlainArrays(value: unknown): unknown {
  if (ArrayBuffer.isView(value)) return Array.from(value as Float64Array);
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([name, field]) => [
      name,
      field?.toJSON ? field : withPlainArrays(field),
    ]),
  );
}

/**
 * Makes a result print as `describe` says and survive `JSON.stringify`, and returns it; a class's
 * prototype serves too. The hooks are not enumerable, so comparing and spreading never see them.
 */
export function printable<Result extends object>(
  result: Result,
  describe: (result: Result) => string,
): Result {
  if (!('toJSON' in result)) {
    Object.defineProperty(result, 'toJSON', {
      configurable: true,
      writable: true,
      value(this: Result) {
        return withPlainArrays(this);
      },
    });
  }
  return Object.defineProperty(result, INSPECT, {
    configurable: true,
    value(this: Result) {
      return describe(this);
    },
  });
}
