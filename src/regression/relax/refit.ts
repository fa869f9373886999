// `relax`: the least loss, with no penalty, among the coefficients that have a fit's zeros and ties.
import { withScope } from '../../core/run.js';
import { tabulate } from '../../core/vector.js';
import type { Design } from '../../design/design.js';
import { scaleBounds } from '../../penalties/bounds.js';
import type { Bounds, Lambdas, Penalty } from '../../penalties/types.js';
import { withPooledRows } from '../../solvers/regression/pooled-rows.js';
import { asProblem, feasible } from '../../solvers/regression/problem.js';
import type { Problem, Solution, SolverContext } from '../../solvers/regression/types.js';
import { multiplyTransposed } from '../../structures/index.js';
import { buildEstimator } from '../plan.js';
import { faceDesign } from './face-design.js';
import { type Face, faceFinder, isSameFace, parametersOf, type Penalised } from './face.js';

const NO_PENALTY = { lambda1: 0, lambda2: 0 };
/**
 * A ridge, as a share of each column's squares, that only chooses among equally good fits. It is
 * about √ε: small enough not to bias them, and large enough to survive rounding.
 */
const TIE_BREAK = 1e-8;

export interface Refit {
  face: Face;
  /** How far it has converged is its own matter: that of the penalised fit is not in it. */
  solution: Solution;
}

/** A cluster has the tightest bounds of its members. Only the penalties whose ties are equal values take bounds. */
export function boundsOnFace({ directions }: Face, { lower, upper }: Bounds): Bounds {
  const { rows, starts, indices } = directions;
  const tightest = (bounds: Float64Array, pick: typeof Math.min): Float64Array =>
    tabulate(rows, (row) =>
      indices
        .subarray(starts[row], starts[row + 1])
        .reduce((bound, column) => pick(bound, bounds[column]), bounds[indices[starts[row]]]),
    );
  return { lower: tightest(lower, Math.max), upper: tightest(upper, Math.min) };
}

/** The shortest step, in units of its columns, that moves the rows as a given one does. */
async function shortestStep(
  design: Design,
  step: Float64Array,
  context: SolverContext,
): Promise<Float64Array> {
  const { workspace } = context.scope;
  const response = workspace.float64(design.rows);
  design.multiply(workspace.float64(step), response);
  const settings = { size: design.columns, fusionWeights: design.squaredNorms };
  const { coefficients } = await buildEstimator('ridge', settings, workspace)
    .createSolver(asProblem({ design, response }), context)
    .solve({ lambda1: 0, lambda2: TIE_BREAK });
  return coefficients;
}

/** Where the minimum is not unique, it gives the one nearest to the penalised fit. */
function solveOnFace(
  problem: Problem,
  face: Face,
  bounds: Bounds | undefined,
  { coefficients, intercept }: Solution,
  { run, tolerance, maxIterations, isFold }: SolverContext,
): Promise<Solution> {
  const unchanged = { coefficients, intercept, converged: true, iterations: 0 };
  return withScope(async (scope) => {
    if (face.leaders.length === 0) return unchanged;
    const { design, kept } = faceDesign(problem.design, face.directions, scope.workspace);
    if (kept.length === 0) return unchanged;
    const pick = (values: Float64Array): Float64Array =>
      tabulate(kept.length, (at) => values[kept[at]]);
    const limits = bounds && boundsOnFace(face, bounds);
    const settings = {
      size: kept.length,
      bounds: limits && { lower: pick(limits.lower), upper: pick(limits.upper) },
    };
    const parameters = parametersOf(face, coefficients);
    const [start, context] = [pick(parameters), { run, scope, tolerance, maxIterations, isFold }];
    const solver = buildEstimator('ridge', settings, scope.workspace).createSolver(
      { ...problem, design },
      context,
    );
    let found = await solver.solve(NO_PENALTY, { coefficients: start, intercept });
    const step = found.coefficients.map((value, at) => value - start[at]);
    // The solver leaves a dependent column where it was, and the others make up for it.
    if (found.converged && step.includes(0)) {
      const nearest = (await shortestStep(design, step, context)).map(
        (move, at) => start[at] + move,
      );
      found = await solver.solve(
        NO_PENALTY,
        feasible({ coefficients: nearest, intercept: found.intercept }, settings.bounds),
      );
    }
    kept.forEach((place, at) => (parameters[place] = found.coefficients[at]));
    return { ...found, coefficients: multiplyTransposed(face.directions, parameters) };
  });
}

/** Returns what refits the fits of one problem. Neighbours on a path often share a face, and then a refit. */
export function refitter(
  job: Penalised,
  penalty: Penalty,
  problem: Problem,
  context: SolverContext,
): (penalised: Solution, lambdas: Lambdas) => Promise<Refit> {
  const faceOf = faceFinder(job, penalty);
  const bounds = job.settings.bounds && scaleBounds(job.settings.bounds, problem.design.scales);
  let last: Refit | undefined;
  return async (penalised, lambdas) => {
    const face = faceOf(penalised.coefficients, lambdas);
    if (last && isSameFace(face, last.face)) return last;
    return (last = {
      face,
      solution: await solveOnFace(withPooledRows(problem), face, bounds, penalised, context),
    });
  };
}
