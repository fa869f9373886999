// Broken adaptive ridge (Dai, Chen and Li): the limit of minimising
// 2·loss + λ₁ Σ βⱼ²/β̃ⱼ² + λ₂ Σ (Dβ)ₖ²/(Dβ̃)ₖ², β̃ being the last iterate.
// A term that has all but vanished becomes an equality, which removes a coefficient: so nothing
// overflows, zeros and ties are exact, and the steps get cheaper.
import { withScope } from '../../../core/run.js';
import type { Lambdas, PenaltySettings } from '../../../penalties/types.js';
import { multiply } from '../../../structures/sparse.js';
import { largestMagnitude, tabulate } from '../../../core/vector.js';
import { nullEstimate } from '../problem.js';
import type { Estimate, Problem, Solution, SolverContext } from '../types.js';
import { ridgeStep } from './ridge-step.js';
import { freeValues, type Subspace, termSizes, wholeSpace, withoutTerms } from './subspace.js';

export interface Limit extends Solution {
  /** The terms that have not vanished. */
  termCount: number;
}

/** The iteration ends once no term changes by more than this share in a step. */
const DEFAULT_TOLERANCE = 1e-7;
/**
 * The default `maxIterations`. It is large because a term on the verge of vanishing moves very
 * slowly.
 */
const DEFAULT_ITERATIONS = 10_000;
/**
 * A term has vanished once its ridge weight is this many times the loss's curvature. It is then 10⁵
 * times smaller than any term that can survive, and each step squares that ratio.
 */
const VANISHED_STIFFNESS = 1e10;
/**
 * Vanished terms keep that weight until they are this share of all terms, or until no more join
 * them, since removing them costs as much as several steps.
 */
const WORTH_REMOVING = 0.3;
/** The tolerance of a fit that is only scored. At 1e-4 it can stop just before a term vanishes. */
const SCORING_TOLERANCE = 1e-5;
/**
 * After this many steps a scored fit uses the default tolerance, since a term may creep by less
 * than `SCORING_TOLERANCE` a step before it vanishes.
 */
const CREEPING_STEPS = 200;
/**
 * A scored fit may take this many steps in float32. Most terms have vanished by then, and float32
 * rounding could keep later steps from converging.
 */
const FLOAT32_STEPS = 50;
/**
 * A change in a term is taken as rounding below this share of the values that the term is made
 * from.
 */
const ROUNDING = 1e-12;

/** For each term, the most that the loss can curve as it changes. */
function termCurvatures(
  { design, curvatureBound }: Problem,
  { basis, terms }: Subspace,
): Float64Array {
  // Moving a free coefficient moves every one that depends on it, and their columns may be alike.
  const lengths = new Float64Array(basis.columns);
  for (let column = 0; column < basis.rows; column++) {
    for (let at = basis.starts[column]; at < basis.starts[column + 1]; at++) {
      lengths[basis.indices[at]] +=
        Math.abs(basis.values[at]) * Math.sqrt(design.squaredNorms[column]);
    }
  }
  const longest = largestMagnitude(lengths);
  return tabulate(terms.rows, (row) => {
    // A coefficient with a small column can be kept non-zero by fusion with its neighbours.
    let length = terms.starts[row + 1] - terms.starts[row] === 1 ? longest : 0;
    for (let at = terms.starts[row]; at < terms.starts[row + 1]; at++) {
      length = Math.max(
        length,
        (lengths[terms.indices[at]] || longest) / Math.abs(terms.values[at]),
      );
    }
    return length * length * Math.max(curvatureBound, 1);
  });
}

function vanishedTerms({ factors }: Subspace, z: Float64Array, curvatures: Float64Array): number[] {
  const rows = [];
  for (let row = 0; row < z.length; row++) {
    if (z[row] ** 2 * curvatures[row] * VANISHED_STIFFNESS <= factors[row]) rows.push(row);
  }
  return rows;
}

function hasConverged(
  subspace: Subspace,
  [previousZ, z]: Float64Array[],
  [previous, current]: Estimate[],
  tolerance: number,
): boolean {
  const largest = largestMagnitude(current.coefficients);
  for (let at = 0; at < current.coefficients.length; at++) {
    const change = Math.abs(current.coefficients[at] - previous.coefficients[at]);
    if (!(change <= tolerance * largest)) return false;
  }
  const sizes = { ...subspace.terms, values: subspace.terms.values.map(Math.abs) };
  const parts = multiply(sizes, freeValues(subspace, current.coefficients).map(Math.abs));
  const isSteady = (value: number, row: number): boolean => {
    const change = Math.abs(value - previousZ[row]);
    return change <= tolerance * value + Math.min(ROUNDING * parts[row], value / 2);
  };
  return z.every(isSteady);
}

export async function iterateBrokenRidge(
  problem: Problem,
  settings: PenaltySettings,
  lambdas: Lambdas,
  start: Estimate,
  { run, gap, ...limits }: SolverContext,
): Promise<Limit> {
  const toleranceAt = (step: number): number =>
    limits.tolerance ?? (gap && step < CREEPING_STEPS ? SCORING_TOLERANCE : DEFAULT_TOLERANCE);
  let { maxIterations = DEFAULT_ITERATIONS } = limits;
  let subspace = wholeSpace(settings, lambdas);
  let z = termSizes(subspace, start.coefficients);
  let current = start;
  let vanished = vanishedTerms(subspace, z, termCurvatures(problem, subspace));
  let iterations = 0;
  let converged = false;

  do {
    if (vanished.length > 0) [subspace, z] = withoutTerms(subspace, vanished, z);
    if (subspace.free.length === 0) {
      return { ...nullEstimate(problem), df: 0, termCount: 0, iterations, converged: true };
    }
    await withScope(async (scope) => {
      const curvatures = termCurvatures(problem, subspace);
      const stiffness = new Float64Array(z.length);
      const step = ridgeStep(problem, subspace, stiffness, current, {
        run,
        scope,
        gap: iterations < FLOAT32_STEPS ? gap : undefined,
      });
      vanished = [];
      for (let isDue = false; !isDue;) {
        await run.checkpoint();
        for (let row = 0; row < z.length; row++) {
          const stiffest = curvatures[row] * VANISHED_STIFFNESS;
          stiffness[row] = Math.min(subspace.factors[row] / z[row] / z[row], stiffest);
        }
        const next = await step();
        const nextZ = termSizes(subspace, next.coefficients);
        for (const row of vanished) nextZ[row] = 0;
        // The loss has no minimum, which the step has reported.
        if (!next.converged) maxIterations = iterations;
        const tolerance = toleranceAt(iterations);
        converged =
          next.converged && hasConverged(subspace, [z, nextZ], [current, next], tolerance);
        [current, z] = [next, nextZ];
        const held = vanished.length;
        vanished = vanishedTerms(subspace, z, curvatures);
        const isWorthRemoving =
          vanished.length === held || vanished.length >= WORTH_REMOVING * z.length;
        isDue =
          ++iterations >= maxIterations ||
          iterations === FLOAT32_STEPS ||
          converged ||
          (vanished.length > 0 && isWorthRemoving);
      }
    });
    converged &&= vanished.length === 0;
  } while (!converged && iterations < maxIterations);
  const { coefficients, intercept } = current;
  return {
    coefficients,
    intercept,
    df: subspace.free.length,
    termCount: z.length,
    iterations,
    converged,
  };
}
