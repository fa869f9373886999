// Factors RᵀR of the sparse part of a system, which precondition the rest.
import { addMultiple, divideRows } from '../../kernels/host/linear-algebra/dense/index.js';
import type { SparseQr } from '../../kernels/host/linear-algebra/sparse-qr/index.js';
import type { WasmFloat64 } from '../../kernels/runtime/wasm/array.js';
import { withWorkspace } from '../../kernels/runtime/wasm/workspace.js';
import { addNormalProduct } from '../structures/sparse.js';
import type { SparseMatrix } from '../structures/types.js';

export type Triangle = Pick<SparseQr, 'solve' | 'solveTransposed'>;

/** b ← (RᵀMR)⁻¹b, where M is the identity unless it is given. */
export function solveAround(
  triangle: Triangle,
  middle: Pick<Triangle, 'solve'> | undefined,
  values: WasmFloat64,
): void {
  triangle.solveTransposed(values);
  middle?.solve(values);
  triangle.solve(values);
}

export function diagonalTriangle(roots: WasmFloat64): Triangle {
  const divide = (values: WasmFloat64, width = 1): void => divideRows(values, width, roots);
  return { solve: divide, solveTransposed: divide };
}

/**
 * R for diag(roots²) − VᵀV, where the rows of V (`reliefs`) share no column. With v such a row
 * divided by the roots, R⁻ᵀ is (I + kvvᵀ) diag(1/roots). The curvature along v is kept above
 * `least`.
 */
export function relievedTriangle(
  roots: WasmFloat64,
  reliefs: SparseMatrix,
  least: (row: number) => number,
): Triangle {
  const { rows, starts, indices, values } = reliefs;
  const diagonal = diagonalTriangle(roots);
  const vectors = values.map((value, at) => value / roots[indices[at]]);
  const gains = new Float64Array(rows).map((_, row) => {
    let [squares, floor] = [0, 0];
    for (let at = starts[row]; at < starts[row + 1]; at++) {
      squares += vectors[at] ** 2;
      floor += (vectors[at] / roots[indices[at]]) ** 2 * least(indices[at]);
    }
    const left = Math.sqrt(Math.max(1 - squares, floor, Number.EPSILON));
    return squares && (1 / left - 1) / squares;
  });
  const applyReliefs = (matrix: WasmFloat64, width: number): void => {
    if (width === 1)
      return addNormalProduct({ ...reliefs, values: vectors }, gains, matrix, matrix);
    const rowOf = (at: number): WasmFloat64 =>
      matrix.subarray(indices[at] * width, (indices[at] + 1) * width);
    withWorkspace((workspace) => {
      const sum = workspace.float64(width);
      for (let row = 0; row < rows; row++, sum.fill(0)) {
        for (let at = starts[row]; at < starts[row + 1]; at++)
          addMultiple(sum, vectors[at], rowOf(at));
        for (let at = starts[row]; at < starts[row + 1]; at++)
          addMultiple(rowOf(at), gains[row] * vectors[at], sum);
      }
    });
  };
  return {
    solve(vector) {
      applyReliefs(vector, 1);
      diagonal.solve(vector);
    },
    solveTransposed(matrix, width = 1) {
      diagonal.solveTransposed(matrix, width);
      applyReliefs(matrix, width);
    },
  };
}
