// The duality gap of a fit, under any loss and any convex penalty: a bound on how far its objective F is above the minimum.
//
// Let f be the loss with the penalty's squares, g = −∇f(β), and P the rest of the penalty. A proximal step to some x gives
// a subgradient u of P and the bounds. If ρ is the dual norm of g − u, the residuals over 1 + ρ are a feasible dual, and
//   min F ≥ (f(β) + gᵀβ + P(x) − uᵀx) / (1 + ρ).
// That needs no conjugate of the loss, only that it is convex and never below 0. But g − u must have no part along an intercept
// or any direction that P leaves free, so Newton's steps first move β in those.
import { withWorkspace, type Workspace } from '../../../../kernels/runtime/wasm/workspace.js';
import { largestMagnitude, sumOfProducts, sumOver, tabulate } from '../../../core/vector.js';
import {
  addQuadraticProduct,
  type Quadratic,
  quadraticBounds,
} from '../../../linear-algebra/quadratic.js';
import { sumByOutput } from '../../../losses/predictors.js';
import { quadraticModel } from '../irls/index.js';
import { linearPart, squaresGradient } from '../problem.js';
import type { Estimate, LeastSquares, Problem } from '../types.js';
import { dualNorm, type Seminorm } from './dual-norm.js';

/** ρ is about the gap's share of the objective, and so is needed to one digit. */
const ACCURACY = 0.1;
/**
 * A slope in a free direction counts as 0 below this share of its largest possible value. The gain
 * that it hides is of the order of its square.
 */
const FREE_SLOPE = 1e-11;
/** The most Newton steps. A fit that has converged needs one at most. */
const MOST_STEPS = 12;

/** A convex penalty at one pair of lambdas. */
export interface ConvexTerms {
  seminorm: Seminorm;
  /** The seminorm's prox within the bounds, if there are any. */
  proxWithin?: Seminorm['prox'];
  quadratic?: Quadratic;
  /** Newton's step for a gradient, in the directions that the seminorm leaves free. */
  freeStep(model: LeastSquares, slopes: Float64Array, workspace: Workspace): Float64Array;
}

interface Tangent {
  /** f */
  value: number;
  /** g */
  descent: Float64Array;
  /** The largest slope of an intercept. */
  imbalance: number;
}

function tangentAt(
  problem: Problem,
  { coefficients, intercept }: Estimate,
  quadratic?: Quadratic,
): Tangent {
  const { design, loss } = problem;
  const at = { linear: linearPart(problem, coefficients), intercept };
  const [pull, totals] = [new Float64Array(design.columns), new Float64Array(loss.outputs)];
  if (quadratic) addQuadraticProduct(quadratic, coefficients, pull);
  return withWorkspace((workspace) => {
    const [residuals, products] = [workspace.float64(design.rows), workspace.float64(pull.length)];
    loss.residuals(at, residuals);
    design.centred.correlate(residuals, products);
    // The squared loss's intercept is exact for any coefficients.
    if (design.intercept && !loss.isQuadratic) sumByOutput(residuals, totals);
    return {
      value: loss.value(at) + sumOfProducts(coefficients, pull) / 2,
      descent: tabulate(pull.length, (column) => products[column] - pull[column]),
      imbalance: largestMagnitude(totals),
    };
  });
}

/** u, and P(x) − uᵀx, which is 0 unless a bound is active. */
async function subgradientNear(
  { seminorm, proxWithin }: ConvexTerms,
  coefficients: Float64Array,
  descent: Float64Array,
): Promise<{ subgradient: Float64Array; height: number }> {
  // At this length β and the step are of the same size, so neither is lost in the other's rounding.
  const length = (largestMagnitude(coefficients) || 1) / (largestMagnitude(descent) || 1);
  const target = tabulate(descent.length, (at) => coefficients[at] + length * descent[at]);
  const x = await (proxWithin ?? seminorm.prox)(target, length);
  const subgradient = tabulate(x.length, (at) => (target[at] - x[at]) / length);
  return {
    subgradient,
    height: proxWithin ? seminorm.value(x) - sumOfProducts(subgradient, x) : 0,
  };
}

function stepFreely(
  problem: Problem,
  terms: ConvexTerms,
  from: Estimate,
  subgradient: Float64Array,
): Estimate {
  return withWorkspace((workspace) => {
    const curved = problem.loss.isQuadratic ? undefined : quadraticModel(problem, from, workspace);
    const model = curved ?? problem;
    // The model's slopes allow for the move of the intercepts.
    const [residual, slopes] = [model.design.rows, subgradient.length].map((size) =>
      workspace.float64(size),
    );
    squaresGradient(model, workspace.float64(from.coefficients), residual, slopes);
    if (terms.quadratic) addQuadraticProduct(terms.quadratic, from.coefficients, slopes);
    for (let at = 0; at < slopes.length; at++) slopes[at] += subgradient[at];
    const step = terms.freeStep(model, slopes, workspace);
    const coefficients = tabulate(step.length, (at) => from.coefficients[at] - step[at]);
    return { coefficients, intercept: curved?.interceptFor(coefficients) ?? from.intercept };
  });
}

/**
 * Far from the minimum, 0 may be the only feasible dual point that is found. The gap is then the
 * whole objective above a perfect fit's.
 */
export async function dualityGap(
  problem: Problem,
  terms: ConvexTerms,
  estimate: Estimate,
): Promise<number> {
  const { design, response } = problem;
  const { seminorm, quadratic } = terms;
  const bounds = quadratic && quadraticBounds(quadratic);
  const lengths = tabulate(design.columns, (at) =>
    Math.sqrt(design.squaredNorms[at] + (bounds?.[at] ?? 0)),
  );
  /** The most that some coefficients can change the weighted predictors by. */
  const reach = (values: Float64Array): number =>
    sumOver(values.length, (at) => Math.abs(values[at]) * lengths[at]);

  const size = Math.sqrt(sumOfProducts(response, response)) + reach(estimate.coefficients);

  let [point, tangent] = [estimate, tangentAt(problem, estimate, quadratic)];
  const objective = tangent.value + seminorm.value(estimate.coefficients);
  const { subgradient, height } = await subgradientNear(terms, point.coefficients, tangent.descent);
  for (let steps = 0; steps <= MOST_STEPS && Number.isFinite(tangent.value); steps++) {
    const { value, descent, imbalance } = tangent;
    const excess = tabulate(descent.length, (at) => descent[at] - subgradient[at]);
    const { norm, free } = await dualNorm(seminorm, excess, ACCURACY);
    const slope = Math.max(
      sumOfProducts(free, free) / reach(free) || 0,
      imbalance / Math.sqrt(design.totalWeight),
    );
    if (slope <= FREE_SLOPE * size) {
      const rounding = Number.EPSILON * size * size;
      const pull = sumOver(free.length, (at) => (descent[at] - free[at]) * point.coefficients[at]);
      const dual = (value + pull + height - rounding) / (1 + norm);
      return Math.max(objective - (dual > 0 ? dual : 0), 0);
    }
    point = stepFreely(problem, terms, point, subgradient);
    tangent = tangentAt(problem, point, quadratic);
  }
  return objective;
}
