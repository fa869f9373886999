// Fits a pilot (a first estimate) to a problem's rows, and turns it into adaptive weights for the
// penalty's terms.
import { withScope } from '../../core/run.js';
import { largestMagnitude } from '../../core/vector.js';
import type { PenaltySettings } from '../../penalties/types.js';
import type { Problem, Solution } from '../../solvers/regression/types.js';
import type { Job } from '../input/job.js';
import { PENALTIES } from '../input/penalty-table.js';
import { buildEstimator } from '../plan.js';
import { fitPilot, type Pilot, type PilotProblem } from './pilot.js';
import type { AdaptiveWeights } from './saved.js';
import { termWeights, type TermWeights, windowWeights } from './weights.js';

const ABSOLUTE = 'absolute-fused-lasso';

/**
 * How often the absolute fused lasso refits its pilot, and at what shares of the fused lasso's
 * lambdas. Chosen from five schedules, on simulated blocks with flipped signs whose seeds no report
 * uses. There, correcting a pilot took up to three refits.
 */
const REFITS = 4;
const REFIT_SHARES = { lambda1: 0.3, lambda2: 0.25 };

/** A coefficient that changes the fit by less than this share of y is taken as rounding error. */
const ROUNDING = 1e-12;

export type AdaptiveJob = Pick<Job, 'options' | 'settings' | 'initial'>;

export interface Adaptation {
  /** The user's factors times the pilot's. */
  terms: TermWeights;
  /** In the original units. */
  pilot: Float64Array;
  window?: number;
  /** The user's start, or else the pilot where the start matters. */
  initial?: Float64Array;
}

/**
 * A fused lasso finds where the runs lie, but may get their signs wrong. Refits with the absolute
 * penalty correct those.
 */
async function refitAbsolute(
  settings: PenaltySettings,
  { problem, run }: PilotProblem,
  { lambdas, solution }: Pilot,
): Promise<Solution> {
  const weaker = {
    lambda1: REFIT_SHARES.lambda1 * lambdas.lambda1,
    lambda2: REFIT_SHARES.lambda2 * lambdas.lambda2,
  };
  let pilot = solution;
  for (let refit = 0; refit < REFITS; refit++) {
    const weighted = { ...settings, ...windowWeights(settings, pilot.coefficients).terms };
    pilot = await withScope((scope) =>
      buildEstimator(ABSOLUTE, weighted, scope.workspace)
        .createSolver(problem, { run, scope })
        .solve(weaker, pilot),
    );
  }
  return pilot;
}

/**
 * Sets rounding errors to 0. Weights depend on relative sizes, so if no column predicts y, those
 * errors would decide them.
 */
function withoutRounding({ design, response }: Problem, coefficients: Float64Array): Float64Array {
  const longest = Math.sqrt(largestMagnitude(design.squaredNorms));
  const least = (ROUNDING * largestMagnitude(response)) / longest;
  return coefficients.map((value) => (Math.abs(value) < least ? 0 : value));
}

export async function adapt(job: AdaptiveJob, given: PilotProblem): Promise<Adaptation> {
  const { settings, options } = job;
  const isAbsolute = options.penalty === ABSOLUTE;
  const convex = isAbsolute ? 'fused-lasso' : options.penalty;
  const { lambda2, takesGroups } = PENALTIES[convex];
  const first = await withScope(({ workspace }) =>
    fitPilot(buildEstimator(convex, settings, workspace), lambda2, given),
  );
  const last = isAbsolute ? await refitAbsolute(settings, given, first) : first.solution;
  const coefficients = withoutRounding(given.problem, last.coefficients);
  if (!last.converged) {
    given.run.warn('A pilot fit did not converge, so its adaptive weights are approximate.');
  }
  const { scales } = given.problem.design;
  // Adding 0 turns −0 into 0.
  const pilot = coefficients.map((value, column) => value * scales[column] + 0);
  return isAbsolute
    ? { ...windowWeights(settings, coefficients), pilot, initial: job.initial ?? pilot }
    : { terms: termWeights(settings, coefficients, takesGroups), pilot, initial: job.initial };
}

export function toAdaptiveWeights({ terms, pilot, window }: Adaptation): AdaptiveWeights {
  return {
    coefficientWeights: Array.from(terms.coefficientWeights),
    ...(terms.fusionWeights && { fusionWeights: Array.from(terms.fusionWeights) }),
    pilot: Array.from(pilot),
    ...(window && { window }),
  };
}
