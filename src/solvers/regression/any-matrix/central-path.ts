// The interior-point method on a `Subproblem`: its Newton system, and how far an iterate is from
// the optimum.
import { Barrier } from '../../../../kernels/host/interior-point/barrier/index.js';
import { addMultiple, dot } from '../../../../kernels/host/linear-algebra/dense/index.js';
import type { WasmFloat64 } from '../../../../kernels/runtime/wasm/array.js';
import type { Workspace } from '../../../../kernels/runtime/wasm/workspace.js';
import { sumOver, tabulate } from '../../../core/vector.js';
import { magnitudes, multiply, multiplyTransposed } from '../../../structures/index.js';
import { InteriorPoint, limitingSign } from '../../interior-point/index.js';
import type { Subproblem } from './subproblem.js';

/**
 * Solves for each step: one, and one round of iterative refinement. A third changed no result on
 * seeded problems.
 */
const PASSES = 2;
/**
 * A perfect fit has a loss of 0, so relative errors are measured against at least this share of ‖y‖
 * or ½‖y‖².
 */
const NEGLIGIBLE = 1e-5;
/**
 * A row whose positive and negative parts are within this ratio has its dual well inside its
 * bounds. It counts as vanishing, even if rounding has made the predictor step say otherwise.
 */
const INSIDE_RATIO = 0.01;

/** How near an iterate is to the optimum. */
export interface Assessment {
  /** The Lagrangian, less what a Newton step would gain: the dual's estimate of the optimum. */
  lowerBound: number;
  /** What differences of objectives are relative to. */
  scale: number;
  /**
   * The relative gradient that the Newton system's ridge keeps a step from removing. `gap` does not
   * include it.
   */
  stationarity: number;
  /** The iterate's objective, with its barrier, less `lowerBound`. */
  gap: number;
}

/** Starts each term λ|z| at its z, with both complementarity products equal to `mu`. */
function barrierAt(
  z: Float64Array,
  { bounds, compliance }: Subproblem,
  mu: number,
  workspace: Workspace,
): Barrier {
  const compliances = workspace.float64(compliance);
  const barrier = new Barrier({ count: z.length, mu, compliances }, workspace);
  bounds.forEach((bound, row) => {
    const width = mu / bound;
    const size = Math.abs(z[row]);
    const radius = Math.hypot(width, size);
    const smaller = (width + width * (width / (radius + size))) / 2;
    const slack = (side: number): number => mu / (smaller + Math.max(side * z[row], 0));
    barrier.start(row, bound * (z[row] / (width + radius)), slack(1), slack(-1));
  });
  return barrier;
}

export class CentralPath {
  readonly coefficients: WasmFloat64;
  readonly barrier: Barrier;
  readonly method: InteriorPoint;
  private readonly residual: WasmFloat64;
  private readonly direction: WasmFloat64;
  private readonly correction: WasmFloat64;
  private readonly rowScratch: WasmFloat64;
  private readonly columnScratch: WasmFloat64;

  /**
   * Starts from the given coefficients, assuming that their objective is about `gap` above the
   * optimum.
   */
  constructor(
    private readonly subproblem: Subproblem,
    start: Float64Array,
    gap: number,
    workspace: Workspace,
  ) {
    const { matrix } = subproblem;
    this.coefficients = workspace.float64(start);
    const mu = gap / (2 * matrix.rows);
    this.barrier = barrierAt(multiply(matrix, start), subproblem, mu, workspace);
    this.method = new InteriorPoint([this.barrier], (isPredictor) => this.findStep(isPredictor));
    this.residual = workspace.float64(start.length);
    this.direction = workspace.float64(start.length);
    this.correction = workspace.float64(start.length);
    this.rowScratch = workspace.float64(matrix.rows);
    this.columnScratch = workspace.float64(start.length);
  }

