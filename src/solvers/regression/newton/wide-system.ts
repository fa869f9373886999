// The Newton system of a face with more clusters than there are rows, in memory linear in the clusters.
//
// With Z = UAᵀ, the sparse part of K as RᵀR, and W = R⁻ᵀZ, Woodbury's identity gives
// (RᵀR + ZZᵀ)⁻¹ = R⁻¹(I − W(I + WᵀW)⁻¹Wᵀ)R⁻ᵀ. Q's term −mean · 11ᵀ is a last update of rank one.
import {
  addMultiple,
  dot,
  factorCholesky,
  multiplyDense,
  multiplyDenseTransposed,
  rowProducts,
  solveCholesky,
  transpose,
} from '../../../../kernels/host/linear-algebra/dense/index.js';
import type { WasmFloat64 } from '../../../../kernels/runtime/wasm/array.js';
import type { Workspace } from '../../../../kernels/runtime/wasm/workspace.js';
import type { Quadratic } from '../../../penalties/types.js';
import type { FaceSystem } from './face-system.js';
import type { Triangle } from './triangles.js';

/** The identity cancels about ε/this of each step, which later steps then correct. */
const SMALLEST_SHIFT = 1e-12;

/** Sums WᵀW over blocks of W's rows, so that only one block at a time is held transposed. */
export function innerProducts(
  w: WasmFloat64,
  size: number,
  rows: number,
  workspace: Workspace,
): WasmFloat64 {
  const blockSize = Math.min(size, 1000);
  const block = workspace.uninitialised(Float64Array, blockSize * rows);
  const part = workspace.uninitialised(Float64Array, rows * rows);
  const sum = workspace.float64(rows * rows);
  for (let top = 0; top < size; top += blockSize) {
    const height = Math.min(blockSize, size - top);
    transpose(w.subarray(top * rows), height, rows, block);
    rowProducts(block, rows, height, part);
    addMultiple(sum, 1, part);
  }
  return sum;
}

/** The steps that depend on the form of K's sparse part. Each is given the roots of K's diagonal term. */
export interface SparsePart {
  factor(roots: WasmFloat64): Triangle;
  /** WᵀW */
  innerProducts(w: WasmFloat64, roots: WasmFloat64): WasmFloat64;
}

/** `gathered` is Z, size × rows, and becomes W. */
export function wideSystem(
  gathered: WasmFloat64,
  size: number,
  shift: number,
  sparsePart: SparsePart,
  workspace: Workspace,
  quadratic?: Quadratic,
): FaceSystem {
  const rows = gathered.length / size;
  const floor = (SMALLEST_SHIFT * dot(gathered, gathered)) / size || 1;
  const roots = workspace.float64(size);
  for (let at = 0; at < size; at++) {
    const column = gathered.subarray(at * rows, (at + 1) * rows);
    const least = SMALLEST_SHIFT * dot(column, column) || floor;
    roots[at] = Math.sqrt(Math.max(shift + (quadratic?.diagonal[at] ?? 0), least));
  }
  const triangle = sparsePart.factor(roots);
  triangle.solveTransposed(gathered, rows);
  const inner = sparsePart.innerProducts(gathered, roots);
  for (let row = 0; row < rows; row++) inner[row * (rows + 1)] += 1;
  factorCholesky(inner, rows);

  const fitted = workspace.float64(rows);
  const correction = workspace.float64(size);
  /** Leaves Zᵀ times the solution in `fitted`. */
  const solveWithoutMean = (values: WasmFloat64): void => {
    triangle.solveTransposed(values);
    multiplyDenseTransposed(gathered, size, rows, values, fitted);
    solveCholesky(inner, rows, fitted);
    multiplyDense(gathered, size, rows, fitted, correction);
    addMultiple(values, -1, correction);
    triangle.solve(values);
  };

  const sum = (values: Float64Array): number => values.reduce((total, value) => total + value, 0);
  const mean = quadratic?.mean ?? 0;
  const solvedOnes = workspace.float64(mean > 0 ? size : 0).fill(1);
  if (mean > 0) solveWithoutMean(solvedOnes);
  const gain = mean / Math.max(1 - mean * sum(solvedOnes), Number.EPSILON);
  const meanTrace = gain * dot(fitted, fitted);
  return {
    solve(values) {
      solveWithoutMean(values);
      if (mean > 0) addMultiple(values, gain * sum(values), solvedOnes);
    },
    trace() {
      const inverse = workspace.float64(rows * rows);
      for (let row = 0; row < rows; row++) inverse[row * (rows + 1)] = 1;
      solveCholesky(inner, rows, inverse, rows);
      let trace = meanTrace;
      for (let row = 0; row < rows; row++) trace += 1 - inverse[row * (rows + 1)];
      return trace;
    },
  };
}
