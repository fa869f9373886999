// The float64 finisher of penalised least squares, for any penalty with an exact prox.
//
// Proximal point steps of growing size σ find the zeros and ties. After each, the problem is solved
// exactly on that face, and the answer is kept if it meets the optimality conditions.
import { addMultiple, dot } from '../../../kernels/dense/index.js';
import type { Lambdas, ProximalPenalty } from '../../penalties/types.js';
import { multiply, multiplyTransposed } from '../../structures/index.js';
import type { Estimate, LeastSquares, Solution, Solver, SolverContext } from '../types.js';
import { Curvature } from './curvature.js';
import { Face } from './face.js';
import { DEFAULT_TOLERANCE, largestMagnitude, MeasuredPoint, scaleLambdas } from './optimality.js';
import { ProximalStep } from './proximal-step.js';

const DEFAULT_ITERATIONS = 3000;
/** σ times the largest squared column norm, at first. */
const FIRST_STEP = 3;
const GROWTH = 5;
/** A proximal step that needs more Newton steps than this was too long. */
const PATIENCE = 40;
/** Solving again on one face corrects the rounding of the last solve. */
const REFINEMENTS = 4;
/** Coefficients this close, relative to the largest, may be a tie or a zero that rounding has missed. */
const NEAR_TIE = 1e-11;

export class NewtonSolver implements Solver {
  private readonly point: MeasuredPoint;
  private readonly candidate: MeasuredPoint;
  private readonly curvature: Curvature;
  private readonly step: ProximalStep;
  private readonly face: Face;
  private readonly onFace: Float64Array;
  private readonly move: Float64Array;
  private readonly maxIterations: number;
  private readonly nullObjective: number;
  private iterations = 0;

  constructor(
    private readonly problem: LeastSquares,
    private readonly penalty: ProximalPenalty,
    private readonly context: SolverContext,
  ) {
    const { workspace } = context.scope;
    const { columns } = problem.design;
    const tolerance = context.tolerance ?? DEFAULT_TOLERANCE;
    this.maxIterations = context.maxIterations ?? DEFAULT_ITERATIONS;
    this.nullObjective = dot(problem.response, problem.response) / 2;
    this.point = new MeasuredPoint(problem, penalty, tolerance, workspace);
    this.candidate = new MeasuredPoint(problem, penalty, tolerance, workspace);
    this.curvature = new Curvature(problem.design, workspace);
    this.step = new ProximalStep(penalty, this.curvature, columns, workspace);
    this.face = new Face(penalty, columns, workspace);
    this.onFace = workspace.float64(columns);
    this.move = workspace.float64(columns);
  }

  /** `spent` counts the iterations that went into the start. */
  async solve(lambdas: Lambdas, start?: Estimate, spent = 0): Promise<Solution> {
    const quadratic = (this.curvature.quadratic = this.penalty.quadratic?.(lambdas));
    this.iterations = spent;
    if (start) {
      this.point.coefficients.set(start.coefficients);
      this.point.measure(lambdas, quadratic);
    }
    if (!start || !this.isNoWorse(this.point, this.nullObjective, lambdas)) {
      this.point.coefficients.fill(0);
      this.point.measure(lambdas, quadratic);
    }

    // Without absolute terms there is one face only.
    const isSmooth = this.penalty.separable?.every((factor) => lambdas.lambda1 * factor === 0);
    if (isSmooth) this.polish(lambdas);
    let stepSize = FIRST_STEP / (largestMagnitude(this.problem.design.squaredNorms) || 1);
    while (!this.point.isOptimal && this.iterations < this.maxIterations) {
      if (await this.takeStep(lambdas, stepSize)) {
        this.point.coefficients.set(this.step.result);
        this.point.measure(lambdas, quadratic);
        this.polish(lambdas);
        stepSize *= GROWTH;
      } else stepSize /= GROWTH ** 2;
    }

    const { coefficients, isOptimal: converged, optimality } = this.point;
    const { iterations } = this;
    const df = quadratic && this.context.needsDf ? this.degreesOfFreedom(lambdas) : undefined;
    return {
      coefficients: coefficients.slice(),
      intercept: 0,
      converged,
      iterations,
      optimality,
      df,
    };
  }

  private degreesOfFreedom(lambdas: Lambdas): number {
    this.face.moveTo(this.point.coefficients, lambdas);
    return this.curvature.withSystem(this.face, 0, (system) => system.trace());
  }

  private async takeStep(lambdas: Lambdas, stepSize: number): Promise<boolean> {
    const { step } = this;
    step.begin(this.point, lambdas, stepSize);
    const limit = Math.min(this.iterations + PATIENCE, this.maxIterations);
    if (step.isAccurate()) return ++this.iterations > 0;
    while (this.iterations < limit) {
      await this.context.run.checkpoint();
      this.iterations++;
      const moved = step.improve();
      if (step.isAccurate()) return true;
      if (!moved) break;
    }
    return false;
  }

  /** Moves to the minimum on the point's face, or on a smaller face beside that, if it is optimal. */
  private polish(lambdas: Lambdas): void {
    const { point, candidate } = this;
    if (this.iterations >= this.maxIterations) return;
    this.iterations++;
    candidate.copy(point);
    do {
      this.minimiseOnFace(lambdas);
      if (candidate.isOptimal && this.isNoWorse(candidate, point.objective(lambdas), lambdas))
        point.copy(candidate);
    } while (this.closeNearTies(lambdas));
  }

  /** The rounding of huge coefficients can hide any violation, but not from the objective. */
  private isNoWorse(point: MeasuredPoint, objective: number, lambdas: Lambdas): boolean {
    return point.objective(lambdas) <= objective * (1 + 1e-9) + 1e-20 * this.nullObjective;
  }

  private minimiseOnFace(lambdas: Lambdas): void {
    const { candidate, curvature, face, move } = this;
    face.moveTo(candidate.coefficients, lambdas);
    const onFace = this.onFace.subarray(0, face.rows);
    curvature.withSystem(face, 0, (system) => {
      for (let round = 0; round < REFINEMENTS; round++) {
        const { optimality } = candidate;
        system.solve(multiply(face, candidate.descent, onFace));
        addMultiple(candidate.coefficients, 1, multiplyTransposed(face, onFace, move));
        candidate.measure(lambdas, curvature.quadratic);
        if (candidate.isOptimal || !(candidate.optimality < optimality / 100)) break;
      }
    });
  }

  /** At a lambda where the face changes, a minimum lands within rounding of a zero or a tie. */
  private closeNearTies(lambdas: Lambdas): boolean {
    const { candidate, face, move, penalty } = this;
    const { coefficients, gradient } = candidate;
    const step = (NEAR_TIE * largestMagnitude(coefficients)) / largestMagnitude(gradient);
    if (!(step > 0 && step < Infinity)) return false;
    penalty.prox(coefficients, scaleLambdas(lambdas, step), move);
    if (penalty.label(move, lambdas, face.labels) >= face.rows) return false;
    coefficients.set(move);
    candidate.measure(lambdas, this.curvature.quadratic);
    return true;
  }
}
