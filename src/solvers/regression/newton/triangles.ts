// Factors RᵀR of the sparse part of a face's Newton system.
import { divideRows } from '../../../../kernels/host/linear-algebra/dense/index.js';
import type { SparseQr } from '../../../../kernels/host/linear-algebra/sparse-qr/index.js';
import type { WasmFloat64 } from '../../../../kernels/runtime/wasm/array.js';
import type { Workspace } from '../../../../kernels/runtime/wasm/workspace.js';
import type { Face } from './face.js';

export type Triangle = Pick<SparseQr, 'solve' | 'solveTransposed'>;

/**
 * A diagonal entry of R that holds its coefficient at 0: above any real entry, yet with a square
 * that float64 holds.
 */
const PINNED = 1e120;

export function diagonalTriangle(roots: WasmFloat64): Triangle {
  const divide = (values: WasmFloat64, width = 1): void => divideRows(values, width, roots);
  return { solve: divide, solveTransposed: divide };
}

/** One plan over all coefficients serves every face without ties, with those outside the face pinned. */
export function restrictedTriangle(
  plan: SparseQr,
  rowScales: WasmFloat64,
  { rows, columns, indices }: Face,
  roots: Float64Array,
  workspace: Workspace,
): Triangle {
  const diagonal = workspace.float64(columns).fill(PINNED);
  for (let row = 0; row < rows; row++) diagonal[indices[row]] = roots[row];
  plan.factor(rowScales, diagonal);
  const onAll = (values: WasmFloat64, width: number, solve: (whole: WasmFloat64) => void): void => {
    if (rows === columns) return solve(values);
    const whole = workspace.float64(columns * width);
    for (let row = 0; row < rows; row++) {
      for (let at = 0; at < width; at++)
        whole[indices[row] * width + at] = values[row * width + at];
    }
    solve(whole);
    for (let row = 0; row < rows; row++) {
      for (let at = 0; at < width; at++)
        values[row * width + at] = whole[indices[row] * width + at];
    }
    workspace.release(whole);
  };
  return {
    solve: (values) => onAll(values, 1, (whole) => plan.solve(whole)),
    solveTransposed: (values, width = 1) =>
      onAll(values, width, (whole) => plan.solveTransposed(whole, width)),
  };
}