  /**
   * Factors the Newton system at this iterate, takes the predictor step, and measures the iterate.
   * A system that is solved only approximately skips the measuring solve while the barrier alone
   * keeps the relative gap above `goal`.
   */
  assess(goal: number): Assessment {
    const { barrier, residual, correction: descent, columnScratch } = this;
    const { smooth, matrix, system } = this.subproblem;
    const loss = smooth.evaluate(this.coefficients, residual);
    addMultiple(residual, 1, multiplyTransposed(matrix, barrier.duals, columnScratch));
    this.method.predict();

    // uᵀz, which never exceeds Σ λ|z|.
    const support = sumOver(
      barrier.count,
      (row) => barrier.duals[row] * (barrier.part(row, 1) - barrier.part(row, -1)),
    );
    const floor = (NEGLIGIBLE * smooth.responseNorm ** 2) / 2;
    const scaleEstimate = Math.abs(loss + support) + floor;
    if (system.isFloat32 && barrier.gap > goal * scaleEstimate)
      return { lowerBound: -Infinity, scale: scaleEstimate, stationarity: Infinity, gap: Infinity };

    descent.set(residual);
    system.solve(descent);
    const gain = Math.abs(dot(descent, residual));
    const lowerBound = loss + support - gain;
    const scale = Math.abs(lowerBound) + floor;

    const reach = Math.sqrt(2 * loss) + NEGLIGIBLE * smooth.responseNorm;
    const stationarity = smooth.columnNorms.reduce(
      (worst, norm, at) =>
        Math.max(worst, Math.abs(smooth.ridge[at] * descent[at]) / (reach * norm)),
      0,
    );

    return { lowerBound, scale, stationarity, gap: barrier.gap + gain };
  }

  /**
   * The error in uᵀTβ, and so in any objective, from the rounding of β. It matters on long smooth
   * chains.
   */
  rounding(): number {
    const terms = multiply(magnitudes(this.subproblem.matrix), this.coefficients.map(Math.abs));
    const squares = this.barrier.duals.reduce(
      (sum, dual, row) => sum + (dual * terms[row]) ** 2,
      0,
    );
    return 4 * Number.EPSILON * Math.sqrt(squares);
  }

  /** After `assess`: the sign that each row of Tβ is heading for. */
  limitingSigns(): Int8Array {
    const { barrier } = this;
    return new Int8Array(barrier.count).map((_, row) => {
      const sign = limitingSign(barrier, row);
      return barrier.part(row, -sign) > INSIDE_RATIO * barrier.part(row, sign) ? 0 : sign;
    });
  }

  advance(length: number): void {
    this.method.advance(length);
    addMultiple(this.coefficients, length, this.direction);
  }

  /**
   * Δu divides the rounding error of TΔβ by a variance that tends to 0. So the step is refined: the
   * part of ∇loss + Tᵀu that it leaves is solved for again.
   */
  private findStep(isPredictor: boolean): void {
    const { barrier, direction, residual, correction, columnScratch } = this;
    const { smooth, matrix, system } = this.subproblem;
    if (isPredictor) {
      const stiffness = tabulate(barrier.count, (row) => 1 / barrier.variances[row]);
      system.factor(stiffness, smooth.ridge);
    }
    // With approximate solves the predictor takes one pass, and the corrector continues from it.
    const isContinued = system.isFloat32 && !isPredictor;
    if (isContinued) barrier.follow(multiply(matrix, direction, this.rowScratch));
    else direction.fill(0);
    const passes = system.isFloat32 && isPredictor ? 1 : PASSES;
    for (let pass = isContinued ? 1 : 0; pass < passes; pass++) {
      multiplyTransposed(matrix, barrier.dualChanges, correction);
      if (pass > 0) {
        system.curve(direction, columnScratch);
        addMultiple(correction, 1, columnScratch);
      }
      for (let at = 0; at < correction.length; at++)
        correction[at] = -correction[at] - residual[at];
      system.solve(correction);
      addMultiple(direction, 1, correction);
      barrier.follow(multiply(matrix, correction, this.rowScratch));
    }
  }
}
