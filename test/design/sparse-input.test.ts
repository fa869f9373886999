import { describe, expect, it } from 'vitest';
import { crossValidate, dawClusteredLasso, fit } from '../../src/index.js';
import { distance, range } from '../support/regression.js';
import { compress, sparseCounts } from '../support/sparse.js';

const { X: counts, y } = sparseCounts(24, 7, 0.4);
// An empty row, an empty column and a constant one.
const X = counts.map((row, at) => [...row.map((value) => (at === 3 ? 0 : value)), 0, 0.1]);
const plain = compress(X);
const options = { lambda1: 2, standardize: true };

function withRows(rewrite) {
  const rows = range(plain.rows, (row) => {
    const places = range(plain.indptr[row + 1] - plain.indptr[row], (at) => plain.indptr[row] + at);
    return rewrite(places.map((at) => [plain.indices[at], plain.data[at]]));
  });
  return {
    ...plain,
    indptr: range(plain.rows + 1, (row) => rows.slice(0, row).flat().length),
    indices: rows.flat().map(([column]) => column),
    data: rows.flat().map(([, value]) => value),
  };
}

const indexedBy = (convert) => ({
  ...plain,
  indptr: convert(plain.indptr),
  indices: convert(plain.indices),
});

describe('compressed rows', () => {
  it.each([
    ['plain arrays', plain],
    ['Int32Array', indexedBy((list) => Int32Array.from(list))],
    ['a view', indexedBy((list) => Int32Array.of(9, ...list).subarray(1))],
    ['BigInt64Array', indexedBy((list) => BigInt64Array.from(list, BigInt))],
    ['arrays of bigints', indexedBy((list) => list.map(BigInt))],
    ['unsorted indices', withRows((entries) => entries.toReversed())],
    ['repeats', withRows((entries) => [...entries, ...entries].map(([at, x]) => [at, x / 2]))],
    ['explicit zeros', withRows((entries) => [[7, 0], ...entries, [2, 0]])],
    ['repeats that cancel', withRows((entries) => [[7, 5], ...entries, [7, -5]])],
  ])('fit and predict as the dense matrix does, given %s', async (_, sparse) => {
    const before = structuredClone(sparse);
    const [model, dense] = [await fit(sparse, y, options), await fit(X, y, options)];
    expect(dense.df).toBeGreaterThan(2);
    expect(distance(model.coefficients, dense.coefficients)).toBeLessThan(1e-12);
    expect([...model.coefficients.slice(-2)]).toEqual([0, 0]);
    expect(distance(model.predict(sparse), dense.predict(X))).toBeLessThan(1e-12);
    expect(sparse).toEqual(before);
  });

  it.each([
    ['booleans', (data) => data.map(Boolean)],
    ['Uint8Array', (data) => Uint8Array.from(data)],
    ['BigInt64Array', (data) => BigInt64Array.from(data, BigInt)],
  ])('take their data as %s', async (_, convert) => {
    const marks = counts.map((row) => row.map(Math.sign));
    const sparse = compress(marks);
    const model = await fit({ ...sparse, data: convert(sparse.data) }, y, options);
    const dense = await fit(marks, y, options);
    expect(distance(model.coefficients, dense.coefficients)).toBeLessThan(1e-12);
  });

  it('may have no entries at all', async () => {
    const empty = { indptr: [0, 0, 0, 0], indices: [], data: [], rows: 3, columns: 2 };
    const { model } = await crossValidate(empty, [1, 2, 6], { folds: 3, standardize: true });
    expect([...model.predict(empty)]).toEqual([3, 3, 3]);
  });

  const good = { indptr: [0, 2, 3], indices: [0, 2, 1], data: [1, 2, 3], rows: 2, columns: 3 };
  it.each([
    [{ indptr: [1, 3, 4] }, /indptr\[0\] is 1, but must be 0/],
    [{ indptr: [0, 4, 3] }, /indptr\[2\] is 3, but must be a whole number no less than the 4/],
    [{ indptr: [0, 1.5, 3] }, /indptr\[1\] is 1.5/],
    [{ indptr: [0, 1, 2] }, /indptr ends at 2, but must end at 3/],
    [{ indptr: [0, 1, 2, 3] }, /needs 3, one more than the rows. If these are compressed columns/],
    [{ format: 'csc' }, /Convert it to rows/],
    [{ indptr: undefined }, /it lacks X.indptr/],
    [{ indices: undefined }, /X.indices must be an array/],
    [{ data: undefined }, /X.data must be an array/],
    [{ indices: [0, 1] }, /indices has 2 values, but needs 3/],
    [{ indices: [0, 3, 1] }, /indices\[1\] \(in row 0\) is 3, but must be a column from 0 to 2/],
    [{ indices: [0, 2, -1] }, /indices\[2\] \(in row 1\) is -1/],
    [{ indices: BigInt64Array.of(0n, 2n ** 32n, 1n) }, /indices\[1\] \(in row 0\) is 4294967296/],
    [{ data: [1, NaN, 3] }, /data\[1\] \(row 0, column 2, counted from 0\) is NaN/],
    [{ data: [1, 2, '3'] }, /data\[2\] \(row 1, column 1/],
    [{ data: [1e308, 1e308, 3], indices: [0, 0, 1] }, /column 0 of X are too large/],
    [{ rows: undefined, shape: [2, 3] }, /X.rows must be/],
  ])('are refused with %o', async (fault, message) => {
    await expect(fit({ ...good, ...fault }, [1, 2], options)).rejects.toMatchObject({
      code: 'INVALID_INPUT',
      message: expect.stringMatching(message),
    });
  });
});

describe('a matrix that would take 16 GB if it were dense', () => {
  const [rows, columns] = [20_000, 100_000];
  const indptr = Int32Array.from({ length: rows + 1 }, (_, row) => row);
  const indices = indptr.slice(0, rows).map((row) => 1000 * (row % 100));
  const large = { indptr, indices, data: new Uint8Array(rows).fill(1), rows, columns };
  const response = Float64Array.from(indices, (column) => Number(column === 7000));

  it('is fitted, centred and standardised', async () => {
    const model = await fit(large, response, { lambda1: 500, standardize: true });
    // With one column in use, its coefficient is 1 − λ₁/(n · its standard deviation).
    expect(model.clusters.map(({ members }) => members)).toEqual([[7000]]);
    expect(model.coefficients[7000]).toBeCloseTo(1 - 500 / (rows * Math.sqrt(0.01 * 0.99)), 10);
  });

  it.each([
    [/^The bar penalty/, { penalty: 'bar' }],
    [/^The fused-bar penalty/, { penalty: 'fused-bar' }],
    [/not a graph/, { penalty: 'fused-lasso', structure: { kind: 'chain', order: 2 } }],
    [/^Solver "fista"/, { solver: 'fista' }],
    [/^The DAW procedure/, undefined],
  ])('is refused by what needs it dense: %s', async (subject, own) => {
    const error = await (
      own ? fit(large, response, { lambda1: 1, ...own }) : dawClusteredLasso(large, response)
    ).catch((thrown) => thrown);
    expect(error.code).toBe('TOO_LARGE');
    expect(error.message).toMatch(subject);
    expect(error.message).toMatch(/needs X dense.*50 million values/);
  });
});
