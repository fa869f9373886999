// The error of every grid point on rows that it was not fitted to.
import { formatCount } from '../../core/display.js';
import { withScope } from '../../core/run.js';
import { type ErrorEstimate, summariseErrors } from '../../selection/choose.js';
import { splitWeights, usableFolds } from '../../selection/folds.js';
import { type PathGrid, predictPath, solvePath } from '../../selection/solve-path.js';
import { Design } from '../../design/design.js';
import { linearPart, rowLoss, totalLoss } from '../../solvers/regression/problem.js';
import { storeMatrix } from '../../design/dense-matrix.js';
import type { Solution } from '../../solvers/regression/types.js';
import type { Rows } from '../input/job.js';
import { problemWithWeights, type Regression, pathProblems } from '../regression.js';

/** The most folds that advance together. A judgement: each holds its own factor in memory. */
const FOLDS_AT_ONCE = 16;

export interface HeldOutErrors {
  /** For each grid point. */
  errors: ErrorEstimate[];
  iterations: number;
  converged: boolean;
}

/** Counts finished fits, for progress and for the outcome. */
class Tally {
  private done = 0;
  private failures = 0;
  private iterations = 0;

  constructor(
    private readonly regression: Regression,
    private readonly total: number,
  ) {}

  add({ converged, iterations }: Pick<Solution, 'converged' | 'iterations'>): Promise<void> {
    this.iterations += iterations;
    if (!converged) this.failures++;
    const fraction = ++this.done / this.total;
    return this.regression.context.run.checkpoint({ stage: 'cross-validating', fraction });
  }

  finish(errors: ErrorEstimate[]): HeldOutErrors {
    const { failures, iterations, total } = this;
    if (failures > 0) {
      this.regression.context.run.warn(
        `${failures} of ${formatCount(total, 'fit')} behind the scores did not converge. Raise maxIterations, or leave out the smallest lambdas.`,
      );
    }
    return { errors, iterations, converged: failures === 0 };
  }
}

export async function foldErrors(
  regression: Regression,
  grid: PathGrid,
  folds: Int32Array,
): Promise<HeldOutErrors> {
  const { job, matrix, context } = regression;
  const usable = usableFolds(folds, job.weights);
  const tally = new Tally(regression, usable.length * grid.points.length);
  const errors = grid.points.map(() => new Float64Array(usable.length));
  const totals: number[] = [];
  for (let first = 0; first < usable.length; first += FOLDS_AT_ONCE) {
    await withScope(async ({ workspace }) => {
      const splits = usable
        .slice(first, first + FOLDS_AT_ONCE)
        .map((fold) => splitWeights(folds, job.weights, fold));
      const problems = splits.map(({ training, fold }) =>
        problemWithWeights(job, matrix, training, workspace, `y outside fold ${fold}`),
      );
      totals.push(...splits.map(({ heldOut }) => heldOut.reduce((sum, weight) => sum + weight)));
      await predictPath(
        pathProblems(regression, problems),
        grid,
        context,
        (index, point, prediction) => {
          const loss = totalLoss(
            problems[index],
            splits[index].heldOut,
            prediction.intercept,
            prediction.linear,
          );
          errors[point][first + index] = (2 * loss) / totals[first + index];
          return tally.add(prediction);
        },
      );
    });
  }
  return tally.finish(errors.map((ofFolds) => summariseErrors(ofFolds, totals)));
}

/** Checks the validation rows' values, and returns what scores a grid on them. */
export async function prepareValidation(
  regression: Regression,
  { X, y, weights }: Rows,
): Promise<(grid: PathGrid) => Promise<HeldOutErrors>> {
  const { problem, context } = regression;
  const { workspace } = context.scope;
  const matrix = await storeMatrix(X, workspace, context.run);
  const design = new Design(
    matrix,
    weights,
    { intercept: false, scales: problem.design.scales },
    workspace,
  );
  // These rows are centred as the training rows were.
  design.centers.set(problem.design.centers);
  return async (grid) => {
    const tally = new Tally(regression, grid.points.length);
    const errors = new Array<ErrorEstimate>(grid.points.length);
    await solvePath(pathProblems(regression, [problem]), grid, context, (_, point, solution) => {
      const deviances = linearPart(design, solution.coefficients).map(
        (linear, row) => 2 * rowLoss(problem.loss, y[row], solution.intercept, linear),
      );
      errors[point] = summariseErrors(deviances, weights);
      return tally.add(solution);
    });
    return tally.finish(errors);
  };
}
