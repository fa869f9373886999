// The method `tv` for several samples: the group fused lasso, on samples scaled to one noise.
import type { Workspace } from '../../../kernels/runtime/wasm/workspace.js';
import { type Run, withScope } from '../../core/run.js';
import { mean, quantile } from '../../core/statistics.js';
import {
  type GroupFit,
  unfused,
  type Sample,
  solveGroupFusion,
} from '../../solvers/signal/group-fusion/index.js';
import { lengthOf, samplesOf } from '../../solvers/signal/stack.js';
import { evenNoise } from './noise/index.js';
import { groupFactor } from './noise/level.js';
import { forEachGroup, observedPart } from './noise/observed.js';
import { countObserved, type SignalProblem } from './problem.js';
import type { Fit } from './result.js';
import type { Settings } from './settings.js';
import { type Stacked, stackSamples } from './stack-samples.js';
import { placeSpans } from './steps/place.js';
import type { Segment } from './types.js';

/**
 * A sample is rescaled only if its noise lies this many standard errors from the median sample's.
 */
const SIGNIFICANT = 3;
/** The tolerance of the fits that are only scored. */
const SCORE_TOLERANCE = 1e-3;
/**
 * The scan halves lambda until it has scored worse than the best twice. Only fits with more than
 * one knot per this many points count.
 */
const DENSE = 100;
/**
 * The scan also ends when lambda falls to this share of the norm of one point's noise over all
 * samples.
 */
const LEAST_LAMBDA = 0.25;
const REFINEMENTS = [1 / 2, 1 / 4];

/** The groups that have points, each as its samples. */
function chainsOf(stack: Stacked): { start: number; samples: Sample[] }[] {
  const chains: { start: number; samples: Sample[] }[] = [];
  const whole = samplesOf(stack);
  forEachGroup(stack, (start, end) => {
    const samples = whole.map(({ y, weights }) => ({
      y: y.subarray(start, end),
      weights: weights.subarray(start, end),
    }));
    if (end > start) chains.push({ start, samples });
  });
  return chains;
}

/** Each sample's values are divided by its scale. */
function stackScaled(problems: SignalProblem[], scales: number[], workspace: Workspace): Stacked {
  const layers = problems.map((problem, sample) => {
    const observed = observedPart(problem, workspace);
    for (let at = 0; at < observed.y.length; at++) observed.y[at] /= scales[sample];
    return { ...observed, factor: 1 };
  });
  const stack = stackSamples(problems[0], layers, workspace);
  for (const { y, weights } of layers) [y, weights].forEach((array) => workspace.release(array));
  return stack;
}

/** Scans downwards from the lambda that leaves no knot, with warm starts. */
async function chooseSharedLambda(
  stack: Stacked,
  noise: number,
  { criterion }: Settings,
  run: Run,
): Promise<number> {
  const [chains, length] = [chainsOf(stack), lengthOf(stack)];
  const penalty = criterion === 'bic' ? Math.log(length) : 2;
  type Trial = { lambda: number; score: number; fits: GroupFit[] };
  const attempt = async (lambda: number, from?: Trial): Promise<Trial> => {
    const fits: GroupFit[] = [];
    for (const [at, { samples }] of chains.entries()) {
      fits.push(
        await solveGroupFusion(
          samples,
          { lambda, tolerance: SCORE_TOLERANCE },
          run,
          from?.fits[at],
        ),
      );
    }
    const score = fits.reduce(
      (sum, { error, freedom }) => sum + error / noise ** 2 + penalty * freedom,
      0,
    );
    return { lambda, score, fits };
  };

  const flat = await attempt(Math.sqrt(Number.MAX_VALUE) / 2);
  // A margin keeps rounding from giving the flat fit a knot.
  const highest =
    (1 + SCORE_TOLERANCE) * flat.fits.reduce((most, fit) => Math.max(most, fit.longestDual), 0);
  const lowest =
    LEAST_LAMBDA * noise * Math.sqrt(stack.weights.reduce((sum, weight) => sum + weight) / length);
  let best = { ...flat, lambda: highest };
  for (let last = best, setbacks = 0; last.lambda > lowest && setbacks < 2;) {
    const fraction = Math.log(highest / last.lambda) / Math.log(highest / lowest);
    await run.checkpoint({ stage: 'choosing lambda', fraction });
    last = await attempt(last.lambda / 2, last);
    const knots = last.fits.reduce((sum, { variances }) => sum + variances.length, 0);
    if (last.score < best.score) [best, setbacks] = [last, 0];
    else if (knots * DENSE > length) setbacks++;
  }
  for (const step of highest > 0 ? REFINEMENTS : []) {
    for (const lambda of [best.lambda * 2 ** step, best.lambda / 2 ** step]) {
      const trial = await attempt(lambda, best);
      if (trial.score < best.score) best = trial;
    }
  }
  return best.lambda;
}

