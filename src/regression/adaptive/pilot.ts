// Fits the pilot: a convex penalty at lambdas chosen from the problem's own rows, with no folds and
// no randomness. The choice is by GCV where the noise variance is unknown, and otherwise by AIC.
import { type Run, withScope } from '../../core/run.js';
import { countClusters } from '../../penalties/clusters.js';
import type { Lambdas } from '../../penalties/types.js';
import { criterionValue } from '../tuning/criteria.js';
import { lossAt } from '../../solvers/regression/problem.js';
import type {
  Estimator,
  Problem,
  Solution,
  SolverContext,
} from '../../solvers/regression/types.js';
import type { TermKind } from '../input/penalty-definition.js';
import { makeTracks, type Track } from './tracks.js';

/** A track halves its lambdas at most this often: a little further than a default grid reaches. */
const HALVINGS = 16;
/**
 * A track ends once this many fits are worse than its best. More would cross longer bumps, at the
 * cost of the slowest fits.
 */
const PATIENCE = 3;
/**
 * The factor on the degrees of freedom, the usual guard against GCV's overfitting. At 1, some
 * pilots are too noisy for the absolute penalty to correct.
 */
const DF_PRICE = 1.4;
/**
 * The whole search ends at this share of the empty model's GCV. The pilot's fit is then within
 * about 1%, which is finer than the weights resolve.
 */
const GOOD_ENOUGH = 1e-4;
/**
 * The relative duality gap at which candidates are compared. It can be loose, since the chosen one
 * is solved again exactly.
 */
const SEARCH_GAP = 1e-3;
/**
 * Keeps choices independent of rounding, which changes with the order of the rows. Scores within
 * this share are tied. Lambdas are raised by it, since a term is just entering at a track's first
 * lambda, and for an X of whole numbers often at its halves too.
 */
const MARGIN = 1e-6;

export interface PilotProblem {
  problem: Problem;
  /** The n of GCV and AIC. It cannot be read from a fold's weights, which are rescaled. */
  rows: number;
  run: Run;
}

export interface Pilot {
  lambdas: Lambdas;
  solution: Solution;
}

interface Candidate extends Pilot {
  score: number;
  isGoodEnough: boolean;
}

const beats = (one: Candidate, other: Candidate): boolean => one.score < (1 - MARGIN) * other.score;

function countParameters(
  { penalty }: Estimator,
  { design }: Problem,
  { lambdas, solution }: Pilot,
): number {
  const df = solution.df ?? countClusters(penalty, solution.coefficients, lambdas);
  return DF_PRICE * df + (design.intercept ? design.blocks : 0);
}

function scoreOf({ problem, rows }: PilotProblem, solution: Solution, parameters: number): number {
  const { design, loss } = problem;
  const { columns, totalWeight, blocks } = design;
  const deviance = (2 * lossAt(problem, solution) * rows) / totalWeight;
  const { hasUnknownVariance = false } = loss.definition;
  const size = {
    deviance,
    rows: rows * blocks,
    columns,
    df: parameters,
    parameters,
    hasUnknownVariance,
  };
  return criterionValue(hasUnknownVariance ? 'gcv' : 'aic', size);
}

function bestOnTrack(
  estimator: Estimator,
  given: PilotProblem,
  track: Track,
  accuracy: Pick<SolverContext, 'gap' | 'needsDf'>,
): Promise<Candidate> {
  const { problem, rows, run } = given;
  return withScope(async (scope) => {
    const solver = estimator.createSolver(problem, { run, scope, ...accuracy });
    let [best, last]: (Candidate | undefined)[] = [];
    let enough = -Infinity;
    for (let step = 0, worse = 0; step <= HALVINGS && worse < PATIENCE; step++) {
      const lambdas = track((1 + MARGIN) / 2 ** step);
      const pilot: Pilot = { lambdas, solution: await solver.solve(lambdas, last?.solution) };
      const parameters = countParameters(estimator, problem, pilot);
      const score = scoreOf(given, pilot.solution, parameters);
      // AIC has no natural zero.
      if (step === 0 && problem.loss.definition.hasUnknownVariance) enough = GOOD_ENOUGH * score;
      last = { ...pilot, score, isGoodEnough: score <= enough };
      if (best && score > best.score + SEARCH_GAP * Math.abs(best.score)) worse++;
      if (!best || beats(last, best)) [best, worse] = [last, 0];
      // The next fit would nearly interpolate, and cost more than all before it.
      const isOverfitted =
        score === Infinity || (worse > 0 && 2 * parameters > rows * problem.design.blocks);
      if (isOverfitted || last.isGoodEnough || !last.solution.converged) break;
      await run.checkpoint();
    }
    return best as Candidate;
  });
}

/** Starts at the middle track, and moves on to its neighbours for as long as they are better. */
async function climb(
  tracks: Track[],
  bestOn: (track: Track) => Promise<Candidate>,
): Promise<Pilot> {
  const middle = tracks.length >> 1;
  const first = await bestOn(tracks[middle]);
  let best = first;
  for (const side of [tracks.slice(middle + 1), tracks.slice(0, middle).reverse()]) {
    for (const track of side) {
      if (best.isGoodEnough) return best;
      const next = await bestOn(track);
      if (beats(best, next)) break;
      best = next;
    }
    if (beats(best, first)) break;
  }
  return best;
}

/** `second` is the kind of term that λ₂ multiplies. */
export async function fitPilot(
  estimator: Estimator,
  second: TermKind | undefined,
  given: PilotProblem,
): Promise<Pilot> {
  const { problem, run } = given;
  // Only an exact solver gives the degrees of freedom under a squared penalty.
  const accuracy = second === 'squared' ? { needsDf: true } : { gap: SEARCH_GAP, needsDf: true };
  return withScope(async (scope) => {
    const tracks = await makeTracks(estimator, second, problem, { run, scope });
    const { lambdas, solution } = await climb(tracks, (track) =>
      bestOnTrack(estimator, given, track, accuracy),
    );
    const exact = await estimator.createSolver(problem, { run, scope }).solve(lambdas, solution);
    return { lambdas, solution: exact };
  });
}
