// Solves penalised least squares exactly in float64, for any penalty with an exact prox.
//
// Proximal point steps of growing size σ find the zeros and ties. Once those stop changing, the
// problem is solved exactly on their face (see face.ts), and the answer is kept if it meets the
// optimality conditions. It has converged once a `Certificate` bounds its objective. A point that
// float64 cannot certify goes on in 32 digits.
import { withScope } from '../../../core/run.js';
import { quadraticBounds } from '../../../linear-algebra/quadratic.js';
import { unbounded } from '../../../penalties/bounds.js';
import { countClusters } from '../../../penalties/clusters.js';
import type { Lambdas, ProximalPenalty } from '../../../penalties/types.js';
import type { Estimate, LeastSquares, Solution, Solver, SolverContext } from '../types.js';
import { BentDescent } from './bent-descent.js';
import { Certificate, type FaceInverse, ILL_CONDITIONED } from './certificate.js';
import { Curvature } from './curvature.js';
import { isDependentToRounding } from './dependence.js';
import { Face } from './face.js';
import { FaceDescent, LEAST_SHIFT } from './face-descent.js';
import { DEFAULT_TOLERANCE, MeasuredPoint, OBJECTIVE_FLOOR } from './optimality.js';
import { largestMagnitude } from '../../../core/vector.js';
import { Polisher } from './polish.js';
import { PreciseDescent } from './precise-descent.js';
import { isAffordable } from './precise-squares.js';
import { ProximalStep } from './proximal-step.js';

/** The default `maxIterations`: a safety limit, far above the few that a point of a path takes. */
const DEFAULT_ITERATIONS = 3000;
/**
 * The first σ, times the largest squared column norm. Tuned on fused lasso and HORSES paths, where
 * both 1 and 100 take more iterations.
 */
const FIRST_STEP = 10;
/**
 * The first σ for a scored fit under group norms. Such a fit gets here only if it is too flat for
 * first-order steps, so a larger σ saves factorisations.
 */
const FIRST_BENT_STEP = 1000;
/**
 * A proximal step that needs more Newton steps than this is abandoned for an easier one, with a
 * tenth of its σ.
 */
const PATIENCE = 40;
/**
 * On a sparse X, a step's face is polished once its size has stayed the same for this many Newton
 * steps. Nearly equal columns need a σ so large that rounding keeps the step from ending, though
 * its face is right.
 */
const STUCK_CORRECTIONS = 2;
/** After this many abandoned proximal steps, face descent takes over, which is surer but slower. */
const MAXIMUM_FAILURES = 3;
/**
 * Face descent changes one cluster at a time, so it is slow on large faces. One more failure is
 * allowed for each this many clusters, in the first third of the iterations.
 */
const CLUSTERS_PER_FAILURE = 25;
/** Face descent ends after this many turns in a row that gain too little, which is three splits. */
const MAXIMUM_STALLS = 6;
/**
 * The least gain worth another step, as a share of the objective. It is the default tolerance at a
 * point that passes its check, and otherwise about the objective's rounding.
 */
const LEAST_GAIN = { ifOptimal: 1e-9, otherwise: 1e-14 };
/**
 * A point that is neither certified nor small enough for 32 digits goes on to face descent if its
 * `estimatedGap` exceeds `share` of its objective, and both exceed `floor` of the objective at β =
 * 0.
 */
const GAP_TO_REDUCE = { share: 1e-7, floor: 1e-14 };
/**
 * If the gap still exceeds these looser limits afterwards, the fit reports that it did not
 * converge.
 */
const GAP_TO_FAIL = { share: 1e-2, floor: 1e-9 };

/**
 * The factor by which σ grows after a step. A larger σ gains more but takes more corrections, so it
 * grows fastest after an easy step.
 */
function growth(corrections: number): number {
  return corrections <= 1 ? 10 : corrections <= 3 ? 4 : 2;
}

