// K = ZZᵀ + Q + shift · I for a Z of more rows than columns, in memory linear in the rows.
//
// With the sparse part of K as RᵀR, and W = R⁻ᵀZ, the matrix RᵀR + ZZᵀ is
// Rᵀ(I + WWᵀ)R, and by Woodbury's identity (I + WWᵀ)⁻¹ = I − W(I + WᵀW)⁻¹Wᵀ.
// Q's term −mean · 11ᵀ is a last update of rank one.
import {
  addMultiple,
  dot,
  multiplyDense,
  multiplyDenseTransposed,
  rowProducts,
  transpose,
} from '../../kernels/host/linear-algebra/dense/index.js';
import type { WasmFloat64 } from '../../kernels/runtime/wasm/array.js';
import { withWorkspace, type Workspace } from '../../kernels/runtime/wasm/workspace.js';
import { sumOf } from '../core/vector.js';
import { aboveIdentity, type System } from './dense-system.js';
import type { Quadratic } from './quadratic.js';
import { solveAround, type Triangle } from './triangles.js';

/**
 * The least shift, as a share of a column's squares. Woodbury's identity loses about ε/this of a
 * step, so this leaves four digits, and later steps correct the rest.
 */
export const SMALLEST_SHIFT = 1e-12;

/** The rows of W that are held transposed at a time: little memory, and long products. */
const BLOCK_ROWS = 1000;

/** W, by what Woodbury's identity needs of it. */
export interface Whitened {
  /** WᵀW, which is overwritten. */
  products: WasmFloat64;
  projection: WasmFloat64;
  /** projection = Wᵀv */
  project(values: WasmFloat64): void;
  /** W times `projection` */
  spread(): WasmFloat64;
}

/** Z */
export interface WideColumns {
  /** The squared norm of each row of Z. */
  squares: Float64Array;
  /** `roots` are those that R was made from. */
  whiten(triangle: Triangle, roots: Float64Array): Whitened;
}

/** For a W of `size` rows that is written out. Its `products` are left to `writeInnerProducts`. */
export function denseWhitened(w: WasmFloat64, size: number, workspace: Workspace): Whitened {
  const rank = w.length / size;
  const [projection, image] = [workspace.float64(rank), workspace.float64(size)];
  return {
    products: workspace.uninitialised(Float64Array, rank * rank),
    projection,
    project: (values) => multiplyDenseTransposed(w, size, rank, values, projection),
    spread() {
      multiplyDense(w, size, rank, projection, image);
      return image;
    },
  };
}

export function writeInnerProducts(w: WasmFloat64, size: number, products: WasmFloat64): void {
  const rank = w.length / size;
  withWorkspace((workspace) => {
    const block = workspace.uninitialised(Float64Array, Math.min(size, BLOCK_ROWS) * rank);
    const part = workspace.uninitialised(Float64Array, size > BLOCK_ROWS ? rank * rank : 0);
    for (let first = 0; first < size; first += BLOCK_ROWS) {
      const height = Math.min(BLOCK_ROWS, size - first);
      transpose(w.subarray(first * rank), height, rank, block);
      rowProducts(block, rank, height, first === 0 ? products : part);
      if (first > 0) addMultiple(products, 1, part);
    }
  });
}

/** I + WWᵀ. After a solve, `projection` is Wᵀ times the solution. */
export function woodbury({ products, projection, project, spread }: Whitened): System {
  const inner = aboveIdentity(products, projection.length);
  return {
    trace: inner.trace,
    solve(values) {
      project(values);
      inner.solve(projection);
      addMultiple(values, -1, spread());
    },
  };
}

/** `factorSparsePart` gives R from the roots of K's diagonal term. */
export function wideSystem(
  columns: WideColumns,
  shift: number,
  factorSparsePart: (roots: WasmFloat64) => Triangle,
  workspace: Workspace,
  quadratic?: Quadratic,
): System {
  const { squares } = columns;
  const size = squares.length;
  const floor = (SMALLEST_SHIFT * sumOf(squares)) / size || 1;
  const roots = workspace.float64(size);
  for (let at = 0; at < size; at++) {
    const least = SMALLEST_SHIFT * squares[at] || floor;
    roots[at] = Math.sqrt(Math.max(shift + (quadratic?.diagonal[at] ?? 0), least));
  }
  const triangle = factorSparsePart(roots);
  const whitened = columns.whiten(triangle, roots);
  const middle = woodbury(whitened);

  const mean = quadratic?.mean ?? 0;
  const solvedOnes = workspace.float64(mean > 0 ? size : 0).fill(1);
  if (mean > 0) solveAround(triangle, middle, solvedOnes);
  const gain = mean / Math.max(1 - mean * sumOf(solvedOnes), Number.EPSILON);
  const meanTrace = gain * dot(whitened.projection, whitened.projection);
  return {
    solve(values) {
      solveAround(triangle, middle, values);
      if (mean > 0) addMultiple(values, gain * sumOf(values), solvedOnes);
    },
    trace: () => meanTrace + middle.trace(),
  };
}
