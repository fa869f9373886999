// Comes near a convex minimum by first-order steps, and says whether that is near enough to score.
//
// Let v be a subgradient of the objective F, and e = prox_sP(v) the part of v that a share s of the
// penalty cannot absorb. Then F(β) − F(β*) ≤ s(P(β) + P(β*)) + ½eᵀH⁻¹e, for the curvature H.
import { dot } from '../../../../kernels/host/linear-algebra/dense/index.js';
import type { WasmFloat64 } from '../../../../kernels/runtime/wasm/array.js';
import { eachIntercept } from '../../../losses/predictors.js';
import { unbounded } from '../../../penalties/bounds.js';
import type { Lambdas, ProximalPenalty } from '../../../penalties/types.js';
import { nullEstimate } from '../problem.js';
import { scaleLambdas } from '../scale.js';
import type { Problem, Solution, Solver, SolverContext } from '../types.js';
import { newtonCost, stepCost } from './costs.js';
import { Steps } from './steps.js';

/** The bound must hold at this share with no help from the loss. A judgement: float32 products can reach it. */
const PROVEN_SHARE = 0.03;
/** But a column with no term of its own is taken to have this share of its curvature. A judgement. */
const LEAST_CURVATURE = 1e-8;
/** After this many steps that are near but unproven, rounding is to blame. A judgement. */
const MOST_UNPROVEN = 20;
/**
 * Below this curvature a fit nearly interpolates, and the share falls in step, by this factor at most.
 * Without that, scores of logistic fits at 40 × 600 were up to 0.3% off.
 */
const FLAT_FACE = 0.1;
/**
 * At the share that was asked for, H may be taken as this times the square of the flattest step's
 * curvature. On 84 simulated grids, 0.01 gave scores no nearer to the exact ones.
 */
const SEEN_CURVATURE = 0.3;
/** A column joins the working set once its gradient reaches this share of its threshold. A judgement. */
const WATCHED_SHARE = 0.85;
/** The steps allowed on the smallest face. Newton's method costs 13 to 60 there, on Boston housing and two sets of spectra. */
const LEAST_STEPS = 40;
/**
 * Fits that start from this one skip the steps, if they took this share of those allowed. On 25 grids, the exact
 * solver cost as much as 13 to 55 steps, about half of those allowed.
 */
const SLOW_SHARE = 0.5;
/** Up to this many, a step of IRLS costs about the same from any start. */
const FEW_COLUMNS = 160;

export class DescentSolver implements Solver {
  private readonly steps: Steps;
  private readonly excess: WasmFloat64;
  private last?: Float64Array;
  private size = 0;

  constructor(
    private readonly problem: Problem,
    private readonly penalty: ProximalPenalty,
    private readonly gap: number,
    private readonly context: SolverContext,
  ) {
    const { workspace } = context.scope;
    const { design } = problem;
    this.steps = new Steps(problem, penalty, design.products(workspace, true), workspace);
    this.excess = workspace.uninitialised(Float64Array, design.columns);
  }

  async solve(lambdas: Lambdas, warmStart = nullEstimate(this.problem)): Promise<Solution> {
    const { steps } = this;
    const { run, maxIterations = Infinity } = this.context;
    if (warmStart.coefficients !== this.last) steps.moveTo(warmStart);
    steps.setLambdas(lambdas);
    this.size = steps.size;
    // A sparse X has no float32 copy to blame, and its rare columns are merely slow to settle.
    const mostUnproven = this.problem.design.pattern ? Infinity : MOST_UNPROVEN;
    let [iterations, budget, unproven, converged] = [0, LEAST_STEPS, 0, false];
    let cost = 0;
    for (let isSettled = true; isSettled && !converged;) {
      const isGrowing = steps.isSeparable && steps.columns.choose(lambdas.lambda1, WATCHED_SHARE);
      const gap = isGrowing ? PROVEN_SHARE : this.gap;
      for (isSettled = false; !isSettled && iterations < Math.min(budget, maxIterations);) {
        if (!steps.step()) break;
        if (++iterations === budget) budget = this.stepsWorthTaking();
        const isNear = this.isNear(gap, iterations % 3 === 0);
        isSettled = isNear && this.isProven();
        if (isNear && !isSettled && ++unproven > mostUnproven) break;
        if (iterations % 4 === 0) await run.checkpoint();
      }
      cost = stepCost(this.problem, this.penalty, steps.columns);
      const hasViolators = this.review();
      converged = isSettled && !isGrowing && !hasViolators;
    }
    const coefficients = (this.last = new Float64Array(steps.columns.coefficients));
    // On many columns of several outputs, Newton's method is quick only from where steps have left it.
    const { blocks, columns } = this.problem.design;
    const areMany = columns > FEW_COLUMNS && (converged || !this.problem.loss.isQuadratic);
    const isNeeded = blocks > 1 && (this.penalty.fused || areMany);
    const descentCost = isNeeded ? 0 : (iterations / SLOW_SHARE - LEAST_STEPS) * cost;
    const intercept = eachIntercept(this.problem.loss.outputs, (at) => steps.rows.intercept[at]);
    return { coefficients, intercept, converged, iterations, descentCost };
  }

