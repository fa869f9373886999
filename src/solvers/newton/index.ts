// The float64 finisher of penalised least squares, for any penalty with an exact prox.
//
// Proximal point steps of growing size σ find the zeros and ties. Once those settle, the problem is
// solved exactly on their face, and the answer is kept if it meets the optimality conditions.
import { addMultiple, dot } from '../../../kernels/dense/index.js';
import { withScope } from '../../core/run.js';
import type { Lambdas, ProximalPenalty } from '../../penalties/types.js';
import { multiply, multiplyTransposed } from '../../structures/index.js';
import type { Estimate, LeastSquares, Solution, Solver, SolverContext } from '../types.js';
import { Curvature } from './curvature.js';
import { FaceDescent } from './face-descent.js';
import { Face } from './face.js';
import { DEFAULT_TOLERANCE, largestMagnitude, MeasuredPoint, scaleLambdas } from './optimality.js';
import { ProximalStep } from './proximal-step.js';

const DEFAULT_ITERATIONS = 3000;
/** σ times the largest squared column norm, at first. */
const FIRST_STEP = 10;
/** A proximal step that needs more Newton steps than this was too long. */
const PATIENCE = 40;
const MAXIMUM_FAILURES = 3;
const MAXIMUM_STALLS = 6;
/** Solving again on one face corrects the rounding of the last solve. */
const REFINEMENTS = 12;
/** Coefficients this close, relative to the largest, may be a tie or a zero that rounding has missed. */
const NEAR_TIE = 1e-11;

const ILL_CONDITIONED =
  'The solver did not converge: float64 rounding hides what is left to gain. Standardize the columns, fit an intercept if they have large means, or use less extreme lambdas.';

/** The factor on σ after a step: a larger σ gains more in a step, but takes more corrections. */
function growth(corrections: number): number {
  return corrections <= 1 ? 10 : corrections <= 3 ? 4 : 2;
}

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
    const { point } = this;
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
    await this.takeProximalSteps(lambdas);
    const isInDoubt = (share: number, floor: number): boolean =>
      !isSmooth &&
      point.doubt > floor * this.nullObjective &&
      point.doubt > share * point.objective(lambdas);
    await this.descendFaces(lambdas, () => point.isOptimal && !isInDoubt(1e-7, 1e-14));

    const { coefficients, optimality } = point;
    const { iterations } = this;
    const converged = point.isOptimal && !isInDoubt(1e-2, 1e-9);
    const obstacle = converged || iterations >= this.maxIterations ? undefined : ILL_CONDITIONED;
    const df = quadratic && this.context.needsDf ? this.degreesOfFreedom(lambdas) : undefined;
    return {
      coefficients: coefficients.slice(),
      intercept: 0,
      converged,
      iterations,
      optimality,
      obstacle,
      df,
    };
  }

  private degreesOfFreedom(lambdas: Lambdas): number {
    this.face.moveTo(this.point.coefficients, lambdas);
    return this.curvature.withSystem(this.face, 0, (system) => system.trace());
  }

  private async takeProximalSteps(lambdas: Lambdas): Promise<void> {
    const { point } = this;
    let stepSize = FIRST_STEP / (largestMagnitude(this.problem.design.squaredNorms) || 1);
    for (let failures = 0; failures < MAXIMUM_FAILURES;) {
      if (point.isOptimal || this.iterations >= this.maxIterations) return;
      const corrections = await this.takeStep(lambdas, stepSize);
      if (corrections === undefined) {
        failures++;
        stepSize /= 10;
        continue;
      }
      point.coefficients.set(this.step.result);
      point.measure(lambdas, this.curvature.quadratic);
      if (corrections <= 1 || point.isOptimal) this.polish(lambdas);
      stepSize *= growth(corrections);
    }
  }

  /** The last resort, for columns of scales too different for any one σ. It ends when it stops gaining. */
  private async descendFaces(lambdas: Lambdas, isDone: () => boolean): Promise<void> {
    if (isDone()) return;
    const { point, candidate: best } = this;
    await withScope(async ({ workspace }) => {
      const descent = new FaceDescent(point, this.penalty, this.curvature, workspace);
      best.copy(point);
      for (let stalls = 0; stalls < MAXIMUM_STALLS && this.iterations < this.maxIterations;) {
        this.iterations++;
        await this.context.run.checkpoint();
        if (!descent.step(lambdas)) continue;
        const objective = best.objective(lambdas);
        stalls =
          point.objective(lambdas) < objective * (1 - (point.isOptimal ? 1e-9 : 1e-14))
            ? 0
            : stalls + 1;
        const isNoWorse = this.isNoWorse(point, objective, lambdas);
        if (isNoWorse && isDone()) return;
        if (stalls === 0 || (isNoWorse && point.isOptimal)) best.copy(point);
        // Every other turn solves the same face again, which corrects the last solve.
        if (stalls % 2 === 1) descent.split(lambdas);
      }
      point.copy(best);
    });
  }

  /** Returns how many Newton steps followed the first, or undefined if they did not get there. */
  private async takeStep(lambdas: Lambdas, stepSize: number): Promise<number | undefined> {
    const { step } = this;
    step.begin(this.point, lambdas, stepSize);
    for (let corrections = 0, moved = true; ; corrections++) {
      this.iterations++;
      await this.context.run.checkpoint();
      if (step.isAccurate()) return corrections;
      if (!moved || corrections === PATIENCE || this.iterations >= this.maxIterations)
        return undefined;
      moved = step.improve();
    }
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
      for (let round = 0, lastMove = Infinity; round < REFINEMENTS; round++) {
        const violation = largestMagnitude(candidate.descent);
        system.solve(multiply(face, candidate.descent, onFace));
        addMultiple(candidate.coefficients, 1, multiplyTransposed(face, onFace, move));
        candidate.measure(lambdas, curvature.quadratic);
        // Once the violations are rounding error, only the moves show whether solving still helps.
        const isGaining = candidate.isOptimal
          ? candidate.doubt > 0 && largestMagnitude(move) < lastMove / 4
          : largestMagnitude(candidate.descent) < violation / 20;
        if (!isGaining) break;
        lastMove = largestMagnitude(move);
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
