// Solves exactly on a point's face, where the penalty is linear but for its group norms.
import { addMultiple } from '../../../../kernels/host/linear-algebra/dense/index.js';
import type { WasmFloat64 } from '../../../../kernels/runtime/wasm/array.js';
import type { Workspace } from '../../../../kernels/runtime/wasm/workspace.js';
import type { Lambdas, ProximalPenalty } from '../../../penalties/types.js';
import type { Curvature, FaceSolve } from './curvature.js';
import { Face } from './face.js';
import { type MeasuredPoint } from './optimality.js';
import { largestMagnitude } from '../../../core/vector.js';
import { scaleLambdas } from '../scale.js';

/** The most rounds of iterative refinement on one face. They usually stop gaining much sooner. */
const REFINEMENTS = 12;
/**
 * Coefficients this close, relative to a point's scale, are tried as a tie or a zero. It is a
 * hundredth of the default tolerance.
 */
const NEAR_TIE = 1e-11;

/**
 * The relative residual of an iterative solve. One or two such solves reach the default tolerance.
 */
const SOLVE_TOLERANCE = 1e-6;

export class Polisher {
  private readonly face: Face;
  private readonly move: WasmFloat64;

  /** `candidate` is scratch space. */
  constructor(
    private readonly candidate: MeasuredPoint,
    private readonly penalty: ProximalPenalty,
    private readonly curvature: Curvature,
    workspace: Workspace,
    /** Set if a point that meets the tolerance is good enough. */
    private readonly stopsAtTolerance: boolean,
  ) {
    const size = candidate.coefficients.length;
    this.face = new Face(penalty, size, workspace);
    this.move = workspace.float64(size);
  }

  /**
   * Moves a point to the minimum on its face, or on a smaller neighbouring face, if that minimum is
   * optimal. `from` gives another face to try.
   */
  polish(point: MeasuredPoint, lambdas: Lambdas, from?: Float64Array): void {
    const { candidate } = this;
    candidate.copy(point);
    if (from) {
      candidate.coefficients.set(from);
      candidate.measure(lambdas, this.curvature.quadratic);
    }
    do {
      this.minimiseOnFace(lambdas);
      if (candidate.isOptimal && candidate.isNoWorseThan(point.objective(lambdas), lambdas)) {
        point.copy(candidate);
      }
    } while (this.closeNearTies(lambdas));
  }

  degreesOfFreedom(point: MeasuredPoint, lambdas: Lambdas): number {
    this.face.bendAt(point.coefficients, lambdas);
    return this.curvature.degreesOfFreedom(this.face);
  }

  /**
   * Under group norms the face's problem is not quadratic, so Newton steps are repeated while they
   * help.
   */
  private minimiseOnFace(lambdas: Lambdas): void {
    const { candidate, face } = this;
    for (let round = 0; round < REFINEMENTS; round++) {
      const violation = largestMagnitude(candidate.descent);
      face.bendAt(candidate.coefficients, lambdas);
      this.solveOnFace(lambdas);
      const isGaining = largestMagnitude(candidate.descent) < violation / 2;
      if (face.bends.length === 0 || candidate.isOptimal || !isGaining) return;
    }
  }

  private solveOnFace(lambdas: Lambdas): void {
    const { candidate, curvature, face, move } = this;
    const refine = (solve: FaceSolve): void => {
      for (let round = 0, lastMove = Infinity; round < REFINEMENTS; round++) {
        const violation = largestMagnitude(candidate.descent);
        solve(candidate.descent, move);
        addMultiple(candidate.coefficients, 1, move);
        candidate.measure(lambdas, curvature.quadratic);
        // Once the violations are rounding error, only the moves show whether solving still helps.
        const isGaining =
          candidate.isOptimal && (!this.penalty.curved || this.stopsAtTolerance)
            ? candidate.estimatedGap > 0 && largestMagnitude(move) < lastMove / 4
            : largestMagnitude(candidate.descent) < violation / (face.bends.length > 0 ? 5 : 20);
        if (!isGaining) break;
        lastMove = largestMagnitude(move);
      }
    };
    curvature.onFace(face, 0, refine, SOLVE_TOLERANCE);
  }

  /** At a lambda where the face changes, a minimum lands within rounding of a zero or a tie. */
  private closeNearTies(lambdas: Lambdas): boolean {
    const { candidate, face, move, penalty } = this;
    const { coefficients, gradient } = candidate;
    const step = (NEAR_TIE * candidate.scale) / largestMagnitude(gradient);
    if (!(step > 0 && step < Infinity)) return false;
    penalty.prox(coefficients, scaleLambdas(lambdas, step), move);
    if (penalty.label(move, lambdas, face.labels) >= face.rows) return false;
    coefficients.set(move);
    candidate.measure(lambdas, this.curvature.quadratic);
    return true;
  }
}
