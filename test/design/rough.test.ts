import { describe, expect, it } from 'vitest';
import { withWorkspace } from '../../kernels/runtime/wasm/workspace.js';
import { denseMatrix } from '../../src/design/dense-matrix.js';
import { Design } from '../../src/design/design.js';
import { distance, largest, range, simulate } from '../support/regression.js';

const [ROWS, COLUMNS, CONSTANT] = [37, 11, 4];
const { X, y } = simulate(ROWS, COLUMNS, 7, 0.3);
const valueAt = (row, column) => (column === CONSTANT ? 3 : (X[row][column] + 50) * 10 ** column);

/** Aβ and Aᵀy, under other weights than the design was made with. */
function products(intercept, isRough) {
  return withWorkspace((workspace) => {
    const values = workspace.float64(
      range(ROWS * COLUMNS, (at) => valueAt(at % ROWS, Math.floor(at / ROWS))),
    );
    const matrix = denseMatrix({ values, rows: ROWS, columns: COLUMNS });
    const first = new Design(
      matrix,
      new Float64Array(ROWS).fill(1),
      { intercept, scales: true },
      workspace,
    );
    const weights = Float64Array.from(range(ROWS, (row) => row % 4));
    const design = (isRough ? first.roughened(workspace) : first).withWeights(weights, workspace);
    const [image, pulls] = [workspace.float64(ROWS), workspace.float64(COLUMNS)];
    design.multiply(workspace.float64(range(COLUMNS, (at) => at - 3)), image);
    design.multiplyTransposed(Float64Array.from(y), pulls);
    return {
      isRough: design.isRough,
      image: [...image],
      pulls: [...pulls],
      norms: [...design.squaredNorms],
    };
  });
}

describe('a design in float32', () => {
  it.each([true, false])('is centred anew under other weights, with intercept %s', (intercept) => {
    const [exact, rough] = [products(intercept, false), products(intercept, true)];
    expect([exact.isRough, rough.isRough]).toEqual([false, true]);
    expect(distance(rough.image, exact.image)).toBeLessThan(1e-6 * largest(exact.image));
    expect(distance(rough.pulls, exact.pulls)).toBeLessThan(1e-6 * largest(exact.pulls));
  });

  it('knows that a constant column is empty', () => {
    const { norms, pulls } = products(true, true);
    expect(norms.map((norm) => norm === 0)).toEqual(range(COLUMNS, (at) => at === CONSTANT));
    expect(Math.abs(pulls[CONSTANT])).toBe(0);
  });
});
