// Stability selection with complementary pairs: fits both halves of many random splits of the rows, and keeps
// what most of them select.
import { formatCount, formatNumber, printable } from '../../core/display.js';
import { FusefitError } from '../../core/errors.js';
import type { Matrix } from '../../core/matrix.js';
import { sumOver } from '../../core/vector.js';
import { widen } from '../empty-columns.js';
import { readJob } from '../input/job.js';
import { type Regression, solveRegression } from '../regression.js';
import type { FoldFit, Route, SparseEstimate } from '../tuning/chunks/types.js';
import { chooseRoutes } from '../tuning/route.js';
import { CLOSE_GAP } from '../tuning/score-grid.js';
import { accelerated, scoringJob } from '../tuning/scoring-job.js';
import type { GridPoint, ResponseInput } from '../types.js';
import { cutoffFor, falseBound } from './bound.js';
import { describeStability, isOfBreaks } from './describe.js';
import { readSampling, type Sampling, STABILITY_OPTIONS } from './options.js';
import { type Verdict, weakestPassing } from './search.js';
import { lineOf } from './strengths.js';
import { type Tallies, type Tally, tallyFits, termsOf } from './tally.js';
import type { Stability, StabilityOptions } from './types.js';

/**
 * The penalty's strength is chosen on this many half-samples, at this cutoff. `CUTOFFS` is the
 * range that Meinshausen and Bühlmann advise.
 */
const [PILOT_HALVES, USUAL_CUTOFF] = [8, 0.75];
const CUTOFFS: [number, number] = [0.6, 0.9];
/**
 * Unless `expectedFalse` is given, the penalty is weakened past the bound on false selections for
 * as long as complementary halves agree this well. Otherwise clear effects that outnumber what the
 * bound allows would crowd each other out. In simulations, 0.5 to 0.7 found the same blocks. Breaks
 * agree less, since the strongest too is placed a column off in some fits.
 */
const CLEAR_AGREEMENT = { coefficients: 0.6, breaks: 0.45 };
/**
 * A half-sample's fit may have at most this many parameters for each of its rows. Beyond that it
 * mostly fits noise.
 */
const MOST_PARAMETERS = 0.5;
/**
 * If the full run exceeds a bound that the pilot half-samples met, the penalty is raised by this
 * factor.
 */
const RETRY = 1.1;

interface Round extends Tallies {
  points: GridPoint[];
  fits: FoldFit[];
  /** The tally, of coefficients or of breaks, that lambda is chosen for. */
  main: Tally;
}

function decide(
  tally: Tally,
  { expectedFalse, cutoff: given, halfSamples }: Sampling,
): Pick<Stability, 'frequencies' | 'selected' | 'expectedFalse' | 'cutoff'> {
  const { frequencies, isCandidate, mean, candidates } = tally;
  const draws = { candidates, halfSamples };
  const range: typeof CUTOFFS = expectedFalse === undefined ? CUTOFFS : [CUTOFFS[0], 1];
  const cutoff = given ?? cutoffFor(expectedFalse ?? 1, mean, range, draws);
  return {
    frequencies,
    selected: [...frequencies.keys()].filter((at) => isCandidate[at] && frequencies[at] >= cutoff),
    expectedFalse: falseBound(mean, cutoff, draws),
    cutoff,
  };
}

/** The mean number of distinct non-zero values in a fit. */
const meanClusters = ({ fits }: Round): number =>
  sumOver(fits.length, (at) => new Set(fits[at].estimate?.values).size) / fits.length;

/** Whether a penalty is strong enough, going by the pilot half-samples. */
function verdictOnPilot(round: Round, sampling: Sampling, rows: number): Verdict {
  const { expectedFalse, cutoff = USUAL_CUTOFF, halfSamples } = sampling;
  const { mean, candidates, agreement } = round.main;
  // A cluster opens two breaks on a chain, but one with each other coefficient where all pairs are joined.
  const breaks = round.breaks?.candidates
    ? Math.min(round.breaks.mean, 2 * meanClusters(round))
    : Infinity;
  const parameters = Math.min(mean, breaks);
  if (parameters > (MOST_PARAMETERS * rows) / 2) return 'failed';
  const isBounded = (count: number): boolean =>
    count <= candidates / 2 &&
    falseBound(count, cutoff, { candidates, halfSamples }) <= (expectedFalse ?? 1);
  if (isBounded(mean)) return 'passed';
  if (expectedFalse !== undefined) return 'failed';
  const kind = round.main === round.breaks ? 'breaks' : 'coefficients';
  if (agreement >= CLEAR_AGREEMENT[kind]) return 'passed';
  // Halves also disagree just before a whole block enters, so the search goes on while fits have
  // few parameters.
  return isBounded(parameters / 2) ? 'unclear' : 'failed';
}

function warnOfRound({ context: { run } }: Regression, round: Round, sampling: Sampling): void {
  const failures = round.fits.filter(({ converged }) => !converged).length;
  if (failures > 0) {
    run.warn(
      `${failures} of ${formatCount(round.fits.length, 'fit')} to half-samples did not converge. Raise maxIterations, or use larger lambdas.`,
    );
  }
  const { expectedFalse } = decide(round.main, sampling);
  if (expectedFalse <= (sampling.expectedFalse ?? Infinity)) return;
  run.warn(
    `At these lambdas the bound on false selections is ${formatNumber(expectedFalse, 2)}, above expectedFalse. Use larger lambdas, or leave them out.`,
  );
}

