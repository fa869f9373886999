// Solves (AᵀA + S)x = b for a dense A and a sparse S = Tᵀ diag(stiffness) T + diag(ridge). With S =
// RᵀR and Y = AR⁻¹ the matrix is Rᵀ(I + YᵀY)R, whose middle is factored at the size of A's shorter
// side. The relative error is about ε‖A‖² / λmin(S), however large the rest of S is.
//
// Where that is costly, conjugate gradients are tried first, with the diagonal of AᵀA in R. They
// need few steps if S has far fewer small eigenvalues than A has rows.
import {
  MATRIX_SPEED,
  rowProducts,
  transpose,
} from '../../kernels/host/linear-algebra/dense/index.js';
import { SparseQr } from '../../kernels/host/linear-algebra/sparse-qr/index.js';
import type { WasmFloat64 } from '../../kernels/runtime/wasm/array.js';
import type { Workspace } from '../../kernels/runtime/wasm/workspace.js';
import type { Design } from '../design/design.js';
import type { SparseMatrix } from '../structures/index.js';
import { aboveIdentity, type System } from './dense-system.js';
import { type Iteration, solveIteratively } from './iterate.js';
import { solveAround } from './triangles.js';
import { denseWhitened, woodbury, writeInnerProducts } from './wide-system.js';

/** Conjugate gradients are tried if a factorisation costs this many of their steps, which is about what they take. */
const USUAL_STEPS = 15;
/** How many times as fast their steps are in float32, at 500 × 1,000. */
const FLOAT32_SPEED = 2.5;

/** ‖Aⱼ‖², or a stand-in above 0 for an empty column. */
export function positiveNorms({ squaredNorms }: Design): Float64Array {
  if (!squaredNorms.includes(0)) return squaredNorms;
  const least = squaredNorms.reduce(
    (low, norm) => (norm > 0 ? Math.min(low, norm) : low),
    Infinity,
  );
  return squaredNorms.map((norm) => norm || (least < Infinity ? least : 1));
}

/** The steps that cost as much as a factorisation. */
function affordableSteps({ rows, columns }: Design, isFloat32: boolean): number {
  const [short, long] = [Math.min(rows, columns), Math.max(rows, columns)];
  return (
    ((short * (1 / 2 + short / long / 3)) / 2 / MATRIX_SPEED) * (isFloat32 ? FLOAT32_SPEED : 1)
  );
}

export const repaysIterating = (design: Design, isFloat32 = design.isFloat32): boolean =>
  affordableSteps(design, isFloat32) >= USUAL_STEPS;

/** Returns a function that factors I + YᵀY, for the R that was factored last. */
function middleOf(design: Design, qr: SparseQr, workspace: Workspace): () => System {
  const [columns, size] = [design.weightedColumns(workspace), design.columns];
  const rows = columns.length / size;
  if (rows < size) {
    const w = workspace.float64(columns.length);
    const whitened = denseWhitened(w, size, workspace);
    return () => {
      w.set(columns);
      qr.solveTransposed(w, rows);
      writeInnerProducts(w, size, whitened.products);
      return woodbury(whitened);
    };
  }
  const [gram, half, middle] = [0, 1, 2].map(() => workspace.float64(size * size));
  rowProducts(columns, size, rows, gram);
  return () => {
    half.set(gram);
    qr.solveTransposed(half, size);
    transpose(half, size, size, middle);
    qr.solveTransposed(middle, size);
    return aboveIdentity(middle, size);
  };
}

export class PenalisedSystem {
  /** While this is set, solves are only as good as the tolerance. */
  isIterating: boolean;
  private factorMiddle?: () => System;
  private middle?: System;
  private readonly rowScales: WasmFloat64;
  private readonly diagonal: WasmFloat64;
  private readonly norms?: Float64Array;
  private ridge!: Float64Array;
  private image?: WasmFloat64;

  /** Without a `design`, A = 0. Without a `tolerance` for the solves, it always factors. */
  constructor(
    private readonly workspace: Workspace,
    matrix: SparseMatrix,
    private readonly design?: Design,
    private readonly tolerance?: Iteration['tolerance'],
    /**
     * The QR factorisation of S alone. If other code refactors it, `factor` must be called again
     * before `solve`.
     */
    readonly qr = new SparseQr(workspace, matrix),
  ) {
    this.rowScales = workspace.float64(matrix.rows);
    this.diagonal = workspace.float64(matrix.columns);
    this.isIterating = design !== undefined && tolerance !== undefined && repaysIterating(design);
    this.norms = design && positiveNorms(design);
  }

  /**
   * Whether solves are still iterative and in float32. They then prove nothing, so callers may take
   * shortcuts.
   */
  get isFloat32(): boolean {
    return this.isIterating && Boolean(this.design?.isFloat32);
  }

  /**
   * S must be positive definite, as it is if the whole ridge is above 0. `ridge` is not copied, and
   * must not change between solves.
   */
  factor(stiffness: Float64Array, ridge: Float64Array): void {
    const { rowScales } = this;
    for (let row = 0; row < rowScales.length; row++) rowScales[row] = Math.sqrt(stiffness[row]);
    this.ridge = ridge;
    this.refactor();
  }

  /** Overwrites b with x. */
  solve(vector: WasmFloat64): void {
    if (this.isIterating) {
      const given = vector.slice();
      if (this.iterate(vector)) return;
      vector.set(given);
      this.isIterating = false;
      this.refactor();
    }
    solveAround(this.qr, this.middle, vector);
  }

  /** Writes (AᵀA + ridge) times a vector. */
  curve(vector: WasmFloat64, product: WasmFloat64): void {
    const { rows, weights, centred } = this.design as Design;
    const { ridge } = this;
    const image = (this.image ??= this.workspace.float64(rows));
    centred.predict(vector, image);
    for (let row = 0; row < rows; row++) image[row] *= weights[row];
    centred.correlate(image, product);
    for (let at = 0; at < vector.length; at++) product[at] += ridge[at] * vector[at];
  }

  private refactor(): void {
    const { workspace, design, qr, diagonal, isIterating } = this;
    const squares = isIterating ? (this.norms as Float64Array) : this.ridge;
    for (let at = 0; at < diagonal.length; at++) diagonal[at] = Math.sqrt(squares[at]);
    qr.factor(this.rowScales, diagonal);
    if (isIterating || !design) return;
    this.middle = (this.factorMiddle ??= middleOf(design, qr, workspace))();
  }

  private iterate(vector: WasmFloat64): boolean {
    const { qr: triangle, tolerance = 0 } = this;
    const [design, norms] = [this.design as Design, this.norms as Float64Array];
    const multiply = (values: WasmFloat64, product: WasmFloat64): void => {
      this.curve(values, product);
      for (let at = 0; at < values.length; at++) product[at] -= norms[at] * values[at];
    };
    const maximumSteps = Math.floor(2 * affordableSteps(design, design.isFloat32));
    return solveIteratively(
      { method: 'gradients', triangle, multiply, omitsTriangle: true, tolerance, maximumSteps },
      vector,
    );
  }
}
