// Where BAR starts if the user does not say: from ridge, or on a wide problem from univariate fits.
import { withScope } from '../../../core/run.js';
import type { Lambdas } from '../../../penalties/types.js';
import { lossDescent, meanCurvature, nullEstimate, nullPredictors } from '../problem.js';
import type { Estimate, Problem, SolverContext } from '../types.js';
import { ridgeStep } from './ridge-step.js';
import { wholeSpace } from './subspace.js';

/**
 * With more than this many columns for each row, the start is univariate: ridge would spread the
 * signal thinly over all columns.
 */
const WIDE = 5;

/** Each column's coefficient in a regression on it alone, to first order unless the loss is squared. */
function univariateStart(problem: Problem): Estimate {
  const { design, nullIntercept } = problem;
  const curvature = meanCurvature(problem, nullPredictors(problem));
  const coefficients = lossDescent(problem, nullEstimate(problem)).map((product, column) =>
    design.squaredNorms[column] > 0 ? product / design.squaredNorms[column] / curvature : 0,
  );
  return { coefficients, intercept: nullIntercept };
}

/** Ridge with the weight of one typical row on each column, so that their units do not matter. */
function ridgeStart(problem: Problem, rows: number, { run }: SolverContext): Promise<Estimate> {
  const { columns, squaredNorms } = problem.design;
  const space = wholeSpace({ size: columns }, { lambda1: 1, lambda2: 0 });
  const stiffness = squaredNorms.map((norm) => norm / rows);
  return withScope((scope) =>
    ridgeStep(problem, space, stiffness, nullEstimate(problem), { run, scope })(),
  );
}

type Start = (lambdas: Lambdas) => Estimate;

async function findStart(problem: Problem, context: SolverContext): Promise<Start> {
  const { columns, weights, totalWeight, squaredNorms } = problem.design;
  // Whole weights count as repeated rows.
  const rows = Math.max(totalWeight, weights.filter((weight) => weight > 0).length);
  const start =
    columns > WIDE * rows ? univariateStart(problem) : await ridgeStart(problem, rows, context);
  // A constant column starts at 0, and would stay there and hold down any neighbour fused with it.
  let last = start.coefficients.find((value) => value !== 0) ?? 0;
  const coefficients = start.coefficients.map((value, column) =>
    squaredNorms[column] > 0 ? (last = value) : last,
  );
  return ({ lambda2 }) => (lambda2 > 0 ? { ...start, coefficients } : start);
}

/** Cached, since many solvers may work on one problem. */
const starts = new WeakMap<Problem, Start>();

export async function usualStart(problem: Problem, context: SolverContext): Promise<Start> {
  if (!starts.has(problem)) starts.set(problem, await findStart(problem, context));
  return starts.get(problem) as Start;
}
