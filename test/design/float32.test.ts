import { describe, expect, it, onTestFinished } from 'vitest';
import { useThreads } from '../../kernels/runtime/wasm/runtime.js';
import { withWorkspace } from '../../kernels/runtime/wasm/workspace.js';
import { denseMatrix } from '../../src/design/dense-matrix.js';
import { Design } from '../../src/design/design.js';
import { distance, largest, range, simulate } from '../support/regression.js';

const [ROWS, COLUMNS, CONSTANT] = [37, 11, 4];
const { X, y } = simulate(ROWS, COLUMNS, 7, 0.3);
const valueAt = (row, column) => (column === CONSTANT ? 3 : (X[row][column] + 50) * 10 ** column);

/** Aβ and Aᵀy, under other weights than the design was made with. */
function products(intercept, isFloat32) {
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
    const design = (isFloat32 ? first.inFloat32(workspace) : first).withWeights(weights, workspace);
    const [image, pulls] = [workspace.float64(ROWS), workspace.float64(COLUMNS)];
    design.multiply(workspace.float64(range(COLUMNS, (at) => at - 3)), image);
    design.multiplyTransposed(Float64Array.from(y), pulls);
    return {
      isFloat32: design.isFloat32,
      image: [...image],
      pulls: [...pulls],
      norms: [...design.squaredNorms],
    };
  });
}

describe('a design in float32', () => {
  it.each([true, false])('is centred anew under other weights, with intercept %s', (intercept) => {
    const [exact, float32] = [products(intercept, false), products(intercept, true)];
    expect([exact.isFloat32, float32.isFloat32]).toEqual([false, true]);
    expect(distance(float32.image, exact.image)).toBeLessThan(1e-6 * largest(exact.image));
    expect(distance(float32.pulls, exact.pulls)).toBeLessThan(1e-6 * largest(exact.pulls));
  });

  it('gives the same products on one thread and on three', async () => {
    const [rows, columns] = [1301, 1503];
    const on = async (threads) => {
      await useThreads(threads);
      return withWorkspace((workspace) => {
        const values = workspace.float32(rows * columns);
        for (let at = 0; at < values.length; at++) values[at] = (at * 7919) % 101;
        const exact = new Design(
          denseMatrix({ values, rows, columns }),
          new Float64Array(rows).fill(1),
          { intercept: true, scales: true },
          workspace,
        );
        return [exact, exact.inFloat32(workspace)].map((design) => {
          const [image, pulls] = [workspace.float64(rows), workspace.float64(columns)];
          design.multiply(workspace.float64(range(columns, Math.sin)), image);
          design.multiplyTransposed(Float64Array.from(range(rows, Math.cos)), pulls);
          return [...image, ...pulls];
        });
      });
    };
    onTestFinished(() => useThreads());
    const [[exact, alone], [, shared]] = [await on(1), await on(3)];
    expect(distance(alone, exact)).toBeLessThan(1e-5 * largest(exact));
    expect(shared).toEqual(alone);
  });

  it('knows that a constant column is empty', () => {
    const { norms, pulls } = products(true, true);
    expect(norms.map((norm) => norm === 0)).toEqual(range(COLUMNS, (at) => at === CONSTANT));
    expect(Math.abs(pulls[CONSTANT])).toBe(0);
  });
});