  /** Makes every column work, and returns whether any that was left out should enter. */
  private review(): boolean {
    const { steps, gap } = this;
    const { working, all, chosen } = steps.columns;
    if (working.length === all.length) return false;
    steps.findAllDescents();
    return chosen.isViolated(steps.columns.descent, (1 + gap) * steps.lambdas.lambda1);
  }

  /** By the curvature that the steps have met. `mayTakeProx` allows a second try that costs one. */
  private isNear(gap: number, mayTakeProx: boolean): boolean {
    const { steps, penalty } = this;
    const seen = Math.max(SEEN_CURVATURE * steps.flattest ** 2, LEAST_CURVATURE);
    const share = gap * Math.min(Math.max(steps.flattest / FLAT_FACE, FLAT_FACE), 1);
    const holds = (absorbed: number): boolean => this.leavesLittle(absorbed, seen, gap);
    const mayHold = (): boolean =>
      penalty.separable ? holds(share) : holds(0) || (mayTakeProx && holds(share));
    if (!mayHold()) return false;
    // The objective has fallen since it was last measured.
    this.size = steps.size;
    return mayHold();
  }

  /** Whatever the curvature, which rules out a direction that no step has shown. */
  private isProven(): boolean {
    return this.leavesLittle(PROVEN_SHARE, 0, PROVEN_SHARE);
  }

  /** Whether ½eᵀH⁻¹e ≤ gap²·F, where the loss's part of H is taken as `curvature` times its diagonal. */
  private leavesLittle(share: number, curvature: number, gap: number): boolean {
    const { steps, excess, penalty } = this;
    const { columns, quadratic, lambdas } = steps;
    const limit = 2 * gap ** 2 * this.size - steps.interceptSquares;
    const assumed = {
      hasRidge: quadratic?.mean === 0,
      share: curvature,
      freeShare: curvature || LEAST_CURVATURE,
    };
    let left = penalty.separable ? undefined : columns.subgradient;
    if (left && share > 0) {
      const absorbed = scaleLambdas(lambdas, share);
      const mostSquares = limit * assumed.freeShare * steps.largestCurvature;
      if (!quadratic && this.leastLeft(left, absorbed) > mostSquares) return false;
      unbounded(penalty).prox(left, absorbed, excess);
      left = excess;
    }
    return columns.excess(left, lambdas.lambda1, share, assumed, limit) <= limit;
  }

  /** A lower bound on ‖prox(v)‖² that spares most proxes: along v, a norm P takes off P(v)/‖v‖ at most. */
  private leastLeft(subgradient: WasmFloat64, lambdas: Lambdas): number {
    const squares = dot(subgradient, subgradient);
    return Math.max(squares - this.penalty.value(subgradient, lambdas), 0) ** 2 / squares;
  }

  /** They cost up to twice what Newton's method would, on a face of the present size. */
  private stepsWorthTaking(): number {
    const { problem, penalty } = this;
    const { columns, lambdas } = this.steps;
    const newton = newtonCost(problem, penalty, columns.coefficients, lambdas);
    return LEAST_STEPS + Math.floor(newton / stepCost(problem, penalty, columns));
  }
}
