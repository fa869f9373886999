// Solves with I + WWᵀ for a tall W, at the size of its short side, by Woodbury's identity:
// (I + WWᵀ)⁻¹ = I − W(I + WᵀW)⁻¹Wᵀ.
import {
  addMultiple,
  factorCholesky,
  invertFactor,
  multiplyDense,
  multiplyDenseTransposed,
  rowProducts,
  rowSquares,
  solveCholesky,
  transpose,
} from '../../kernels/host/linear-algebra/dense/index.js';
import type { WasmFloat64 } from '../../kernels/runtime/wasm/array.js';
import { withWorkspace, type Workspace } from '../../kernels/runtime/wasm/workspace.js';

/** The rows of W that are held transposed at a time. A judgement: little memory, and long products. */
const BLOCK_ROWS = 1000;

/** Overwrites M with the Cholesky factor of I + M. */
export function factorAboveIdentity(matrix: WasmFloat64, size: number): void {
  for (let index = 0; index < size; index++) matrix[index * (size + 1)] += 1;
  factorCholesky(matrix, size);
}

export class Woodbury {
  /** Wᵀ times the last solution. */
  readonly projection: WasmFloat64;
  private readonly rank: number;
  private readonly inner: WasmFloat64;
  private readonly correction: WasmFloat64;

  /** `w` has `size` rows. Call `factor` whenever it has changed. */
  constructor(
    private readonly w: WasmFloat64,
    private readonly size: number,
    workspace: Workspace,
  ) {
    this.rank = w.length / size;
    this.projection = workspace.float64(this.rank);
    this.inner = workspace.uninitialised(Float64Array, this.rank ** 2);
    this.correction = workspace.float64(size);
  }

  /** Writes WᵀW. */
  innerProducts(products: WasmFloat64): void {
    const { w, size, rank } = this;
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

  /** A caller may know that WᵀW is `scale` times some `products`. */
  factor(products?: WasmFloat64, scale = 1): void {
    if (products) addMultiple(this.inner.fill(0), scale, products);
    else this.innerProducts(this.inner);
    factorAboveIdentity(this.inner, this.rank);
  }

  /** b ← (I + WWᵀ)⁻¹b */
  solve(values: WasmFloat64): void {
    const { w, size, rank, projection, correction } = this;
    multiplyDenseTransposed(w, size, rank, values, projection);
    solveCholesky(this.inner, rank, projection);
    multiplyDense(w, size, rank, projection, correction);
    addMultiple(values, -1, correction);
  }

  /** tr((I + WWᵀ)⁻¹WWᵀ) */
  trace(): number {
    const { rank } = this;
    return withWorkspace((workspace) => {
      const root = workspace.uninitialised(Float64Array, rank * rank);
      invertFactor(this.inner, rank, root);
      const squares = workspace.uninitialised(Float64Array, rank);
      rowSquares(root, rank, squares);
      return squares.reduce((trace, square) => trace + (1 - square), 0);
    });
  }
}
