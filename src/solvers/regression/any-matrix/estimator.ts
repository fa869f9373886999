import { largestMagnitude } from '../../../core/vector.js';
import { anyMatrixPenalty, penaltyRows } from '../../../penalties/any-matrix.js';
import { coefficientFactors } from '../../../penalties/lasso.js';
import type { PenaltySettings } from '../../../penalties/types.js';
import { dualityGap } from '../duality/gap.js';
import { anyMatrixTerms } from '../duality/terms.js';
import { forAnyLoss } from '../irls/index.js';
import { dualPenalty } from '../first-order/dual-prox.js';
import { proximalGradientMethods } from '../first-order/proximal-gradient.js';
import { bySolves } from '../lambda-max/directions.js';
import { lambdaMaxima } from '../lambda-max/index.js';
import type { Estimator, LeastSquaresMethod } from '../types.js';
import { scoringSolver } from './scoring.js';
import { InteriorPointSolver } from './solver.js';

/**
 * Near the largest lambda the system has few small eigenvalues, so conjugate gradients reach this
 * tolerance in a few steps.
 */
const LAMBDA_MAX_STEP_TOLERANCE = 1e-5;
/**
 * The first guess at the largest lambda is this many times the gradient. Second differences can
 * need that much, and a guess that is too low costs a slow solve.
 */
const HEADROOM = 1e4;

/** Everything that regression needs of the generalized lasso, whatever its D. */
export function anyMatrixEstimator(settings: PenaltySettings): Estimator {
  const rows = penaltyRows(settings);
  const penalty = anyMatrixPenalty(rows);
  const exactly: LeastSquaresMethod = (problem, context) =>
    new InteriorPointSolver(problem, rows, context);
  const nearLambdaMax: LeastSquaresMethod = (problem, context) =>
    new InteriorPointSolver(problem, rows, context, { stepTolerance: LAMBDA_MAX_STEP_TOLERANCE });
  const createSolver: Estimator['createSolver'] = (problem, context) =>
    context.gap
      ? scoringSolver(problem, rows, penalty, context, context.gap)
      : forAnyLoss(exactly, penalty)(problem, context);
  return {
    name: 'interior-point',
    penalty,
    createSolver,
    firstOrder: proximalGradientMethods({
      open: (scope) => dualPenalty(rows.lambda2, coefficientFactors(settings), scope),
    }),
    dualityGap: (problem, lambdas, estimate, context) =>
      dualityGap(problem, anyMatrixTerms(rows, lambdas, context), estimate),
    ...lambdaMaxima(
      penalty,
      forAnyLoss(nearLambdaMax, penalty),
      bySolves(rows, nearLambdaMax),
      (name) => (largestMagnitude(rows[name].values) || 1) / HEADROOM,
    ),
  };
}
