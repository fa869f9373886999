import { largestMagnitude } from '../core/vector.js';
import { formatNumber } from '../core/display.js';
import { invalidInput } from '../core/errors.js';
import type { CommonOptions } from '../core/options.js';
import { type Run, type Scope, solve } from '../core/run.js';
import { rangeOf } from '../core/statistics.js';
import { columnFactors } from '../penalties/lasso.js';
import { effectiveRows } from './tuning/criteria.js';
import type { PathProblem } from './tuning/solve-path.js';
import type { Design } from '../design/design.js';
import type { DesignMatrix } from '../design/types.js';
import { storeDesignMatrix } from '../design/store.js';
import type { Estimator, Problem, SolverContext } from '../solvers/regression/types.js';
import { adapt, toAdaptiveWeights } from './adaptive/adapt.js';
import type { AdaptiveWeights } from './adaptive/saved.js';
import { type Narrowing, widenWeights, withoutEmptyColumns } from './empty-columns.js';
import { defaultThreshold } from './huber-threshold.js';
import type { Job } from './input/job.js';
import { buildEstimator, checkSolver, denseMethod } from './plan.js';
import { describeUnevenScales } from './tables/scales.js';
import { initialEstimate, problemWithWeights } from './problem.js';
import { type Factor, findFactors, referencesOf } from './reference-levels.js';

/**
 * Sums of squares above this, or below its reciprocal, are refused: a product of two must fit in
 * float64.
 */
const LARGEST_SQUARES = 1e150;

/**
 * Offsets further apart than this get a warning: they make one row's odds or mean 1e17 times
 * another's.
 */
const WIDEST_OFFSETS = 40;

/** A job loaded into the kernels' memory. */
export interface Regression {
  job: Job;
  matrix: DesignMatrix;
  estimator: Estimator;
  /** Set if the estimator is not the one that the job's penalty builds. */
  isDerived?: boolean;
  /**
   * Under `adaptive`, `job` has the factors and start from a pilot on all rows, and `given` is the
   * user's job.
   */
  adaptive?: { given: Job; weights: AdaptiveWeights };
  /** Set if `job`, and all that follows from it, lacks the empty columns of the user's X. */
  narrowing?: Narrowing;
  /** The sets of dummies that can trade a constant with the intercept. */
  factors: Factor[];
  /** On all rows. */
  problem: Problem;
  context: SolverContext;
}

function checkScales({ design, response }: Problem, narrowing?: Narrowing): void {
  const isExtreme = (squares: number): boolean =>
    squares !== 0 && !(squares < LARGEST_SQUARES && squares > 1 / LARGEST_SQUARES);
  const column = design.squaredNorms.findIndex(isExtreme);
  const largest = largestMagnitude(response);
  if (column < 0 && (largest === 0 || !isExtreme(largest ** 2 || Infinity))) return;
  throw invalidInput(
    `The weighted values of ${column < 0 ? 'y' : `column ${narrowing?.columns[column] ?? column} of X`} are too large or too small to square in float64. Change their units, to between 1e-70 and 1e70.`,
  );
}

function warnOfUnevenScales({ squaredNorms }: Design, job: Job, run: Run): void {
  // Pixels share a unit, though those at the edge may hardly vary.
  if (job.options.structure?.kind === 'grid') return;
  const factors = columnFactors(job.settings);
  // An unpenalised column may be in any unit.
  const squares = Float64Array.from(squaredNorms.subarray(0, job.X.columns), (sum, at) =>
    factors?.[at] === 0 ? 0 : sum,
  );
  const uneven = describeUnevenScales(squares, job.featureNames);
  if (!uneven) return;
  run.warn(
    `${uneven}, so the penalty shrinks the effects of small-scale columns most. Set standardize to true unless they share a unit.`,
  );
}

/**
 * Holds one level of each factor at 0, where that is possible: not if folds rescale the columns,
 * nor under other solvers or group norms, which do not support it.
 */
function withReferences(regression: Regression): Regression {
  const { job, factors, problem, context } = regression;
  const { penalty, standardize, solver, grouped } = job.options;
  if (factors.length === 0 || standardize || solver !== 'auto' || grouped) return regression;
  const settings = {
    ...job.settings,
    references: referencesOf(factors, job.settings, problem.design),
  };
  const estimator = buildEstimator(penalty, settings, context.scope.workspace);
  return { ...regression, job: { ...job, settings }, estimator };
}

async function withPilot(regression: Regression): Promise<Regression> {
  const { job: given, problem, narrowing } = regression;
  const { run, scope } = regression.context;
  await run.checkpoint({ stage: 'fitting the pilot', fraction: 0 });
  const adapted = await adapt(given, { problem, rows: effectiveRows(given.weights), run });
  const settings = { ...given.settings, ...adapted.terms };
  const weights = toAdaptiveWeights(adapted);
  return {
    ...regression,
    job: { ...given, settings, initial: adapted.initial },
    estimator: buildEstimator(given.options.penalty, settings, scope.workspace),
    adaptive: { given, weights: narrowing ? widenWeights(weights, narrowing) : weights },
  };
}

function warnOfWideOffsets({ design, offset }: Problem, run: Run): void {
  const [least, largest] = offset ? rangeOf(offset, design.weights) : [0, 0];
  if (largest - least <= WIDEST_OFFSETS) return;
  run.warn(
    `offset runs from ${formatNumber(least)} to ${formatNumber(largest)}, which is far for a logarithm. If it is an exposure, give its logarithm.`,
  );
}

export async function loadRegression(
  whole: Job,
  run: Run,
  scope: Scope,
  denseFor = denseMethod(whole.options, whole.settings),
): Promise<Regression> {
  const { job: given, narrowing } = denseFor ? { job: whole } : withoutEmptyColumns(whole);
  const { penalty, standardize, loss, threshold } = given.options;
  const { workspace } = scope;
  const estimator = buildEstimator(penalty, given.settings, workspace);
  checkSolver(given.options, estimator);
  const matrix = await storeDesignMatrix(given.X, workspace, run, denseFor);
  const job =
    loss === 'huber' && threshold === undefined
      ? {
          ...given,
          options: { ...given.options, threshold: await defaultThreshold(given, matrix, run) },
        }
      : given;
  const problem = problemWithWeights(job, matrix, job.weights, workspace);
  checkScales(problem, narrowing);
  warnOfWideOffsets(problem, run);
  if (!standardize) warnOfUnevenScales(problem.design, job, run);
  const { tolerance, maxIterations } = job;
  const context = { run, scope, tolerance, maxIterations };
  const factors = findFactors(job, problem.design, run);
  const regression = withReferences({
    job,
    matrix,
    estimator,
    problem,
    context,
    narrowing,
    factors,
  });
  return job.options.adaptive ? withPilot(regression) : regression;
}

/** How the job is to be solved on all rows. */
export function pathProblem({ job, estimator, problem }: Regression): PathProblem {
  return { estimator, problem, start: initialEstimate(job, problem), solver: job.options.solver };
}

/** The number of values in X, by which `auto` chooses a backend. */
export const sizeOf = ({ X }: Job): number => X.rows * X.columns;

/** Runs the body of a public function on the job's regression, on the backend that suits its size. */
export function solveRegression<Result>(
  job: Job,
  options: CommonOptions,
  work: (regression: Regression) => Promise<Result>,
  denseFor?: string,
): Promise<Result> {
  return solve(
    options,
    async (run, scope) => work(await loadRegression(job, run, scope, denseFor)),
    sizeOf(job),
  );
}
