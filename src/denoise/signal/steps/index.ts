// The method `steps`: minimises half the deviance + λ·(the number of breaks), summed over samples,
// after outliers have been clipped and the weights scaled to even out the noise.
import { type Workspace, withWorkspace } from '../../../../kernels/runtime/wasm/workspace.js';
import { formatCount, formatNumber } from '../../../core/display.js';
import { invalidOption } from '../../../core/options.js';
import type { Run } from '../../../core/run.js';
import { mean, quantile } from '../../../core/statistics.js';
import {
  mostBreaks,
  type Partition,
  type PartitionProblem,
  partitionWithBreaks,
} from '../../../solvers/signal/partition.js';
import { LOSSES } from '../../../solvers/signal/losses.js';
import { lengthOf, weightedMean, withoutTies } from '../../../solvers/signal/stack.js';
import type { Observed } from '../noise/observed.js';
import type { SignalProblem } from '../problem.js';
import type { Fit } from '../result.js';
import { stackSamples } from '../stack-samples.js';
import type { SignalOptions } from '../types.js';
import { measureSegments, placeSpans } from './place.js';
import { type Prepared, prepareSample } from './prepare.js';
import { choosePrice, partitionAt, type Price } from './price.js';

/**
 * Among noisy samples, a noise-free one is weighted as if its noise were this share of its smallest
 * step.
 */
const CLEAN_NOISE = 0.05;

async function partitionExactly(
  signal: PartitionProblem,
  breaks: number,
  run: Run,
): Promise<Partition & { excess: number }> {
  const most = mostBreaks(signal);
  if (breaks > most) {
    const room = `at most ${most}, with a minLength of ${signal.minLength} and ${formatCount(lengthOf(signal), 'observed point')}`;
    throw invalidOption('breaks', room, breaks);
  }
  const found = await partitionWithBreaks(signal, breaks, run);
  if (found.excess > 0) {
    run.warn(
      `With so many breaks in so long a signal, their positions are approximate: the error may be ${formatNumber((100 * found.excess) / found.error, 2)}% above the least.`,
    );
  }
  return found;
}

/** Infinite if the sample is constant. */
function smallestStep({ y, weights }: Prepared): number {
  let smallest = Infinity;
  for (let at = 1; at < y.length; at++) {
    smallest = Math.min(smallest, Math.abs(y[at] - y[at - 1]) * Math.sqrt(weights[at]) || Infinity);
  }
  return smallest;
}

/** The samples as one problem, and its noise: that of the median sample, to which the others are scaled. */
function combine(
  problem: SignalProblem,
  samples: Prepared[],
  isScaled: boolean,
  workspace: Workspace,
): { signal: Observed & { indices?: Int32Array }; noise: number } {
  if (samples.length === 1) {
    const [{ observed, y, weights, noise }] = samples;
    return { signal: { ...observed, y, weights }, noise };
  }
  const all = samples.map((one) => ({
    ...one,
    noise: one.noise || CLEAN_NOISE * smallestStep(one),
  }));
  const varying = all.filter(({ noise }) => noise < Infinity);
  if (varying.length === 0) return combine(problem, samples.slice(0, 1), isScaled, workspace);
  const noise = quantile(
    varying.map((one) => one.noise),
    0.5,
  );
  const layers = varying.map((one) => ({
    ...one,
    indices: one.observed.indices,
    factor: isScaled ? (noise / one.noise) ** 2 : 1,
  }));
  return { signal: stackSamples(problem, layers, workspace), noise };
}

/** For counts, `noise` is that at their mean rate. */
function describeNoise({ observed, noise }: Prepared): Pick<Fit, 'noise' | 'dispersion'> {
  if (!observed.loss) return { noise };
  const implied = LOSSES[observed.loss].variance(weightedMean(observed, 0, observed.y.length).mean);
  return { noise: noise * Math.sqrt(implied), dispersion: noise ** 2 };
}

/** The samples share their points, and each has an observed one. */
export async function fitSteps(
  problems: SignalProblem[],
  { lambda, breaks, minLength = 2 }: Pick<SignalOptions, 'lambda' | 'breaks' | 'minLength'>,
  workspace: Workspace,
  run: Run,
): Promise<Fit[]> {
  const isChosen = lambda === undefined && breaks === undefined;
  const samples: Prepared[] = [];
  for (const problem of problems) {
    samples.push(await prepareSample(problem, { minLength, isChosen }, workspace, run));
    await run.checkpoint();
  }
  const [{ loss }] = problems;
  const { signal: combined, noise } = combine(problems[0], samples, isChosen || !loss, workspace);
  const signal = { ...combined, minLength };

  const price: Price =
    isChosen && noise > 0
      ? await choosePrice(signal, noise ** 2 * mean(samples.map(({ margin = 1 }) => margin)), run)
      : { price: 2 * (lambda ?? 0) };
  const { bounds, error, excess, isExact, ...found } =
    breaks === undefined
      ? { ...(await partitionAt(signal, price, run)), excess: 0 }
      : await partitionExactly(signal, breaks, run);

  // At a lambda of 0, a break between equal levels costs nothing, so such breaks must be dropped
  // here.
  const isFree = price.price === 0 && breaks === undefined && samples.length > 1;
  const spans = placeSpans(problems[0], signal, isFree ? withoutTies(signal, bounds) : bounds);
  const keepsAll = breaks !== undefined || problems.length > 1;
  return samples.map((sample) => {
    const { segments, outliers } = withWorkspace((scratch) =>
      measureSegments(sample, spans, keepsAll, scratch),
    );
    const values = new Float64Array(problems[0].y.length);
    for (const { start, end, value } of segments) values.fill(value, start, end);
    return {
      values,
      lambda: price.price / 2,
      objective: (error + price.price * found.breaks) / 2,
      ...(isExact && { gap: excess && excess / error }),
      ...describeNoise(sample),
      outliers,
      hasWaves: price.waves !== undefined,
      converged: true,
      iterations: 1,
      makeSegments: () => segments.map((segment) => ({ ...segment, value: values[segment.start] })),
    };
  });
}
