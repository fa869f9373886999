import { describe, expect, it } from 'vitest';
import { withScope } from '../../src/core/run.js';
import { storeMatrix } from '../../src/design/dense-matrix.js';
import { Design } from '../../src/design/design.js';
import { inWorkspace } from '../../src/structures/index.js';

const run = { checkpoint: async () => {} };
const valueAt = (row, column) => ((row * 31 + column * 17) % 201) - 100;

function viewOf(Type, rows, columns) {
  const data = new Type(rows * columns).map((_, at) =>
    valueAt(Math.floor(at / columns), at % columns),
  );
  return { name: 'X', rows, columns, source: { data } };
}

describe.each([Int8Array, Float32Array, Float64Array])('a dense X of %o', (Type) => {
  it('is stored column after column, over several blocks and a short last one', () =>
    withScope(async ({ workspace }) => {
      const [rows, columns] = [Math.ceil(2500 / Type.BYTES_PER_ELEMENT), 1001];
      const { stored } = await storeMatrix(viewOf(Type, rows, columns), workspace, run);
      const wrong = stored.values.findIndex(
        (value, at) => value !== valueAt(at % rows, Math.floor(at / rows)),
      );
      expect([stored.values.constructor, wrong]).toEqual([Type, -1]);
    }));

  it('gives the sum of a large group of columns, in every stretch of rows', () =>
    withScope(async ({ workspace }) => {
      const [rows, columns] = [2051, 140];
      const matrix = await storeMatrix(viewOf(Type, rows, columns), workspace, run);
      const weights = new Float64Array(rows).map((_, row) => (1 + (row % 3)) ** 2);
      const design = new Design(matrix, weights, { intercept: false, scales: false }, workspace);
      const indices = new Int32Array(columns).map((_, at) => at);
      const starts = Int32Array.of(0, 1, columns);
      const groups = {
        rows: 2,
        columns,
        starts,
        indices,
        values: new Float64Array(columns).fill(2),
      };
      const gathered = workspace.float64(2 * rows);
      design.gather(inWorkspace(groups, workspace), gathered);
      const expected = gathered.map((_, at) => {
        const [row, members] = [at % rows, at < rows ? [0] : indices.subarray(1)];
        return 2 * (1 + (row % 3)) * members.reduce((sum, one) => sum + valueAt(row, one), 0);
      });
      expect(gathered.findIndex((value, at) => value !== expected[at])).toBe(-1);
    }));
});

it.each([
  [Float32Array, 0, 0, NaN],
  [Float32Array, 600, 1000, -Infinity],
  [Float64Array, 300, 7, Infinity],
  [Float64Array, 600, 1000, NaN],
])('names a value of a %o in row %i, column %i that is %f', (Type, row, column, value) =>
  withScope(async ({ workspace }) => {
    const view = viewOf(Type, 601, 1001);
    view.source.data[row * 1001 + column] = value;
    await expect(storeMatrix(view, workspace, run)).rejects.toThrow(`X[${row}][${column}]`);
  }),
);
