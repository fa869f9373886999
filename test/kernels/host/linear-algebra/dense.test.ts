import { expect, it } from 'vitest';
import {
  divideRows,
  factorCholesky,
  multiplyDense,
  multiplyDenseTransposed,
  rowProducts,
  rowSquares,
  solveCholesky,
  transpose,
} from '../../../../kernels/host/linear-algebra/dense/index.js';
import { withWorkspace } from '../../../../kernels/runtime/wasm/workspace.js';
import { seededRandom } from '../../../../src/core/random.js';
import { distance, dot, range } from '../../../support/regression.js';

const random = seededRandom(2);

it.each([
  [1, 1],
  [2, 3],
  [7, 12],
  [70, 301],
  [133, 270],
])('multiplies and solves with a %i × %i matrix', (rows, columns) =>
  withWorkspace((workspace) => {
    const A = range(rows, () => range(columns, random.normal));
    const x = range(rows, (at) => (at % 5 < 3 ? random.normal() : 0));
    const [matrix, products] = [workspace.float64(A.flat()), workspace.float64(rows * rows)];
    rowProducts(matrix, rows, columns, products);
    expect(
      distance(
        products,
        A.flatMap((a) => A.map((b) => dot(a, b))),
      ),
    ).toBeLessThan(1e-11);

    const [image, back] = [workspace.float64(columns), workspace.float64(rows)];
    multiplyDenseTransposed(matrix, rows, columns, workspace.float64(x), image);
    expect(
      distance(
        image,
        range(columns, (at) =>
          dot(
            x,
            A.map((row) => row[at]),
          ),
        ),
      ),
    ).toBeLessThan(1e-12);
    multiplyDense(matrix, rows, columns, image, back);
    factorCholesky(products, rows);
    solveCholesky(products, rows, back);
    expect(distance(back, x)).toBeLessThan(1e-11);
  }),
);

it.each([
  [1, 1],
  [19, 3],
  [333, 1001],
])('transposes, squares and divides the rows of a %i × %i matrix', (rows, columns) =>
  withWorkspace((workspace) => {
    const A = range(rows, () => range(columns, random.normal));
    const [matrix, turned] = [workspace.float64(A.flat()), workspace.float64(rows * columns)];
    transpose(matrix, rows, columns, turned);
    expect(distance(turned, range(columns, (at) => A.map((row) => row[at])).flat())).toBe(0);

    const [squares, expected] = [workspace.float64(rows), A.map((row) => dot(row, row))];
    rowSquares(matrix, columns, squares);
    expect(distance(squares, expected)).toBeLessThan(1e-10);
    divideRows(matrix, columns, squares);
    const divided = A.flatMap((row, at) => row.map((value) => value / expected[at]));
    expect(distance(matrix, divided)).toBeLessThan(1e-12);
  }),
);
