import { describe, expect, it } from 'vitest';
import { SparseQr } from '../../../../kernels/host/linear-algebra/sparse-qr/index.js';
import { withWorkspace } from '../../../../kernels/runtime/wasm/workspace.js';
import { seededRandom } from '../../../../src/core/random.js';
import {
  differenceMatrix,
  multiply,
  multiplyTransposed,
  readStructure,
} from '../../../../src/structures/index.js';

const build = async (structure, count) =>
  differenceMatrix(await readStructure(structure, { count, of: 'x' }));

describe('sparse QR', () => {
  it('solves the normal equations of random matrices, sparse to dense', async () => {
    const random = seededRandom(2);
    for (let trial = 0; trial < 60; trial++) {
      const size = 1 + trial;
      const density = random.uniform() ** 3;
      const rows = Array.from({ length: Math.floor(3 * size * random.uniform()) }, () =>
        Array.from({ length: size }, () => (random.uniform() < density ? random.normal() : 0)),
      );
      const matrix = await build({ kind: 'matrix', rows }, size);
      withWorkspace((workspace) => {
        const scales = workspace.float64(rows.map(() => random.uniform()));
        const diagonal = workspace.float64(size).fill(0.5);
        const x = Array.from({ length: size }, random.normal);
        const scaled = multiply(matrix, x).map((value, row) => value * scales[row] ** 2);
        const b = workspace.float64(multiplyTransposed(matrix, scaled).map((v, j) => v + x[j] / 4));
        const qr = new SparseQr(workspace, matrix);
        expect(qr.factor(scales, diagonal)).toBe(size);
        qr.solveTransposed(b);
        qr.solve(b);
        expect([...b]).toEqual(x.map((value) => expect.closeTo(value, 10)));
      });
    }
  });

  it('refuses at once a row so long that the factor would be dense', async () => {
    const matrix = await build({ kind: 'matrix', rows: [Array(9000).fill(1)] }, 9000);
    expect(() => withWorkspace((workspace) => new SparseQr(workspace, matrix))).toThrow(
      /fewer non-zeros/,
    );
  });

  it.each([
    [{ kind: 'grid', shape: [9, 11] }, 98],
    [{ kind: 'pairs' }, 98],
    [{ kind: 'chain', order: 3 }, 96],
    [
      {
        kind: 'graph',
        edges: [
          [0, 1],
          [1, 2],
          [2, 0],
          [5, 6],
          [6, 5],
        ],
      },
      3,
    ],
  ])('finds the rank of %j', async (structure, rank) => {
    const matrix = await build(structure, 99);
    withWorkspace((workspace) => {
      const ones = workspace.float64(matrix.rows).fill(1);
      expect(new SparseQr(workspace, matrix).factor(ones, workspace.float64(99), 1e-10)).toBe(rank);
    });
  });
});
