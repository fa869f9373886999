// X from a source that holds some of its columns sparse.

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

/**
 * Some rows of a sparse matrix, beside the dense features of the same rows. `origins` has for each
 * column of X a column of the matrix, or undefined for the next of the dense ones.
 */
export function joinFeatures(
  matrix: SparseFeatures,
  rows: number[],
  dense: DenseFeatures,
  origins: (number | undefined)[],
): SparseFeatures {
  const places = new Int32Array(matrix.columns).fill(-1);
  const densePlaces: number[] = [];
  origins.forEach((origin, place) => {
    if (origin === undefined) densePlaces.push(place);
    else places[origin] = place;
  });
  const room = matrix.data.length + dense.data.length;
  const [indices, data] = [new Int32Array(room), new Float64Array(room)];
  const indptr = new Int32Array(rows.length + 1);
  let count = 0;
  const add = (place: number, value: number): void => {
    if (place < 0 || value === 0) return;
    indices[count] = place;
    data[count++] = value;
  };
  rows.forEach((row, at) => {
    for (let entry = matrix.indptr[row]; entry < matrix.indptr[row + 1]; entry++)
      add(places[matrix.indices[entry]], matrix.data[entry]);
    densePlaces.forEach((place, column) => add(place, dense.data[at * dense.columns + column]));
    indptr[at + 1] = count;
  });
  const trimmed = { indices: indices.subarray(0, count), data: data.subarray(0, count) };
  return { indptr, ...trimmed, rows: rows.length, columns: origins.length };
}
