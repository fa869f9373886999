// A job's problem on some weighting of its rows.
import type { Workspace } from '../../kernels/runtime/wasm/workspace.js';
import { invalidInput } from '../core/errors.js';
import { repeated } from '../core/vector.js';
import { repeatMatrix } from '../design/block-matrix.js';
import { Design } from '../design/design.js';
import type { DesignMatrix } from '../design/types.js';
import { LOSSES, lossOn, type LossOptions } from '../losses/index.js';
import { lessOffset, makeProblem } from '../solvers/regression/problem.js';
import type { Estimate, Problem } from '../solvers/regression/types.js';
import type { Job } from './input/job.js';

type ProblemData = Pick<Job, 'y' | 'offset'> & {
  options: Pick<Job['options'], 'loss' | 'intercept' | 'standardize' | keyof LossOptions>;
  settings?: Pick<Job['settings'], 'outputs'>;
};

/** `rows` names the rows of weight above 0 in messages. */
export function problemWithWeights(
  { y, offset, options, settings }: ProblemData,
  matrix: DesignMatrix,
  weights: Float64Array,
  workspace: Workspace,
  rows = 'y',
): Problem {
  const { outputs = 1 } = settings ?? {};
  const { isOfDifference, lacksIntercept = false } = LOSSES[options.loss];
  // A loss with no intercept is unchanged by centring, which helps every solver.
  const scaling = { intercept: options.intercept || lacksIntercept, scales: options.standardize };
  const design = new Design(
    repeatMatrix(matrix, outputs),
    repeated(weights, outputs),
    scaling,
    workspace,
  );
  const [own, kept] = isOfDifference ? [lessOffset(y, offset)] : [y, offset];
  const loss = lossOn(options, { y: own, weights, outputs });
  const problem = makeProblem(design, loss, workspace, kept, rows);
  if (offset && problem.curvatureBound === Infinity) {
    throw invalidInput(
      'offset is so large that a mean overflows. It is added to the logarithm of the mean, so give the logarithm of an exposure.',
    );
  }
  return problem;
}

/** The user's start, if there is one, in a problem's own units. */
export function initialEstimate(
  { initial }: Pick<Job, 'initial'>,
  { design, nullIntercept }: Problem,
): Estimate | undefined {
  // The intercept goes with the centred columns, so the null one suits any coefficients well enough.
  return (
    initial && {
      coefficients: initial.map((value, column) => value / design.scales[column]),
      intercept: nullIntercept,
    }
  );
}
