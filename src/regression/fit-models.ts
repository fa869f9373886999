import { withWorkspace } from '../../kernels/runtime/wasm/workspace.js';
import { formatCount, formatNumber } from '../core/display.js';
import type { Lambdas, Penalty } from '../penalties/types.js';
import { type PathGrid, type PathProblem, solvePath } from './tuning/solve-path.js';
import { linearPart, nullLoss } from '../solvers/regression/problem.js';
import type { Estimate, Solution } from '../solvers/regression/types.js';
import { centreClasses, countFlat } from './centre-classes.js';
import { widen } from './empty-columns.js';
import { Model } from './model/model.js';
import { unscaled } from './input/bounds.js';
import { lambdaNames } from './input/penalty-table.js';
import { fromReferences } from './reference-levels.js';
import { type Regression, pathProblem } from './regression.js';
import { type Relaxed, relaxer } from './relax/index.js';
import { responseFields } from './response-fields.js';
import type { Cluster, GridPoint } from './types.js';

export interface Fitted {
  model: Model;
  /** Twice the loss. */
  deviance: number;
}

function findClusters(penalty: Penalty, coefficients: Float64Array, lambdas: Lambdas): Cluster[] {
  return withWorkspace((workspace) => {
    const labels = workspace.int32(coefficients.length);
    penalty.label(workspace.float64(coefficients), lambdas, labels);
    const clusters = new Map<number, Cluster>();
    coefficients.forEach((coefficient, column) => {
      if (coefficient === 0) return;
      const value = penalty.tiesMagnitudes ? Math.abs(coefficient) : coefficient;
      const cluster = clusters.get(labels[column]) ?? { value, members: [] };
      clusters.set(labels[column], cluster);
      cluster.members.push(column);
    });
    return [...clusters.values()];
  });
}

function notConverged({ iterations, optimality }: Solution): string {
  const distance = optimality === undefined ? '' : `, ${formatNumber(optimality, 2)} from optimal`;
  return `The solver did not converge: it stopped after ${formatCount(iterations, 'iteration')}${distance}. Raise maxIterations, or standardize columns of very different scales.`;
}

/** What all the models of a problem share. */
interface Baseline {
  nullLoss: number;
  /** The part of the loss that no coefficient changes. */
  constant: number;
}

async function toModel(
  regression: Regression,
  point: GridPoint,
  found: Solution,
  baseline: Baseline,
  relax?: ReturnType<typeof relaxer>,
): Promise<Fitted> {
  const { job, estimator, problem, context, adaptive, narrowing } = regression;
  const hasFreeShift = problem.loss.definition.ignoresCommonShift && !estimator.isNonConvex;
  const centred = hasFreeShift
    ? centreClasses(regression, found.coefficients, point)
    : found.coefficients;
  const penalised = { ...found, coefficients: fromReferences(regression, centred, point) };
  const solution: Relaxed = relax ? await relax(penalised, point) : penalised;
  const { design } = problem;
  const { penalty } = estimator;
  const { run } = context;
  const { lambda1, lambda2 } = point;
  const { converged, iterations, optimality, errors, caution } = solution;
  const coefficients = solution.coefficients.map((value, column) =>
    unscaled(value, design.scales[column], column, job.settings.bounds),
  );
  const predictors = {
    linear: linearPart(problem, solution.coefficients),
    intercept: solution.intercept,
  };
  const loss = problem.loss.value(predictors);
  const clusters = findClusters(penalty, solution.coefficients, point);
  const firsts = clusters.map(({ members }) => members[0]);
  // With more than two classes, a fusion within each class removes most such directions.
  const flat =
    hasFreeShift && (lambda2 === 0 || job.outputs === 2)
      ? countFlat(firsts, coefficients, job.outputs)
      : 0;
  if (narrowing) {
    for (const cluster of clusters)
      cluster.members = cluster.members.map((at) => narrowing.columns[at]);
  }
  // An obstacle means that there is no minimum, or that rounding hides the gradient.
  const dualityGap =
    job.wantsGap && !solution.obstacle
      ? await estimator.dualityGap?.(problem, point, { ...found, coefficients: centred }, context)
      : undefined;
  const strengths = lambdaNames(job.options.penalty).map((name) => [name, point[name]]);
  const model = new Model({
    coefficients: narrowing ? widen(coefficients, narrowing) : coefficients,
    ...responseFields(job, problem, coefficients, predictors),
    featureNames: (narrowing?.whole ?? job).featureNames,
    lambda1,
    lambda2,
    options: { ...job.options, ...Object.fromEntries(strengths) },
    ...(adaptive && { adaptive: adaptive.weights }),
    ...(job.offset && { hasOffset: true }),
    clusters,
    ...errors,
    df: solution.df ?? clusters.length - flat,
    devianceExplained: baseline.nullLoss && 1 - loss / baseline.nullLoss,
    objective: loss + baseline.constant + (relax ? 0 : penalty.value(centred, point)),
    optimality,
    dualityGap,
    converged,
    iterations,
    solver: solution.solver ?? estimator.name,
    backend: run.backend,
    warnings: converged
      ? [...run.warnings, ...(caution ? [caution] : [])]
      : [...run.warnings, solution.obstacle ?? notConverged(solution)],
  });
  return { model, deviance: 2 * loss };
}

/** Fits all rows at each point of a grid. */
export async function fitModels(
  regression: Regression,
  grid: PathGrid & { points: GridPoint[] },
  stage: string,
  path = pathProblem(regression),
): Promise<Fitted[]> {
  const { context, problem } = regression;
  const fitted = new Array<Fitted>(grid.points.length);
  const baseline = { nullLoss: nullLoss(problem), constant: problem.loss.constant() };
  const relax = regression.job.options.relax ? relaxer(regression) : undefined;
  let done = 0;
  await context.run.checkpoint({ stage, fraction: 0 });
  await solvePath(path, grid, { ...context, needsDf: true }, async (point, solution) => {
    fitted[point] = await toModel(regression, grid.points[point], solution, baseline, relax);
    await context.run.checkpoint({ stage, fraction: ++done / fitted.length });
  });
  return fitted;
}

export async function fitModel(
  regression: Regression,
  point: GridPoint,
  path?: PathProblem,
): Promise<Model> {
  const [{ model }] = await fitModels(
    regression,
    { points: [point], tracks: [[0]] },
    'fitting',
    path,
  );
  return model;
}

/** The fit that follows a grid would not repay a second upload of X, so it stays on the host. */
export function refitModel(
  regression: Regression,
  point: GridPoint,
  start?: Estimate,
): Promise<Model> {
  const path = pathProblem(regression);
  return fitModel(regression, point, { ...path, start: start ?? path.start, solver: 'auto' });
}
