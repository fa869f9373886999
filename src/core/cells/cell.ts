/** Text as it stands in a table, or a number that was stored as one. */
export type Cell = string | number;

export function textOf(cell: Cell | undefined): string {
  return String(cell ?? '').trim();
}

export function isBlank(cell: Cell | undefined): boolean {
  return typeof cell !== 'number' && (cell === undefined || cell.trim() === '');
}

const REMEMBERED_CELLS = 10_000;

/** Memoises `read`, for as long as few cells are distinct. */
export function remembering<Value>(read: (cell: Cell) => Value): (cell: Cell) => Value {
  const known = new Map<Cell, Value>();
  return (cell) => {
    // With this many distinct cells, repeats are rare and a lookup would only add work.
    if (known.size === REMEMBERED_CELLS) return read(cell);
    if (known.has(cell)) return known.get(cell) as Value;
    const value = read(cell);
    known.set(cell, value);
    return value;
  };
}

/** Any value of a table in memory. Null, undefined and an invalid Date are blank. */
export function toCell(value: unknown): Cell {
  if (typeof value === 'number') return value;
  if (!(value instanceof Date)) return String(value ?? '');
  return Number.isNaN(value.getTime()) ? '' : value.toISOString().replace('T00:00:00.000Z', '');
}
