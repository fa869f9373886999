// `relax` for a fit to all rows: the unpenalised refit, its standard errors, and warnings about
// them.
import { formatCount } from '../../core/display.js';
import { tabulate } from '../../core/vector.js';
import { substitute } from '../../linear-algebra/elimination.js';
import { scaleBounds } from '../../penalties/bounds.js';
import type { Lambdas } from '../../penalties/types.js';
import type { Solution } from '../../solvers/regression/types.js';
import { multiply } from '../../structures/index.js';
import { transposed } from '../../structures/sparse.js';
import type { Regression } from '../regression.js';
import { freeOutputs } from '../tuning/criteria.js';
import { centringOf } from './classes.js';
import { parametersOf } from './face.js';
import { boundsOnFace, type Refit, refitter } from './refit.js';
import { type Parametrised, type StandardErrors, standardErrorsOf } from './standard-errors.js';

/** The covariance of this many parameters takes 64 MB and a few seconds, and that grows as the cube. */
const MOST_PARAMETERS = 2000;

export interface Relaxed extends Solution {
  errors?: StandardErrors;
  /** Why standard errors are missing. */
  caution?: string;
}

function parametrise(
  { job: { settings, outputs }, problem: { design, loss } }: Regression,
  { face, solution }: Refit,
): Parametrised & { coefficients: Float64Array } {
  const { directions } = face;
  const parameters = parametersOf(face, solution.coefficients);
  const bounds = settings.bounds && boundsOnFace(face, scaleBounds(settings.bounds, design.scales));
  const areInside = (values: Float64Array): Float64Array =>
    tabulate(values.length, (at) =>
      Number(!bounds || (values[at] > bounds.lower[at] && values[at] < bounds.upper[at])),
    );
  const [basis, isFree] = [transposed(directions), areInside(parameters)];
  if (loss.definition.ignoresCommonShift && !isFree.includes(0)) {
    const centring = centringOf(face, outputs);
    const centred = multiply(centring, parameters);
    if (!areInside(centred).includes(0)) {
      const coefficients = multiply(basis, centred);
      return { directions, reported: substitute(basis, centring), isFree, coefficients };
    }
  }
  return { directions, reported: basis, isFree, coefficients: solution.coefficients };
}

async function describeRefit(regression: Regression, refit: Refit): Promise<Relaxed> {
  const { job, problem, context, narrowing } = regression;
  const { loss } = problem;
  const { noMinimum, hasUnknownVariance } = loss.definition;
  const { coefficients, ...parametrised } = parametrise(regression, refit);
  const count = parametrised.isFree.filter(Boolean).length;
  const rows = job.weights.filter((weight) => weight > 0).length;
  const room = (rows - Number(problem.design.intercept)) * freeOutputs(loss);
  const solution = { ...refit.solution, coefficients, df: Math.min(count, room) };
  const parameters = formatCount(count, 'parameter');

  if (!solution.converged) {
    if (!noMinimum || solution.obstacle !== noMinimum) return solution;
    const obstacle = `The refit has no minimum: with no penalty, some of its ${parameters} can fit rows perfectly by growing without limit (separation). So there are no standard errors. Use a larger lambda, or leave out relax.`;
    return { ...solution, obstacle };
  }
  if (count > room || (count === room && hasUnknownVariance)) {
    const caution = `The refit has ${parameters} for ${formatCount(rows, 'row')}, which is too many for standard errors, and it may overfit. Use a larger lambda.`;
    return { ...solution, caution };
  }
  if (count > MOST_PARAMETERS) {
    const caution = `The refit has ${parameters}, and standard errors are found for up to ${MOST_PARAMETERS}.`;
    return { ...solution, caution };
  }
  const { rank, ...errors } = await standardErrorsOf(problem, parametrised, solution, context.run);
  const { reported, isFree } = parametrised;
  const open = errors.standardErrors.filter(
    (error, column) => error === null && isFree[reported.indices[reported.starts[column]]],
  ).length;
  const caution = `Some of the refit's columns are collinear, so the data do not determine ${open} of its coefficients. Those have no standard error.`;
  if (narrowing) {
    const all = new Array<number | null>(narrowing.whole.X.columns).fill(0);
    narrowing.columns.forEach((column, at) => (all[column] = errors.standardErrors[at]));
    errors.standardErrors = all;
  }
  return { ...solution, df: rank, errors, ...(open > 0 && { caution }) };
}

/**
 * Returns a function that relaxes fits to all rows. Its result has converged if both the fit and
 * the refit have.
 */
export function relaxer(
  regression: Regression,
): (penalised: Solution, lambdas: Lambdas) => Promise<Relaxed> {
  const { job, estimator, problem, context } = regression;
  const refitOf = refitter(job, estimator.penalty, problem, context);
  let last: { refit: Refit; relaxed: Relaxed } | undefined;
  return async (penalised, lambdas) => {
    const refit = await refitOf(penalised, lambdas);
    if (refit !== last?.refit) last = { refit, relaxed: await describeRefit(regression, refit) };
    const { converged, optimality, obstacle } = penalised.converged ? last.relaxed : penalised;
    return {
      ...last.relaxed,
      ...{ converged, obstacle, optimality: optimality ?? penalised.optimality },
      iterations: penalised.iterations + refit.solution.iterations,
      solver: penalised.solver,
    };
  };
}
