// The Newton system of a face with more clusters than there are rows, in memory linear in the clusters.
//
// With Z = UAᵀ, the sparse part of K as RᵀR, and W = R⁻ᵀZ, the matrix RᵀR + ZZᵀ is
// Rᵀ(I + WWᵀ)R. Q's term −mean · 11ᵀ is a last update of rank one.
import { addMultiple, dot } from '../../../../kernels/host/linear-algebra/dense/index.js';
import type { WasmFloat64 } from '../../../../kernels/runtime/wasm/array.js';
import type { Workspace } from '../../../../kernels/runtime/wasm/workspace.js';
import { Woodbury } from '../../../linear-algebra/woodbury.js';
import type { Quadratic } from '../../../penalties/types.js';
import type { FaceSystem } from './face-system.js';
import type { Triangle } from './triangles.js';

/**
 * The least shift, as a share of a column's squares. Woodbury's identity loses about ε/this of a
 * step, so this leaves four digits, and later steps correct the rest.
 */
const SMALLEST_SHIFT = 1e-12;

/** The steps that depend on the form of K's sparse part. Each is given the roots of K's diagonal term. */
export interface SparsePart {
  factor(roots: WasmFloat64): Triangle;
  /** WᵀW */
  innerProducts(woodbury: Woodbury, roots: Float64Array): Float64Array;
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
  const woodbury = new Woodbury(gathered, size, workspace);
  woodbury.factor(sparsePart.innerProducts(woodbury, roots));
  const solveWithoutMean = (values: WasmFloat64): void => {
    triangle.solveTransposed(values);
    woodbury.solve(values);
    triangle.solve(values);
  };

  const sum = (values: Float64Array): number => values.reduce((total, value) => total + value, 0);
  const mean = quadratic?.mean ?? 0;
  const solvedOnes = workspace.float64(mean > 0 ? size : 0).fill(1);
  if (mean > 0) solveWithoutMean(solvedOnes);
  const gain = mean / Math.max(1 - mean * sum(solvedOnes), Number.EPSILON);
  const meanTrace = gain * dot(woodbury.projection, woodbury.projection);
  return {
    solve(values) {
      solveWithoutMean(values);
      if (mean > 0) addMultiple(values, gain * sum(values), solvedOnes);
    },
    trace: () => meanTrace + woodbury.trace(),
  };
}
