// Mehrotra's predictor–corrector steps towards the optimum of a `Posed` problem.
import { addMultiple, dot } from '../../../kernels/host/linear-algebra/dense/index.js';
import type { WasmFloat64 } from '../../../kernels/runtime/wasm/array.js';
import type { Workspace } from '../../../kernels/runtime/wasm/workspace.js';
import { magnitudes, multiply, multiplyTransposed } from '../../structures/index.js';
import { Barrier, type BarrierStep } from './barrier.js';
import type { Posed } from './posed.js';

/** Of the way to the boundary. */
const STEP_SHARE = 0.995;
/** A solve, and one correction. A third gained nothing. */
const PASSES = 2;
/** Of ‖y‖ and of ½‖y‖²: a perfect fit is measured against this, as rounding leaves that much. */
const NEGLIGIBLE = 1e-5;

/** How near an iterate is to the optimum. */
export interface Standing {
  /** The Lagrangian, less what a Newton step would gain: the dual's estimate of the optimum. */
  lowerBound: number;
  /** What differences of objectives are relative to. */
  scale: number;
  /** The relative gradient that the ridge keeps a Newton step from removing, which `gap` misses. */
  stationarity: number;
  /** The iterate's objective, with its barrier, less `lowerBound`. */
  gap: number;
}

export class CentralPath {
  readonly coefficients: WasmFloat64;
  readonly barrier: Barrier;
  /** The step aimed at the optimum itself, as of the last `assess`. */
  readonly predicted: BarrierStep;
  private readonly corrected: BarrierStep;
  private readonly residual: WasmFloat64;
  private readonly direction: WasmFloat64;
  private readonly correction: WasmFloat64;
  private readonly rowScratch: Float64Array;
  private readonly columnScratch: WasmFloat64;

  /** Starts from the given coefficients, believing them about `gap` above the optimum. */
  constructor(
    private readonly posed: Posed,
    start: Float64Array,
    gap: number,
    workspace: Workspace,
  ) {
    const { matrix, bounds, compliance } = posed;
    this.coefficients = workspace.float64(start);
    this.barrier = new Barrier(
      bounds,
      compliance,
      multiply(matrix, start),
      gap / (2 * matrix.rows),
    );
    this.predicted = this.barrier.emptyStep();
    this.corrected = this.barrier.emptyStep();
    this.residual = workspace.float64(start.length);
    this.direction = workspace.float64(start.length);
    this.correction = workspace.float64(start.length);
    this.rowScratch = new Float64Array(matrix.rows);
    this.columnScratch = workspace.float64(start.length);
  }

  /** Factors the Newton system at this iterate, measures the iterate, and predicts. */
  assess(): Standing {
    const { barrier, residual, direction, columnScratch } = this;
    const { smooth, matrix, system } = this.posed;
    const loss = smooth.evaluate(this.coefficients, residual);
    addMultiple(residual, 1, multiplyTransposed(matrix, barrier.dual, columnScratch));
    system.factor(barrier.stiffness, smooth.ridge);

    direction.set(residual);
    system.solve(direction);
    const gain = Math.abs(dot(direction, residual));
    const lowerBound = loss + barrier.support() - gain;
    const scale = Math.abs(lowerBound) + (NEGLIGIBLE * smooth.responseNorm ** 2) / 2;

    const reach = Math.sqrt(2 * loss) + NEGLIGIBLE * smooth.responseNorm;
    const stationarity = smooth.columnNorms.reduce(
      (worst, norm, at) =>
        Math.max(worst, Math.abs(smooth.ridge[at] * direction[at]) / (reach * norm)),
      0,
    );

    this.findStep(this.predicted, 0);
    return { lowerBound, scale, stationarity, gap: barrier.gap() + gain };
  }

  /** How uncertain uᵀTβ is, and so any objective, from the rounding of β. Long smooth chains feel it. */
  rounding(): number {
    const terms = multiply(magnitudes(this.posed.matrix), this.coefficients.map(Math.abs));
    const squares = this.barrier.dual.reduce((sum, dual, row) => sum + (dual * terms[row]) ** 2, 0);
    return 4 * Number.EPSILON * Math.sqrt(squares);
  }

  /** Finds the next step, after `assess` and before the system is put to any other use. */
  correct(leastGap: number): void {
    const { barrier, predicted, corrected } = this;
    const gap = barrier.gap();
    const shrinkage = barrier.gap(predicted, Math.min(1, barrier.reach(predicted))) / gap;
    this.findStep(
      corrected,
      Math.max(shrinkage ** 3 * gap, Math.min(gap, leastGap)) / (2 * barrier.dual.length),
      predicted,
    );
  }

  advance(): void {
    const { barrier, corrected } = this;
    const length = Math.min(1, STEP_SHARE * barrier.reach(corrected));
    barrier.advance(corrected, length);
    addMultiple(this.coefficients, length, this.direction);
  }

  /**
   * Δu = ΘTΔβ multiplies the rounding of Δβ by a stiffness that grows without limit. So what the
   * step leaves of ∇loss + Tᵀu is solved for again, and that small correction is accurate.
   */
  private findStep(step: BarrierStep, target: number, predicted?: BarrierStep): void {
    const { barrier, direction, residual, correction, columnScratch } = this;
    const { smooth, matrix, system } = this.posed;
    barrier.aim(step, target, predicted);
    direction.fill(0);
    for (let pass = 0; pass < PASSES; pass++) {
      multiplyTransposed(matrix, step.dual, correction);
      if (pass > 0) {
        smooth.curve(direction, columnScratch);
        addMultiple(correction, 1, columnScratch);
      }
      for (let at = 0; at < correction.length; at++)
        correction[at] = -correction[at] - residual[at];
      system.solve(correction);
      addMultiple(direction, 1, correction);
      barrier.follow(step, multiply(matrix, correction, this.rowScratch));
    }
  }
}
