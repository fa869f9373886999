// A `PenalisedSystem` on a design, which tries conjugate gradients where a factorisation is costly.
//
// With H the diagonal of AᵀA and S + H = RᵀR, the matrix is Rᵀ(I + R⁻ᵀ(AᵀA − H)R⁻¹)R. The middle is well
// conditioned whenever S leaves far fewer directions soft than A has rows, however stiff it is elsewhere.
import { MATRIX_SPEED } from '../../../kernels/host/linear-algebra/dense/index.js';
import type { SparseQr } from '../../../kernels/host/linear-algebra/sparse-qr/index.js';
import type { WasmFloat64, WasmInt32 } from '../../../kernels/runtime/wasm/array.js';
import { withWorkspace, type Workspace } from '../../../kernels/runtime/wasm/workspace.js';
import type { Design } from '../../design/design.js';
import type { ColumnProducts } from '../../design/types.js';
import { solveByConjugateGradients } from '../../linear-algebra/conjugate-gradients.js';
import { PenalisedSystem } from '../../linear-algebra/penalised-system.js';
import type { SparseMatrix } from '../../structures/index.js';
import { allColumns } from './columns.js';

/** They are tried if a factorisation costs this many of their steps, which is about what they take. */
const USUAL_STEPS = 15;
/** From this tolerance up, float32 products are good enough: a thousand of their roundings. */
const ROUGH_TOLERANCE = 1e-4;

/** ‖Aⱼ‖², or a stand-in above 0 for an empty column. */
export function positiveNorms({ squaredNorms }: Design): Float64Array {
  const least = squaredNorms.reduce(
    (low, norm) => (norm > 0 ? Math.min(low, norm) : low),
    Infinity,
  );
  return squaredNorms.map((norm) => norm || (least < Infinity ? least : 1));
}

/** The steps that cost as much as a factorisation. */
function affordableSteps({ rows, columns }: Design): number {
  const [short, long] = [Math.min(rows, columns), Math.max(rows, columns)];
  return (short * (1 / 2 + short / long / 3)) / 2 / MATRIX_SPEED;
}

export const repaysIterating = (design: Design): boolean => affordableSteps(design) >= USUAL_STEPS;

export class DesignSystem {
  readonly qr: SparseQr;
  private readonly sparse: PenalisedSystem;
  private dense?: PenalisedSystem;
  private readonly norms: Float64Array;
  private stiffness!: Float64Array;
  private ridge!: Float64Array;
  /** While this is set, solves are only as good as the tolerance. */
  isIterating: boolean;
  private roughProducts?: ColumnProducts;
  private readonly allColumns: WasmInt32;
  private readonly image: WasmFloat64;

  /** Without a `tolerance` for the solves, it always factors. */
  constructor(
    private readonly workspace: Workspace,
    private readonly matrix: SparseMatrix,
    private readonly design: Design,
    private readonly tolerance?: number,
    qr?: SparseQr,
  ) {
    this.sparse = new PenalisedSystem(workspace, matrix, undefined, qr);
    this.qr = this.sparse.qr;
    this.norms = positiveNorms(design);
    this.allColumns = allColumns(design, workspace);
    this.image = workspace.float64(design.rows);
    this.isIterating = tolerance !== undefined && repaysIterating(design);
  }

  /** Both arrays must stay as they are while it solves. */
  factor(stiffness: Float64Array, ridge: Float64Array): void {
    const { workspace, matrix, design, qr } = this;
    [this.stiffness, this.ridge] = [stiffness, ridge];
    if (this.isIterating) return this.sparse.factor(stiffness, this.norms);
    this.dense ??= new PenalisedSystem(workspace, matrix, design.weightedColumns(workspace), qr);
    this.dense.factor(stiffness, ridge);
  }

  /** Overwrites b with x. */
  solve(vector: WasmFloat64): void {
    if (this.isIterating && this.iterate(vector)) return;
    if (this.isIterating) {
      this.isIterating = false;
      this.factor(this.stiffness, this.ridge);
    }
    this.dense?.solve(vector);
  }

  /** Writes (AᵀA + ridge) times a vector, as closely as the solves need. */
  curve(vector: WasmFloat64, product: WasmFloat64): void {
    const { workspace, design, allColumns, image, ridge, tolerance = 0 } = this;
    const { weights } = design;
    const products =
      this.isIterating && tolerance >= ROUGH_TOLERANCE
        ? (this.roughProducts ??= design.products(workspace, true))
        : design.products(workspace, false);
    products.predict(allColumns, vector, image);
    for (let row = 0; row < image.length; row++) image[row] *= weights[row];
    products.correlate(allColumns, image, product);
    for (let at = 0; at < vector.length; at++) product[at] += ridge[at] * vector[at];
  }

  private iterate(vector: WasmFloat64): boolean {
    const { qr, norms, tolerance = 0 } = this;
    return withWorkspace((workspace) => {
      const [values, solved] = [workspace.float64(vector), workspace.float64(vector.length)];
      const multiply = (direction: WasmFloat64, product: WasmFloat64): void => {
        for (let at = 0; at < solved.length; at++) solved[at] = direction[at];
        qr.solve(solved);
        this.curve(solved, product);
        for (let at = 0; at < solved.length; at++) product[at] -= norms[at] * solved[at];
        qr.solveTransposed(product);
        for (let at = 0; at < solved.length; at++) product[at] += direction[at];
      };
      qr.solveTransposed(values);
      if (!solveByConjugateGradients(multiply, values, tolerance, 2 * affordableSteps(this.design)))
        return false;
      qr.solve(values);
      vector.set(values);
      return true;
    });
  }
}
