// Face descent in 32 digits, for a point that float64 cannot prove optimal.
//
// Rounding β to float64 can change the gradient by far more than the lambdas. So the gradient is taken at
// the face's minimum β + δ, which is kept in full. It shows which tie to break, and is the proof's dual point.
import type { Workspace } from '../../../../kernels/runtime/wasm/workspace.js';
import { largestMagnitude } from '../../../core/vector.js';
import { PreciseVector } from '../../../linear-algebra/double-double.js';
import { ridgeOf } from '../../../linear-algebra/quadratic.js';
import { unbounded } from '../../../penalties/bounds.js';
import type { Lambdas, ProximalPenalty, Quadratic } from '../../../penalties/types.js';
import type { LeastSquares } from '../types.js';
import type { Certificate, FaceInverse } from './certificate.js';
import { Face } from './face.js';
import { FaceDescent } from './face-descent.js';
import type { MeasuredPoint } from './optimality.js';
import { PreciseSquares } from './precise-squares.js';

/** As `GRADIENT_ROUNDING`, for sums in 32 digits: some tens of their roundings. */
const PRECISE_ROUNDING = 1e-30;
/**
 * The most rounds of iterative refinement on one face. Three or four usually reach the rounding
 * error.
 */
const REFINEMENTS = 12;

export class PreciseDescent {
  private readonly squares: PreciseSquares;
  private readonly face: Face;
  private readonly moves: FaceDescent;
  /** The number of directions that cost no absolute term. */
  private readonly freeDirections: number;
  private readonly ridge?: Float64Array;
  /** δ */
  private direction: Float64Array;
  /** How far the objective at β is above that at β + δ. */
  private excess = 0;

  constructor(
    problem: LeastSquares,
    private readonly point: MeasuredPoint,
    penalty: ProximalPenalty,
    private readonly lambdas: Lambdas,
    private readonly quadratic: Quadratic | undefined,
    workspace: Workspace,
  ) {
    const { columns } = problem.design;
    this.squares = new PreciseSquares(problem, quadratic);
    this.ridge = quadratic && ridgeOf(quadratic);
    this.face = new Face(penalty, columns, workspace);
    this.moves = new FaceDescent(point, penalty, workspace);
    this.freeDirections = unbounded(penalty).label(
      workspace.float64(columns),
      lambdas,
      this.face.labels,
    );
    this.direction = new Float64Array(columns);
  }

  /** Finds the minimum of the point's face, and measures the point by the gradient there. */
  measure(): void {
    const { point, squares, face, lambdas, quadratic } = this;
    point.keepWithinBounds();
    const position = new PreciseVector(point.coefficients.slice());
    const start = squares.residual(position);
    const loss = squares.loss(start);
    const checkOptimality = (): void =>
      point.adoptGradient(loss, PRECISE_ROUNDING, lambdas, quadratic);
    face.moveTo(point.coefficients, lambdas);
    let residual = start;
    squares.writeGradient(residual, point.gradient);
    checkOptimality();
    for (let round = 0, lastMove = Infinity; round < REFINEMENTS; round++) {
      const move = squares.solve(face, point.descent);
      residual = squares.residual(position.addMultiple([1, 0], move));
      squares.writeGradient(residual, point.gradient);
      checkOptimality();
      const length = largestMagnitude(move.high);
      if (round > 1 && !(length < lastMove / 2)) break;
      lastMove = length;
    }
    // Along dependent clusters only the penalty changes, so the step goes on to the first kink.
    const slide = squares.solve(face, point.descent, Math.sqrt(residual.dot(residual)[0]));
    squares.factor(face).isDependent.forEach((isDependent, row) => {
      const members = face.indices.subarray(face.starts[row], face.starts[row + 1]);
      if (!isDependent || !this.isFree(face, row) || slide.high[members[0]] !== 0) return;
      // The slope that is left here is the rounding of X.
      const slope = members.reduce((sum, at) => sum + point.descent[at], 0) / members.length;
      for (const at of members) point.gradient[at] += slope;
    });
    checkOptimality();
    this.direction = position.high.map(
      (value, at) => value - point.coefficients[at] + position.low[at] + slide.high[at],
    );
    this.excess = start.addMultiple([-1, 0], residual).dot(start)[0] / 2;
  }

  /** After `measure`. */
  isProven(certificate: Certificate): boolean {
    const { point, squares, lambdas, quadratic } = this;
    const invert: FaceInverse = (face, vector, result) => {
      result.set(squares.solve(face, vector).high);
      return squares.factor(face).isDependent.every((is, row) => !is || this.isFree(face, row));
    };
    return certificate.holds(point, lambdas, quadratic, invert, this.excess);
  }

  /** After `measure`: moves towards the face's minimum. Returns false if a new zero or tie cut that short. */
  advance(): boolean {
    return this.moves.advance(this.direction, this.lambdas);
  }

  /** After `measure`: breaks the zero or tie whose optimality condition is most violated. */
  split(): void {
    this.moves.split(this.lambdas);
  }

  /** Columns that are dependent to rounding count as dependent, if no penalty could tell them apart. */
  private isFree({ rows, starts, indices }: Face, row: number): boolean {
    return rows === this.freeDirections && !this.ridge?.[indices[starts[row]]];
  }
}
