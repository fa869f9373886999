// From entries in any order to compressed rows.

export interface Entries {
  rowOf: Int32Array;
  columnOf: Int32Array;
  values: Float64Array;
}

/** Compressed sparse rows, in which each row's columns rise and none is repeated. */
export interface SortedRows {
  /** Where each row starts in `indices` and `data`, followed by their length. */
  indptr: Int32Array;
  /** The column of each value, counted from 0. */
  indices: Int32Array;
  /** The stored values. */
  data: Float64Array;
  /** The number of rows. */
  rows: number;
  /** The number of columns. */
  columns: number;
}

/** A stable counting sort of some places, by keys below `limit`. */
function sortedBy(keys: Int32Array, limit: number, places: Int32Array): Int32Array {
  const next = new Int32Array(limit + 1);
  for (let at = 0; at < places.length; at++) next[keys[places[at]] + 1]++;
  for (let key = 0; key < limit; key++) next[key + 1] += next[key];
  const sorted = new Int32Array(places.length);
  for (let at = 0; at < places.length; at++) sorted[next[keys[places[at]]]++] = places[at];
  return sorted;
}

/** Repeats are summed. */
export function compressEntries(
  { rowOf, columnOf, values }: Entries,
  rows: number,
  columns: number,
): SortedRows {
  const places = rowOf.map((_, at) => at);
  const order = sortedBy(rowOf, rows, sortedBy(columnOf, columns, places));
  const indptr = new Int32Array(rows + 1);
  const [indices, data] = [new Int32Array(order.length), new Float64Array(order.length)];
  let count = 0;
  for (let row = 0, at = 0; row < rows; indptr[++row] = count) {
    for (; at < order.length && rowOf[order[at]] === row; at++) {
      const column = columnOf[order[at]];
      if (count === indptr[row] || indices[count - 1] !== column) indices[count++] = column;
      data[count - 1] += values[order[at]];
    }
  }
  const trimmed = { indices: indices.subarray(0, count), data: data.subarray(0, count) };
  return { indptr, ...trimmed, rows, columns };
}
