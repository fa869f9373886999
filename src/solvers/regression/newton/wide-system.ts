// The Newton system of a face with more clusters than there are rows, in memory linear in the clusters.
//
// With Z = UAᵀ, the sparse part of K as RᵀR, and W = R⁻ᵀZ, the matrix RᵀR + ZZᵀ is
// Rᵀ(I + WWᵀ)R. Q's term −mean · 11ᵀ is a last update of rank one.
import {
  addMultiple,
  dot,
  rowSquares,
} from '../../../../kernels/host/linear-algebra/dense/index.js';
import type { WasmFloat64 } from '../../../../kernels/runtime/wasm/array.js';
import type { Workspace } from '../../../../kernels/runtime/wasm/workspace.js';
import { sumOver } from '../../../core/vector.js';
import { Woodbury } from '../../../linear-algebra/woodbury.js';
import type { Quadratic } from '../../../penalties/types.js';
import type { FaceSystem } from './face-system.js';
import type { Triangle } from '../../../linear-algebra/triangles.js';

/**
 * The least shift, as a share of a column's squares. Woodbury's identity loses about ε/this of a
 * step, so this leaves four digits, and later steps correct the rest.
 */
export const SMALLEST_SHIFT = 1e-12;

/** Z */
export interface WideColumns {
  /** Of each of its rows. */
  squares: Float64Array;
  /** I + WWᵀ, factored. `roots` are those that R was made from. */
  woodbury(
    triangle: Triangle,
    roots: Float64Array,
  ): Pick<Woodbury, 'solve' | 'trace' | 'projection'>;
}

/** `gathered` is Z, size × rows, and becomes W. `factor` may know WᵀW already. */
export function gatheredColumns(
  gathered: WasmFloat64,
  size: number,
  factor: (woodbury: Woodbury, roots: Float64Array) => void,
  workspace: Workspace,
): WideColumns {
  const rows = gathered.length / size;
  const squares = workspace.uninitialised(Float64Array, size);
  rowSquares(gathered, rows, squares);
  return {
    squares,
    woodbury(triangle, roots) {
      triangle.solveTransposed(gathered, rows);
      const woodbury = new Woodbury(gathered, size, workspace);
      factor(woodbury, roots);
      return woodbury;
    },
  };
}

const sum = (values: Float64Array): number => sumOver(values.length, (at) => values[at]);

/** `factorSparsePart` gives R from the roots of K's diagonal term. */
export function wideSystem(
  columns: WideColumns,
  shift: number,
  factorSparsePart: (roots: WasmFloat64) => Triangle,
  workspace: Workspace,
  quadratic?: Quadratic,
): FaceSystem {
  const { squares } = columns;
  const size = squares.length;
  const floor = (SMALLEST_SHIFT * sum(squares)) / size || 1;
  const roots = workspace.float64(size);
  for (let at = 0; at < size; at++) {
    const least = SMALLEST_SHIFT * squares[at] || floor;
    roots[at] = Math.sqrt(Math.max(shift + (quadratic?.diagonal[at] ?? 0), least));
  }
  const triangle = factorSparsePart(roots);
  const woodbury = columns.woodbury(triangle, roots);
  const solveWithoutMean = (values: WasmFloat64): void => {
    triangle.solveTransposed(values);
    woodbury.solve(values);
    triangle.solve(values);
  };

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