async function select(regression: Regression, sampling: Sampling): Promise<Stability> {
  const { job, estimator, context, narrowing } = regression;
  const [{ run }, { penalty }] = [context, job.options];
  const { halves, halfSamples } = sampling;
  const scoring = await accelerated(
    await scoringJob(regression, { halves, measure: 'deviance' }),
    regression,
  );
  const routes = chooseRoutes(scoring, regression, sampling);
  const [line, D] = [lineOf(regression, sampling.plan), termsOf(regression)];
  // Any iterate has exact zeros, but only an exact fit is sure to have exact ties.
  const gap = job.settings.structure || job.tolerance !== undefined ? undefined : CLOSE_GAP;
  let [iterations, starts] = [0, [] as (SparseEstimate | undefined)[]];

  async function fitHalves(
    route: Route,
    count: number,
    strength: number,
    stage: string,
  ): Promise<Round> {
    const points = line.at(strength);
    const chunks = Array.from({ length: count }, (_, fold) => ({
      fold,
      points: points.map(({ lambda1, lambda2 }) => ({ lambda1, lambda2 })),
      start: estimator.isNonConvex ? undefined : starts[fold % starts.length],
      gap,
      returnsEstimates: true,
    }));
    const [byHalf, progress] = [new Array<FoldFit[]>(count), { done: 0 }];
    await route(chunks, (fits, half) => {
      byHalf[half] = fits;
      run.report({ stage, fraction: count === halfSamples ? ++progress.done / count : 0 });
    });
    await run.checkpoint();
    const fits = byHalf.flat();
    iterations += sumOver(fits.length, (at) => fits[at].iterations);
    starts = byHalf.map(([{ estimate }]) => estimate);
    const { coefficients, breaks } = tallyFits(regression, D, points, byHalf);
    const { candidates } = coefficients;
    const main =
      breaks && isOfBreaks({ penalty, candidates, ...points[0] }) ? breaks : coefficients;
    if (main.candidates > 0) return { coefficients, breaks, main, points, fits };
    throw new FusefitError(
      'INVALID_OPTION',
      'There is nothing to select: no column that varies has a penalty that can make it 0. Use a lambda above 0, with weights that reach some columns.',
    );
  }

  const rows = job.weights.filter((weight) => weight > 0).length * job.outputs;
  const pilots = Math.min(PILOT_HALVES, halfSamples);
  const start = await line.start?.();
  let strength = start
    ? await weakestPassing(start, async (tried) =>
        verdictOnPilot(
          await fitHalves(routes.host, pilots, tried, 'choosing lambda'),
          sampling,
          rows,
        ),
      )
    : 1;
  let round: Round;
  do {
    round = await fitHalves(routes.usual, halfSamples, strength, 'fitting half-samples');
    strength *= RETRY;
  } while (
    start &&
    decide(round.main, sampling).expectedFalse > (sampling.expectedFalse ?? Infinity)
  );
  warnOfRound(regression, round, sampling);

  const breaks = round.breaks && decide(round.breaks, sampling);
  // A coefficient with a term of D to itself is one of the breaks, so their cutoff and bound hold for it.
  const isAmongBreaks = breaks && round.main === round.breaks && round.coefficients.candidates > 0;
  const chosen = isAmongBreaks
    ? {
        ...decide(round.coefficients, { ...sampling, cutoff: breaks.cutoff }),
        expectedFalse: breaks.expectedFalse,
      }
    : decide(round.coefficients, sampling);
  const { featureNames, classes, outputs } = narrowing?.whole ?? job;
  const result: Stability = {
    ...chosen,
    ...(narrowing && {
      frequencies: widen(chosen.frequencies, narrowing),
      selected: chosen.selected.map((at) => narrowing.columns[at]),
    }),
    candidates: round.coefficients.candidates,
    meanSelected: round.coefficients.mean,
    ...(D &&
      breaks && {
        breakFrequencies: breaks.frequencies,
        selectedBreaks: breaks.selected,
        expectedFalseBreaks: breaks.expectedFalse,
        breakCutoff: breaks.cutoff,
        breakTerms: { starts: D.starts.slice(), indices: D.indices.slice() },
      }),
    ...round.points[round.points.length - 1],
    penalty,
    halfSamples,
    ...(featureNames && { featureNames }),
    ...(outputs > 1 && {
      outputs: Array.from({ length: outputs }, (_, at) => String(classes?.[at] ?? at)),
    }),
    converged: round.fits.every(({ converged }) => converged),
    iterations,
    backend: run.backend,
    warnings: run.warnings,
  };
  return printable(result, describeStability);
}

export async function stabilitySelection(
  X: Matrix,
  y: ResponseInput,
  options: StabilityOptions = {},
): Promise<Stability> {
  const job = await readJob('stabilitySelection', X, y, options, STABILITY_OPTIONS);
  const sampling = await readSampling(job, options);
  return solveRegression(job, options, (regression) => select(regression, sampling));
}