/** The samples share their points, and each has an observed one. */
export async function fitSharedVariation(
  problems: SignalProblem[],
  settings: Settings,
  workspace: Workspace,
  run: Run,
): Promise<Fit[]> {
  const { noises, scales, lambda } = await withScope(async ({ workspace: scratch }) => {
    const evened = [];
    for (const problem of problems) {
      evened.push(evenNoise(problem, false, scratch));
      await run.checkpoint();
    }
    const noises = evened.map(({ noise }) => noise);
    const typical = quantile(noises.filter(Boolean), 0.5) || 0;
    const scales = noises.map((noise, at) =>
      groupFactor(noise, typical, countObserved(problems[at]), SIGNIFICANT),
    );
    if (settings.lambda !== undefined || typical === 0)
      return { noises, scales, lambda: settings.lambda ?? 0 };
    const variances = evened.flatMap(({ noise, correlation }, at) =>
      noise ? [((noise * correlation) / scales[at]) ** 2] : [],
    );
    const standIn = stackScaled(
      evened.map(({ problem }) => problem),
      scales,
      scratch,
    );
    return {
      noises,
      scales,
      lambda: await chooseSharedLambda(standIn, Math.sqrt(mean(variances)), settings, run),
    };
  });

  const stack = stackScaled(problems, scales, workspace);
  const chains = chainsOf(stack);
  const fits: GroupFit[] = [];
  for (const { samples } of chains) {
    fits.push(
      lambda > 0 ? await solveGroupFusion(samples, { ...settings, lambda }, run) : unfused(samples),
    );
    await run.checkpoint({ stage: 'fitting', fraction: fits.length / chains.length });
  }
  const bounds = chains.flatMap(({ start }, at) =>
    fits[at].bounds.slice(0, -1).map((bound) => start + bound),
  );
  const spans = placeSpans(problems[0], stack, [...bounds, lengthOf(stack)]);
  const largest = (name: 'gap' | 'iterations'): number =>
    fits.reduce((most, fit) => Math.max(most, fit[name]), 0);
  const outcome = {
    lambda,
    objective: fits.reduce((sum, { objective }) => sum + objective, 0),
    gap: largest('gap'),
    iterations: largest('iterations'),
    converged: fits.every(({ converged }) => converged),
  };
  return problems.map(({ y }, sample) => {
    const levels = fits.flatMap((fit) =>
      fit.bounds.slice(1).map((_, piece) => fit.levels[piece * problems.length + sample]),
    );
    const values = new Float64Array(y.length);
    let next = 0;
    for (const { start, end, group } of spans) {
      if (stack.groupStarts[group] === stack.groupStarts[group + 1]) continue;
      values.fill((levels[next++] + stack.centres[sample]) * scales[sample], start, end);
    }
    const makeSegments = (): Segment[] =>
      spans.map(({ start, end }) => ({ start, end, value: values[start] }));
    return { values, ...outcome, noise: noises[sample], scale: scales[sample], makeSegments };
  });
}
