// A `PenalisedSystem` on a design, which tries conjugate gradients where a factorisation is costly.
//
// With H the diagonal of AᵀA and S + H = RᵀR, the matrix is Rᵀ(I + R⁻ᵀ(AᵀA − H)R⁻¹)R. The middle is well
// conditioned whenever S leaves far fewer directions soft than A has rows, however stiff it is elsewhere.
import {
  addMultiple,
  dot,
  MATRIX_SPEED,
} from '../../../kernels/host/linear-algebra/dense/index.js';
import type { SparseQr } from '../../../kernels/host/linear-algebra/sparse-qr/index.js';
import type { WasmFloat64 } from '../../../kernels/runtime/wasm/array.js';
import { withWorkspace, type Workspace } from '../../../kernels/runtime/wasm/workspace.js';
import type { Design } from '../../design/design.js';
import { solveByConjugateGradients } from '../../linear-algebra/conjugate-gradients.js';
import { PenalisedSystem } from '../../linear-algebra/penalised-system.js';
import type { SparseMatrix } from '../../structures/index.js';

/** They are tried if a factorisation costs this many of their steps, which is about what they take. */
const USUAL_STEPS = 15;
/** How many times as fast their steps are in float32, at 500 × 1,000. */
const ROUGH_SPEED = 2.5;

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
function affordableSteps({ rows, columns }: Design, isRough: boolean): number {
  const [short, long] = [Math.min(rows, columns), Math.max(rows, columns)];
  return ((short * (1 / 2 + short / long / 3)) / 2 / MATRIX_SPEED) * (isRough ? ROUGH_SPEED : 1);
}

export const repaysIterating = (design: Design, isRough = design.isRough): boolean =>
  affordableSteps(design, isRough) >= USUAL_STEPS;

export class DesignSystem {
  readonly qr: SparseQr;
  private readonly sparse: PenalisedSystem;
  private dense?: PenalisedSystem;
  private readonly norms: Float64Array;
  private stiffness!: Float64Array;
  private ridge!: Float64Array;
  /** While this is set, solves are only as good as the tolerance. */
  isIterating: boolean;
  private image?: WasmFloat64;

  /** Without a `tolerance` for the solves, it always factors. One that is a function is given b's size, which is about that of Ax. */
  constructor(
    private readonly workspace: Workspace,
    private readonly matrix: SparseMatrix,
    private readonly design: Design,
    private readonly tolerance?: number | ((size: number) => number),
    qr?: SparseQr,
  ) {
    this.sparse = new PenalisedSystem(workspace, matrix, undefined, qr);
    this.qr = this.sparse.qr;
    this.norms = positiveNorms(design);
    this.isIterating = tolerance !== undefined && repaysIterating(design);
  }

  /** Whether it is still iterating, in float32. Nothing is then proven, so shortcuts are allowed. */
  get isRough(): boolean {
    return this.isIterating && this.design.isRough;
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

  /** Writes (AᵀA + ridge) times a vector. */
  curve(vector: WasmFloat64, product: WasmFloat64): void {
    const { rows, weights, centred } = this.design;
    const { ridge } = this;
    const image = (this.image ??= this.workspace.float64(rows));
    centred.predict(vector, image);
    for (let row = 0; row < rows; row++) image[row] *= weights[row];
    centred.correlate(image, product);
    for (let at = 0; at < vector.length; at++) product[at] += ridge[at] * vector[at];
  }

  private iterate(vector: WasmFloat64): boolean {
    const { qr, norms, design, tolerance = 0 } = this;
    return withWorkspace((workspace) => {
      const [values, solved] = [workspace.float64(vector), workspace.float64(vector.length)];
      const multiply = (direction: WasmFloat64, product: WasmFloat64): void => {
        solved.set(direction);
        qr.solve(solved);
        this.curve(solved, product);
        for (let at = 0; at < solved.length; at++) product[at] -= norms[at] * solved[at];
        qr.solveTransposed(product);
        addMultiple(product, 1, direction);
      };
      qr.solveTransposed(values);
      const aim =
        typeof tolerance === 'number' ? tolerance : tolerance(Math.sqrt(dot(values, values)));
      if (
        !solveByConjugateGradients(
          multiply,
          values,
          aim,
          2 * affordableSteps(design, design.isRough),
        )
      )
        return false;
      qr.solve(values);
      vector.set(values);
      return true;
    });
  }
}
