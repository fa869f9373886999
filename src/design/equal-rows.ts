// Finds the equal rows of an X that repeats many, as one of categories does.
import type { StoredColumns } from '../../kernels/host/regression/design/index.js';
import type { Workspace } from '../../kernels/runtime/wasm/workspace.js';
import { spreadIndices } from '../core/statistics.js';
import { sumOver } from '../core/vector.js';
import { matrixOf } from './store.js';
import type { DesignMatrix } from './types.js';

/** A shorter X is cheap anyway, and a wider one seldom repeats a row. */
const [FEWEST_ROWS, FEWEST_ROWS_PER_COLUMN] = [1000, 10];
/** Finding them pays if at most this share of the rows is left. */
const WORTHWHILE = 0.5;
/**
 * The size of a column's sample. If all its values differ, the column is continuous, and rows will
 * not repeat.
 */
const SAMPLE = 64;

function spanOf({ rows, pattern }: StoredColumns, column: number): [start: number, end: number] {
  return pattern
    ? [pattern.starts[column], pattern.starts[column + 1]]
    : [column * rows, (column + 1) * rows];
}

function holdsMeasurements(stored: StoredColumns, column: number): boolean {
  const [start, end] = spanOf(stored, column);
  if (end - start < WORTHWHILE * stored.rows) return false;
  const sample = spreadIndices(SAMPLE, end - start).map((at) => stored.values[start + at]);
  return new Set(sample).size === SAMPLE;
}

/** Splits sets of equal rows by one column after another, and gives up once there are over `most`. Zeros cost nothing. */
function labelRows(stored: StoredColumns, most: number): Int32Array | undefined {
  const { rows, columns, values, pattern } = stored;
  const labels = new Int32Array(rows);
  const sizes = [rows];
  for (let column = 0, count = 1; column < columns; column++) {
    const [start, end] = spanOf(stored, column);
    // For each value in this column, the new label of the rows that had each old one.
    const splits = new Map<number, Map<number, number>>();
    for (let at = start; at < end; at++) {
      if (values[at] === 0) continue;
      const row = pattern ? pattern.indices[at] : at - start;
      let split = splits.get(values[at]);
      if (!split) splits.set(values[at], (split = new Map()));
      const old = labels[row];
      let label = split.get(old);
      if (label === undefined) {
        split.set(old, (label = sizes.push(0) - 1));
        count++;
      }
      sizes[(labels[row] = label)]++;
      if (--sizes[old] === 0) count--;
    }
    if (count > most) return undefined;
  }
  return labels;
}

/** A copy of some rows, in rising order. */
export function selectRows(
  stored: StoredColumns,
  chosen: Int32Array,
  workspace: Workspace,
): DesignMatrix {
  const { columns, values: all, pattern } = stored;
  const rows = chosen.length;
  if (!pattern) {
    const values = workspace.uninitialised(
      all.constructor as Float64ArrayConstructor,
      rows * columns,
    );
    for (let column = 0; column < columns; column++)
      for (let at = 0; at < rows; at++)
        values[column * rows + at] = all[column * stored.rows + chosen[at]];
    return matrixOf({ values, rows, columns });
  }
  const places = new Int32Array(stored.rows).fill(-1);
  chosen.forEach((row, at) => (places[row] = at));
  const entries = sumOver(pattern.starts[columns], (at) =>
    Number(places[pattern.indices[at]] >= 0),
  );
  const [starts, indices] = [workspace.int32(columns + 1), workspace.int32(entries)];
  const values = workspace.float64(entries);
  for (let column = 0, kept = 0; column < columns; starts[++column] = kept) {
    for (let at = pattern.starts[column]; at < pattern.starts[column + 1]; at++) {
      if (places[pattern.indices[at]] < 0) continue;
      indices[kept] = places[pattern.indices[at]];
      values[kept++] = all[at];
    }
  }
  return matrixOf({ values, rows, columns, pattern: { starts, indices } });
}

function findEqualRows(stored: StoredColumns): Int32Array | undefined {
  const { rows, columns } = stored;
  if (rows < Math.max(FEWEST_ROWS, FEWEST_ROWS_PER_COLUMN * columns)) return undefined;
  for (let column = 0; column < columns; column++)
    if (holdsMeasurements(stored, column)) return undefined;
  return labelRows(stored, WORTHWHILE * rows);
}

/** All the folds of a cross-validation share one X. */
const known = new WeakMap<object, Int32Array | undefined>();

/** A label for each row, which equal rows share. Undefined if too few repeat to gain from it. */
export function labelEqualRows(stored: StoredColumns): Int32Array | undefined {
  if (!known.has(stored.values)) known.set(stored.values, findEqualRows(stored));
  return known.get(stored.values);
}
