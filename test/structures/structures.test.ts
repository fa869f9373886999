import * as tf from '@tensorflow/tfjs';
import { describe, expect, it } from 'vitest';
import {
  differenceMatrix,
  multiply,
  multiplyTransposed,
  readStructure,
} from '../../src/structures/index.js';

const read = (structure, count) => readStructure(structure, { count, of: 'the columns of X' });
const unit = (size, at) => Array.from({ length: size }, (_, index) => Number(index === at));

async function dense(structure, size) {
  const checked = await read(structure, size);
  const matrix = differenceMatrix(checked);
  expect(matrix.rows).toBe(checked.rowCount);
  return Array.from({ length: matrix.rows }, (_, row) => [
    ...multiplyTransposed(matrix, unit(matrix.rows, row)),
  ]);
}

const edgesOf = (rows) => rows.map((row) => [row.indexOf(-1), row.indexOf(1)].join(''));

describe('structures', () => {
  it('takes differences within groups only', async () => {
    const groups = ['a', 'a', 'a', 'b', 'c', 'c', 'c'];
    expect(await dense({ kind: 'chain', order: 2, groups }, 7)).toEqual([
      [1, -2, 1, 0, 0, 0, 0],
      [0, 0, 0, 0, 1, -2, 1],
    ]);
  });

  it.each([1, 2, 3, 4])('follows the recursion for uneven positions at order %i', async (order) => {
    const positions = [0, 0.5, 2, 2.25, 5, 6, 9];
    const x = [3, -1, 4, 1, -5, 9, 2];
    const difference = (values) => values.slice(1).map((value, i) => value - values[i]);
    let expected = difference(x);
    for (let k = 1; k < order; k++) {
      expected = difference(expected.map((v, i) => (v * k) / (positions[i + k] - positions[i])));
    }
    const matrix = differenceMatrix(await read({ kind: 'chain', order, positions }, 7));
    expect([...multiply(matrix, x)]).toEqual(expected.map((value) => expect.closeTo(value, 10)));
  });

  it('orders the edges of grids and pairs', async () => {
    const grid = await dense({ kind: 'grid', shape: [2, 3] }, 6);
    expect(edgesOf(grid)).toEqual(['01', '12', '34', '45', '03', '14', '25']);
    const pairs = await dense({ kind: 'pairs' }, 4);
    expect(edgesOf(pairs)).toEqual(['01', '02', '03', '12', '13', '23']);
    expect((await read({ kind: 'grid', shape: [2, 3, 4] }, 24)).rowCount).toBe(12 + 16 + 18);
  });

  it('keeps a row for repeated, reversed and self edges', async () => {
    const edges = [
      [0, 1],
      [1, 1],
      [1, 0],
    ];
    expect(await dense({ kind: 'graph', edges }, 2)).toEqual([
      [-1, 1],
      [0, 0],
      [1, -1],
    ]);
  });

  it('reads a matrix in every form', async () => {
    const rows = [
      [1, 0, -2],
      [0, 0, 0],
    ];
    const sparse = [
      { indices: [2, 0, 2], values: [-1, 1, -1] },
      { indices: [], values: [] },
    ];
    for (const form of [
      rows,
      sparse,
      { data: rows.flat(), rows: 2, columns: 3 },
      tf.tensor(rows),
    ]) {
      expect(await dense({ kind: 'matrix', rows: form }, 3)).toEqual(rows);
    }
  });

  it('counts all pairs without building them', async () => {
    const pairs = await read({ kind: 'pairs' }, 1e6);
    expect(pairs.rowCount).toBe(499_999_500_000);
    expect(() => differenceMatrix(pairs)).toThrow(/limit/);
  });

  it.each([
    ['chain', /must be an object/],
    [{ kind: 'chian' }, /Did you mean "chain"/],
    [{ kind: 'chain', oder: 2 }, /Did you mean "order"/],
    [{ kind: 'chain', order: 1.5 }, /structure.order must be a whole number/],
    [{ kind: 'chain', positions: [0, 2, 1] }, /positions\[2\] is 1, after 2/],
    [{ kind: 'chain', order: 2, positions: [0, 1, 1] }, /strictly/],
    [{ kind: 'chain', groups: [1, 1] }, /2 labels, but needs 3/],
    [{ kind: 'chain', groups: [1, null, 1] }, /groups\[1\] is null/],
    [{ kind: 'grid', shape: [2, 2] }, /4 cells, but needs 3/],
    [{ kind: 'graph', edges: [[0, 3]] }, /edges\[0\]\[1\] is 3, which is out of range/],
    [{ kind: 'graph', edges: [[0, 1, 2]] }, /fusionWeights/],
    [{ kind: 'matrix', rows: [[1, 2]] }, /rows\[0\] has 2 values, but needs 3/],
    [{ kind: 'matrix', rows: [[1, NaN, 2]] }, /rows\[0\]\[1\] is NaN/],
    [{ kind: 'matrix', rows: [{ indices: [-1], values: [1] }] }, /indices\[0\] is -1/],
    [{ kind: 'matrix' }, /structure.rows must be/],
  ])('refuses %j', async (structure, message) => {
    await expect(read(structure, 3)).rejects.toThrow(message);
  });
});
