// X from its predictors' parts: as a flat array, or as compressed rows.

export interface DenseFeatures {
  data: Float64Array | Float32Array | Int8Array;
  rows: number;
  columns: number;
}

/** No row lists a column twice. */
export interface SparseFeatures extends DenseFeatures {
  indptr: Int32Array;
  indices: Int32Array;
}

/** A predictor's part of X, from the column `start` on. */
export type Encoded = { start: number } & (
  | { /** One for each row of the table. */ values: Float64Array }
  | { /** For each row of X, the level that is 1, or −1 for none. */ levels: Int32Array }
);

export function writeDense(part: Encoded, rows: number[], { data, columns }: DenseFeatures): void {
  for (let at = 0, cell = part.start; at < rows.length; at++, cell += columns) {
    if ('values' in part) data[cell] = part.values[rows[at]];
    else if (part.levels[at] >= 0) data[cell + part.levels[at]] = 1;
  }
}

/** `sparse` has a matrix with the table's rows, and for each of its columns a column of X, or −1. */
export function compressRows(
  encoded: Encoded[],
  rows: number[],
  columns: number,
  sparse?: { matrix: SparseFeatures; places: Int32Array },
): SparseFeatures {
  const room = (sparse?.matrix.data.length ?? 0) + encoded.length * rows.length;
  const [indices, data] = [new Int32Array(room), new Float64Array(room)];
  const indptr = new Int32Array(rows.length + 1);
  let count = 0;
  const add = (place: number, value: number): void => {
    if (place < 0 || value === 0) return;
    indices[count] = place;
    data[count++] = value;
  };
  rows.forEach((row, at) => {
    if (sparse) {
      const { matrix, places } = sparse;
      for (let entry = matrix.indptr[row]; entry < matrix.indptr[row + 1]; entry++)
        add(places[matrix.indices[entry]], matrix.data[entry]);
    }
    for (const part of encoded) {
      if ('values' in part) add(part.start, part.values[row]);
      else if (part.levels[at] >= 0) add(part.start + part.levels[at], 1);
    }
    indptr[at + 1] = count;
  });
  const trimmed = { indices: indices.subarray(0, count), data: data.subarray(0, count) };
  return { indptr, ...trimmed, rows: rows.length, columns };
}
