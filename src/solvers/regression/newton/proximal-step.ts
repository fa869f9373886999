// One step of the proximal point method: z = argmin f(z) + P(z) + ‖z − β‖²/2σ, for a quadratic f.
//
// This is Li, Sun and Toh's semismooth Newton method on the dual, with the dual point written as the
// residual of some x. It solves x = z(x), where z(x) = prox_σP(β − σ∇f(x)). The prox's Jacobian is UᵀU
// for the face U of z, so Newton's step goes to z + Uᵀc with (UHUᵀ + I/σ)c = UH(x − z).
// Group norms add their curvature at z to that matrix.
import { addMultiple, dot } from '../../../../kernels/host/linear-algebra/dense/index.js';
import type { WasmFloat64 } from '../../../../kernels/runtime/wasm/array.js';
import type { Workspace } from '../../../../kernels/runtime/wasm/workspace.js';
import type { Lambdas, ProximalPenalty } from '../../../penalties/types.js';
import type { Curvature } from './curvature.js';
import { Face } from './face.js';
import { type MeasuredPoint } from './optimality.js';
import { scaleLambdas } from '../scale.js';

/**
 * The duality gap allowed, as a share of ‖z − β‖²/2σ. Any share below 1 lowers the objective, and a
 * smaller one takes more corrections.
 */
const GAP_SHARE = 0.5;
/**
 * A line search ends when the slope is this share of the first. Tuned on fused lasso and HORSES
 * paths, where a looser search takes more iterations.
 */
const SLOPE_SHARE = 0.03;
/** The most lengths that a line search tries, at one prox each. */
const MAXIMUM_TRIALS = 20;

export class ProximalStep {
  /** z */
  readonly result: WasmFloat64;
  private center!: Float64Array;
  private stepSize = 0;
  private lambdas!: Lambdas;
  private readonly x: WasmFloat64;
  private readonly gradient: WasmFloat64;
  /** x − z, and H times it. */
  private readonly error: WasmFloat64;
  private readonly curvedError: WasmFloat64;
  /** Newton's direction for x, and H times it. */
  private readonly direction: WasmFloat64;
  private readonly curvedDirection: WasmFloat64;
  private readonly scratch: WasmFloat64;
  private readonly face: Face;

  constructor(
    private readonly penalty: ProximalPenalty,
    private readonly curvature: Curvature,
    size: number,
    workspace: Workspace,
  ) {
    this.result = workspace.float64(size);
    this.x = workspace.float64(size);
    this.gradient = workspace.float64(size);
    this.error = workspace.float64(size);
    this.curvedError = workspace.float64(size);
    this.direction = workspace.float64(size);
    this.curvedDirection = workspace.float64(size);
    this.scratch = workspace.float64(size);
    this.face = new Face(penalty, size, workspace);
  }

  /** Starts from the step's minimiser on β's own face, which is the answer unless the face changes. */
  begin(
    { coefficients, gradient, descent }: MeasuredPoint,
    lambdas: Lambdas,
    stepSize: number,
  ): void {
    this.center = coefficients;
    this.stepSize = stepSize;
    this.lambdas = lambdas;
    this.x.set(coefficients);
    this.gradient.set(gradient);
    this.solveOnFace(coefficients, descent);
    this.curvature.multiply(this.direction, this.curvedDirection);
    this.moveResult(1);
    this.advance(1);
  }

  /** Whether `result` is close enough to the step's minimiser. Call it before each `improve`. */
  isAccurate(): boolean {
    const { x, result, center, error, curvedError } = this;
    let moved = 0;
    for (let at = 0; at < x.length; at++) {
      error[at] = x[at] - result[at];
      moved += (result[at] - center[at]) ** 2;
    }
    this.curvature.multiply(error, curvedError);
    return dot(error, curvedError) <= (GAP_SHARE * moved) / this.stepSize;
  }

  /** Takes one Newton step. Returns false if rounding has left no way down. */
  improve(): boolean {
    this.solveOnFace(this.result, this.curvedError);
    addMultiple(this.direction, -1, this.error);
    this.curvature.multiply(this.direction, this.curvedDirection);
    const length = this.lineSearch();
    this.advance(length);
    return length > 0;
  }

  /** direction = Uᵀ(UHUᵀ + I/σ)⁻¹U · vector, for the face U of a point. */
  private solveOnFace(point: WasmFloat64, vector: Float64Array): void {
    this.face.bendAt(point, this.lambdas);
    this.curvature.onFace(this.face, 1 / this.stepSize, (solve) => solve(vector, this.direction));
  }

  private advance(length: number): void {
    addMultiple(this.x, length, this.direction);
    addMultiple(this.gradient, length, this.curvedDirection);
  }

  /** Sets z for the x that lies `length` along the direction. */
  private moveResult(length: number): void {
    const { center, gradient, curvedDirection, scratch, stepSize } = this;
    for (let at = 0; at < scratch.length; at++) {
      scratch[at] = center[at] - stepSize * (gradient[at] + length * curvedDirection[at]);
    }
    this.penalty.prox(scratch, scaleLambdas(this.lambdas, stepSize), this.result);
  }

  /**
   * The dual is convex along the line, with slope (Hd)·(x − z). Slopes suffer none of the
   * cancellation that its values do, so their zero is found, by the Illinois rule.
   */
  private lineSearch(): number {
    const { x, result, direction, curvedDirection } = this;
    const firstSlope = dot(curvedDirection, this.error);
    if (!(firstSlope < 0)) return 0;
    let [low, lowSlope, high, highSlope] = [0, firstSlope, 1, 0];
    let lastSide = 0;
    for (let trial = 0, length = 1; trial < MAXIMUM_TRIALS; trial++) {
      this.moveResult(length);
      let slope = 0;
      for (let at = 0; at < x.length; at++) {
        slope += curvedDirection[at] * (x[at] - result[at] + length * direction[at]);
      }
      if (Math.abs(slope) <= -SLOPE_SHARE * firstSlope || (trial === 0 && slope < 0)) return length;
      if (slope < 0) {
        [low, lowSlope] = [length, slope];
        if (lastSide < 0) highSlope /= 2;
      } else {
        [high, highSlope] = [length, slope];
        if (lastSide > 0) lowSlope /= 2;
      }
      lastSide = Math.sign(slope);
      // Past a kink the slope can be enormous, which would pin the secant's zero to the low end.
      length = low + (high - low) * Math.max(lowSlope / (lowSlope - highSlope), 0.1);
    }
    this.moveResult(low);
    return low;
  }
}
