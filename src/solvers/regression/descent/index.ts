// Approaches a convex minimum by proximal gradient steps in float64, and tests whether the fit is
// accurate enough to score. Throughout, `descent` is the negative gradient.
//
// Let v be a subgradient of the objective F, and e = prox_sP(v) the part of v that a share s of the
// penalty cannot absorb. Then F(β) − F(β*) ≤ s(P(β) + P(β*)) + ½eᵀH⁻¹e, for the Hessian H. `isNear`
// tests that bound at the requested gap with an estimate of H, and `isProven` at a looser gap with
// none.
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

/**
 * The gap at which the bound must hold without using the loss's curvature. It is loose enough for
 * float32 products to reach.
 */
const PROVEN_SHARE = 0.03;
/**
 * Even then, an unpenalised column is assumed to keep this share of its own curvature, or the bound
 * could never hold.
 */
const LEAST_CURVATURE = 1e-8;
/**
 * After this many steps that pass `isNear` but fail `isProven`, float32 rounding is assumed to be
 * the limit.
 */
const MOST_UNPROVEN = 20;
/**
 * Below this relative curvature a fit nearly interpolates, and its score needs a smaller gap. The
 * share s then shrinks in proportion, by this factor at most.
 */
const FLAT_FACE = 0.1;
/**
 * `isNear` estimates H as its diagonal, times this, times the square of the least relative
 * curvature that a step has met. On simulated grids, a much smaller factor gave no better scores.
 */
const SEEN_CURVATURE = 0.3;
/**
 * A column joins the working set once its gradient reaches this share of its threshold. A lower
 * share carries more columns, and a higher one needs more passes over X.
 */
const WATCHED_SHARE = 0.85;
/**
 * The steps allowed even on the smallest face. Newton's method costs as much as 13 to 60 steps
 * there, measured on Boston housing and two sets of spectra.
 */
const LEAST_STEPS = 40;
/**
 * If the steps took this share of their budget, fits that start from this one go straight to the
 * exact solver, which costs about that much.
 */
const SLOW_SHARE = 0.5;
/** Up to this many columns, a step of IRLS costs about the same from any start. */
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
    // A sparse X has no float32 rounding to limit the steps: its rare columns just converge slowly.
    const mostUnproven = this.problem.design.pattern ? Infinity : MOST_UNPROVEN;
    let [iterations, budget, unproven, converged] = [0, LEAST_STEPS, 0, false];
    let cost = 0;
    for (let isAccurate = true; isAccurate && !converged;) {
      const isGrowing = steps.isSeparable && steps.columns.choose(lambdas.lambda1, WATCHED_SHARE);
      const gap = isGrowing ? PROVEN_SHARE : this.gap;
      for (isAccurate = false; !isAccurate && iterations < Math.min(budget, maxIterations);) {
        if (!steps.step()) break;
        if (++iterations === budget) budget = this.stepsWorthTaking();
        const isNear = this.isNear(gap, iterations % 3 === 0);
        isAccurate = isNear && this.isProven();
        if (isNear && !isAccurate && ++unproven > mostUnproven) break;
        if (iterations % 4 === 0) await run.checkpoint();
      }
      cost = stepCost(this.problem, this.penalty, steps.columns);
      const hasViolators = this.review();
      converged = isAccurate && !isGrowing && !hasViolators;
    }
    const coefficients = (this.last = new Float64Array(steps.columns.coefficients));
    // With several outputs and many columns, Newton's method is fast only after first-order steps,
    // so never skip them.
    const { blocks, columns } = this.problem.design;
    const areMany = columns > FEW_COLUMNS && (converged || !this.problem.loss.isQuadratic);
    const isNeeded = blocks > 1 && (this.penalty.fused || areMany);
    const descentCost = isNeeded ? 0 : (iterations / SLOW_SHARE - LEAST_STEPS) * cost;
    const intercept = eachIntercept(this.problem.loss.outputs, (at) => steps.rows.intercept[at]);
    return { coefficients, intercept, converged, iterations, descentCost };
  }

  /**
   * Puts every column in the working set, and returns whether any that was left out should enter.
   */
  private review(): boolean {
    const { steps, gap } = this;
    const { working, all, chosen } = steps.columns;
    if (working.length === all.length) return false;
    steps.findAllDescents();
    return chosen.isViolated(steps.columns.descent, (1 + gap) * steps.lambdas.lambda1);
  }

  /**
   * Tests the bound with the curvature that the steps have met. `mayTakeProx` allows a second,
   * sharper test that costs a prox.
   */
  private isNear(gap: number, mayTakeProx: boolean): boolean {
    const { steps, penalty } = this;
    const seen = Math.max(SEEN_CURVATURE * steps.flattest ** 2, LEAST_CURVATURE);
    const share = gap * Math.min(Math.max(steps.flattest / FLAT_FACE, FLAT_FACE), 1);
    const holds = (absorbed: number): boolean => this.isExcessSmall(absorbed, seen, gap);
    const mayHold = (): boolean =>
      penalty.separable ? holds(share) : holds(0) || (mayTakeProx && holds(share));
    if (!mayHold()) return false;
    // The objective has fallen since it was last measured, so test again against its current value.
    this.size = steps.size;
    return mayHold();
  }

  /**
   * Tests the bound without the loss's curvature, which guards against a flat direction that no
   * step has explored.
   */
  private isProven(): boolean {
    return this.isExcessSmall(PROVEN_SHARE, 0, PROVEN_SHARE);
  }

  /** Whether ½eᵀH⁻¹e ≤ gap²·F, where the loss's part of H is taken as `curvature` times its diagonal. */
  private isExcessSmall(share: number, curvature: number, gap: number): boolean {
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
      if (!quadratic && this.excessLowerBound(left, absorbed) > mostSquares) return false;
      unbounded(penalty).prox(left, absorbed, excess);
      left = excess;
    }
    return columns.excess(left, lambdas.lambda1, share, assumed, limit) <= limit;
  }

  /** A lower bound on ‖prox(v)‖² that spares most proxes: along v, a norm P takes off P(v)/‖v‖ at most. */
  private excessLowerBound(subgradient: WasmFloat64, lambdas: Lambdas): number {
    const squares = dot(subgradient, subgradient);
    return Math.max(squares - this.penalty.value(subgradient, lambdas), 0) ** 2 / squares;
  }

  /**
   * The step budget: up to about twice the cost of Newton's method on a face of the present size.
   */
  private stepsWorthTaking(): number {
    const { problem, penalty } = this;
    const { columns, lambdas } = this.steps;
    const newton = newtonCost(problem, penalty, columns.coefficients, lambdas);
    return LEAST_STEPS + Math.floor(newton / stepCost(problem, penalty, columns));
  }
}