export class NewtonSolver implements Solver {
  private readonly point: MeasuredPoint;
  private readonly candidate: MeasuredPoint;
  private readonly curvature: Curvature;
  private readonly step: ProximalStep;
  private readonly polisher: Polisher;
  private readonly certificate: Certificate;
  private readonly maxIterations: number;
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
    this.certificate = new Certificate(unbounded(penalty), tolerance);
    this.point = new MeasuredPoint(problem, penalty, tolerance, workspace);
    this.candidate = new MeasuredPoint(problem, penalty, tolerance, workspace);
    this.curvature = new Curvature(problem.design, workspace);
    this.step = new ProximalStep(penalty, this.curvature, columns, workspace);
    this.polisher = new Polisher(
      this.candidate,
      penalty,
      this.curvature,
      workspace,
      Boolean(context.gap),
    );
  }

  /** `spent` counts the iterations that went into the warm start. */
  async solve(lambdas: Lambdas, warmStart?: Estimate, spent = 0): Promise<Solution> {
    const quadratic = (this.curvature.quadratic = this.penalty.quadratic?.(lambdas));
    const { point } = this;
    this.iterations = spent;
    if (warmStart) {
      point.coefficients.set(warmStart.coefficients);
      point.measure(lambdas, quadratic);
    }
    if (!warmStart || !point.isNoWorseThan(point.nullObjective, lambdas)) {
      point.coefficients.fill(0);
      point.measure(lambdas, quadratic);
    }

    // Without absolute terms there is one face only.
    const { separable, bounded, curved } = this.penalty;
    const isSmooth = !bounded && separable?.every((factor) => lambdas.lambda1 * factor === 0);
    // First-order steps have usually found the face of a curved penalty already.
    if (isSmooth || (curved && warmStart && !this.context.gap)) this.polish(lambdas);
    await this.takeProximalSteps(lambdas);
    const isPolyhedral = !curved?.norms.some(({ lambda }) => lambdas[lambda] > 0);
    const canGoOn = (): boolean =>
      isPolyhedral && isAffordable(this.problem, this.countClusters(lambdas), quadratic);
    if (!point.isOptimal) {
      // Face descent can stall in float64, so keep half of the iterations for the same steps in 32
      // digits.
      const limit = canGoOn() ? (this.iterations + this.maxIterations) / 2 : this.maxIterations;
      await this.descendFaces(lambdas, () => point.isOptimal, limit);
    }
    const invert: FaceInverse = (face, vector, result) =>
      this.curvature.onFace(face, 0, (solve) => solve(vector, result));
    const converged =
      this.certificate.holds(point, lambdas, quadratic, invert) ||
      (canGoOn()
        ? this.isProvenDespiteDependence(lambdas) || (await this.descendPrecisely(lambdas))
        : await this.descendByEstimatedGap(lambdas, isSmooth));

    const { coefficients, optimality } = point;
    const { iterations } = this;
    const obstacle = converged || iterations >= this.maxIterations ? undefined : ILL_CONDITIONED;
    const df = this.context.needsDf ? this.degreesOfFreedom(lambdas) : undefined;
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

  private degreesOfFreedom(lambdas: Lambdas): number | undefined {
    if (this.curvature.quadratic || this.penalty.curved)
      return this.polisher.degreesOfFreedom(this.point, lambdas);
    return this.penalty.bounded && this.countClusters(lambdas);
  }

  private countClusters(lambdas: Lambdas, coefficients = this.point.coefficients): number {
    return countClusters(this.penalty, coefficients, lambdas);
  }

  /** Tries the certificate again, allowing for unpenalised columns that are exactly dependent. */
  private isProvenDespiteDependence(lambdas: Lambdas): boolean {
    const { curvature, point } = this;
    const { design } = this.problem;
    const { quadratic } = curvature;
    if (quadratic && largestMagnitude(quadraticBounds(quadratic)) > 0) return false;
    const free = countClusters(unbounded(this.penalty), new Float64Array(design.columns), lambdas);
    return this.certificate.holds(point, lambdas, quadratic, (face, vector, result) => {
      let isTrusted = false;
      if (face.rows !== free) return false;
      curvature.onFace(face, LEAST_SHIFT, (solve) => {
        isTrusted = isDependentToRounding(design, face, solve);
        solve(vector, result);
      });
      return isTrusted;
    });
  }

  /**
   * Face descent in 32 digits. Returns whether it has reached a certified point, and otherwise
   * leaves the best point that it saw.
   */
  private descendPrecisely(lambdas: Lambdas): Promise<boolean> {
    const { problem, point, penalty, candidate: best } = this;
    const { quadratic } = this.curvature;
    return withScope(async ({ workspace }) => {
      if (this.iterations >= this.maxIterations) return false;
      const descent = new PreciseDescent(problem, point, penalty, lambdas, quadratic, workspace);
      descent.measure();
      best.copy(point);
      for (let stalls = 0, isAtMinimum = false; !descent.isProven(this.certificate);) {
        if (stalls === MAXIMUM_STALLS || this.iterations >= this.maxIterations) {
          point.copy(best);
          return false;
        }
        this.iterations++;
        await this.context.run.checkpoint();
        if (isAtMinimum) descent.split();
        isAtMinimum = !isAtMinimum && descent.advance();
        descent.measure();
        const isGain =
          point.objective(lambdas) < best.objective(lambdas) * (1 - LEAST_GAIN.otherwise);
        if (isGain) best.copy(point);
        stalls = isGain ? 0 : stalls + Number(isAtMinimum);
      }
      return true;
    });
  }

  /**
   * For a problem too large to certify: returns whether the point's `estimatedGap` is small, which
   * is no proof.
   */
  private async descendByEstimatedGap(lambdas: Lambdas, isSmooth?: boolean): Promise<boolean> {
    const { point } = this;
    const gapExceeds = ({ share, floor }: typeof GAP_TO_REDUCE): boolean => {
      if (isSmooth || point.estimatedGap <= floor * point.nullObjective) return false;
      // No more than the whole objective is left to gain.
      const objective = point.objective(lambdas);
      return objective > floor * point.nullObjective && point.estimatedGap > share * objective;
    };
    if (!point.isOptimal) return false;
    await this.descendFaces(lambdas, () => point.isOptimal && !gapExceeds(GAP_TO_REDUCE));
    return point.isOptimal && !gapExceeds(GAP_TO_FAIL);
  }

  private async takeProximalSteps(lambdas: Lambdas): Promise<void> {
    const { point } = this;
    const first = this.penalty.curved && this.context.gap ? FIRST_BENT_STEP : FIRST_STEP;
    let stepSize = first / (largestMagnitude(this.problem.design.squaredNorms) || 1);
    // A low `maxIterations` must not push a fit to the costlier methods early.
    const lastChance = Math.max(this.maxIterations, DEFAULT_ITERATIONS) / 3;
    const mayGoOn = (failures: number): boolean =>
      failures < MAXIMUM_FAILURES ||
      (this.iterations < lastChance &&
        (failures - MAXIMUM_FAILURES + 1) * CLUSTERS_PER_FAILURE <= this.countClusters(lambdas));
    for (let failures = 0; mayGoOn(failures);) {
      if (point.isOptimal || this.iterations >= this.maxIterations) return;
      const corrections = await this.takeStep(lambdas, stepSize);
      if (corrections === undefined) {
        failures++;
        stepSize /= 10;
        continue;
      }
      // On a sparse X, polishing costs several steps, so it waits until the face keeps its size.
      const before = this.problem.design.pattern && this.countClusters(lambdas);
      point.coefficients.set(this.step.result);
      point.measure(lambdas, this.curvature.quadratic);
      const isFaceStable = before === undefined || before === this.countClusters(lambdas);
      if ((corrections <= 1 && isFaceStable) || point.isOptimal) this.polish(lambdas);
      stepSize *= growth(corrections);
    }
  }

  /**
   * The last resort, for columns whose scales are too different for any one σ. It ends when the
   * objective stops falling.
   */
  private async descendFaces(
    lambdas: Lambdas,
    isDone: () => boolean,
    limit = this.maxIterations,
  ): Promise<void> {
    if (isDone()) return;
    const { point, candidate: best } = this;
    await withScope(async ({ workspace }) => {
      const { penalty, curvature } = this;
      const descent = penalty.curved
        ? new BentDescent(point, penalty, workspace, curvature.quadratic)
        : new FaceDescent(point, penalty, workspace);
      const face = new Face(penalty, point.coefficients.length, workspace);
      const direction = workspace.float64(point.coefficients.length);
      best.copy(point);
      for (let stalls = 0; stalls < MAXIMUM_STALLS && this.iterations < limit;) {
        this.iterations++;
        await this.context.run.checkpoint();
        face.bendAt(point.coefficients, lambdas);
        curvature.onFace(face, LEAST_SHIFT, (solve) => solve(point.descent, direction));
        const isWhole = descent.advance(direction, lambdas);
        point.measure(lambdas, curvature.quadratic);
        if (!isWhole) continue;
        const objective = best.objective(lambdas);
        const leastGain = point.isOptimal ? LEAST_GAIN.ifOptimal : LEAST_GAIN.otherwise;
        const gain = objective - point.objective(lambdas);
        stalls =
          gain > leastGain * objective + OBJECTIVE_FLOOR * point.nullObjective ? 0 : stalls + 1;
        const isNoWorse = point.isNoWorseThan(objective, lambdas);
        if (isNoWorse && isDone()) return;
        if (stalls === 0 || (isNoWorse && point.isOptimal)) best.copy(point);
        // Every other turn solves the same face again, which corrects the last solve.
        if (stalls % 2 === 0) continue;
        descent.split(lambdas);
        point.measure(lambdas, curvature.quadratic);
      }
      point.copy(best);
    });
  }

  /**
   * Takes a proximal step. Returns how many Newton corrections it needed, or undefined if they did
   * not converge.
   */
  private async takeStep(lambdas: Lambdas, stepSize: number): Promise<number | undefined> {
    const { step } = this;
    step.begin(this.point, lambdas, stepSize);
    for (let corrections = 0, moved = true, size = -1, repeats = 0; ; corrections++) {
      this.iterations++;
      await this.context.run.checkpoint();
      if (step.isAccurate()) return corrections;
      if (this.problem.design.pattern) {
        const lastSize = size;
        size = this.countClusters(lambdas, step.result);
        repeats = size === lastSize ? repeats + 1 : 0;
        if (repeats === STUCK_CORRECTIONS) this.polish(lambdas, step.result);
        if (this.point.isOptimal) return undefined;
      }
      if (!moved || corrections === PATIENCE || this.iterations >= this.maxIterations)
        return undefined;
      moved = step.improve();
    }
  }

  private polish(lambdas: Lambdas, from?: Float64Array): void {
    if (this.iterations >= this.maxIterations) return;
    this.iterations++;
    this.polisher.polish(this.point, lambdas, from);
  }
}
