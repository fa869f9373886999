// The method `steps`: minimises ½ Σ w(y − x)² + λ·(the number of breaks), after outliers have been
// drawn in and the weights of unusually noisy or quiet stretches adjusted.
import type { Workspace } from '../../../../kernels/runtime/wasm/workspace.js';
import { formatCount, formatNumber } from '../../../core/display.js';
import { invalidOption } from '../../../core/options.js';
import type { Run } from '../../../core/run.js';
import {
  mostBreaks,
  type Partition,
  type PartitionProblem,
  partitionWithBreaks,
} from '../../../solvers/signal/partition.js';
import { estimateNoise } from '../noise/level.js';
import { forEachGroup, type Observed, observedPart, sampleStretches } from '../noise/observed.js';
import { clipOutliers, spikeNoise } from '../noise/outliers.js';
import type { SignalProblem } from '../problem.js';
import type { Segment, SignalOptions } from '../types.js';
import { findLevels, type Level } from './levels.js';
import { findNoiseStretches } from './noise-stretches.js';
import { choosePrice, partitionAt, type Price } from './price.js';
import { noiseByScale, residualsOf } from './residuals.js';

export interface StepsFit {
  /** In a group with no observation, 0. */
  values: Float64Array;
  segments: Segment[];
  lambda: number;
  objective: number;
  gap: number;
  noise: number;
  outliers: number[];
  hasWaves: boolean;
}

async function partitionExactly(
  signal: PartitionProblem,
  breaks: number,
  run: Run,
): Promise<Partition & { excess: number }> {
  const most = mostBreaks(signal);
  if (breaks > most) {
    const room = `at most ${most}, with a minLength of ${signal.minLength} and ${formatCount(signal.y.length, 'observed point')}`;
    throw invalidOption('breaks', room, breaks);
  }
  const found = await partitionWithBreaks(signal, breaks, run);
  if (found.excess > 0) {
    run.warn(
      `So many breaks in so long a signal are placed only nearly at their best: the error may be ${formatNumber((100 * found.excess) / found.error, 2)}% above the least.`,
    );
  }
  return found;
}

/** Where a segment starts among all points, if its first observation is `after`, and the last before it `before`. */
function startAmongMissing({ positions }: SignalProblem, before: number, after: number): number {
  const at = (index: number): number => positions?.[index] ?? index;
  let start = before + 1;
  while (start < after && at(start) - at(before) <= at(after) - at(start)) start++;
  return start;
}

/** Segments over all points. Neighbours of one level are joined unless `keepsAll`. */
function placeSegments(
  problem: SignalProblem,
  observed: { groupStarts: Int32Array; indices?: Int32Array },
  levels: (Level & { standardError: number })[],
  keepsAll: boolean,
): Segment[] {
  const segments: Segment[] = [];
  const indexOf = (point: number): number => observed.indices?.[point] ?? point;
  let next = 0;
  forEachGroup(observed, (first, last, group) => {
    const [start, end] = [problem.groupStarts[group], problem.groupStarts[group + 1]];
    if (first === last) segments.push({ start, end, value: 0, standardError: Infinity });
    for (; levels[next]?.start < last; next++) {
      const { start: point, value, standardError } = levels[next];
      const previous = segments[segments.length - 1];
      if (point === first) segments.push({ start, end, value, standardError });
      else if (keepsAll || value !== previous.value) {
        previous.end = startAmongMissing(problem, indexOf(point - 1), indexOf(point));
        segments.push({ start: previous.end, end, value, standardError });
      }
    }
  });
  return segments;
}

/** Scales the weights wherever the noise is unusual, and returns the noise of a point of weight 1. */
async function evenWeights(observed: Observed, run: Run): Promise<number> {
  const byGroup = estimateNoise(observed, false);
  if (byGroup.level === 0) return 0;
  const groupStarts = await findNoiseStretches(observed, byGroup.level, run);
  const stretches = { ...observed, groupStarts };
  const isCut = groupStarts.length > observed.groupStarts.length;
  const { level, factors } = isCut ? estimateNoise(stretches, false) : byGroup;
  forEachGroup(stretches, (start, end, stretch) => {
    for (let at = start; at < end; at++) observed.weights[at] /= factors[stretch] ** 2;
  });
  return level;
}

export async function fitSteps(
  problem: SignalProblem,
  { lambda, breaks, minLength = 2 }: Pick<SignalOptions, 'lambda' | 'breaks' | 'minLength'>,
  workspace: Workspace,
  run: Run,
): Promise<StepsFit> {
  const observed = observedPart(problem, workspace);
  const level = await evenWeights(observed, run);
  const noise = level || spikeNoise(observed);
  const signal = { ...observed, y: workspace.float64(observed.y), minLength };
  const outlierNoise = minLength > 1 ? noise : 0;
  if (outlierNoise > 0) clipOutliers(signal, noise, { keepsPairs: minLength === 2 && level > 0 });

  const isChosen = lambda === undefined && breaks === undefined && noise > 0;
  const price: Price = isChosen
    ? await choosePrice(signal, noise, run)
    : { price: 2 * (lambda ?? 0) };
  const { bounds, error, excess, ...found } =
    breaks === undefined
      ? { ...(await partitionAt(signal, price, run, 'fitting')), excess: 0 }
      : await partitionExactly(signal, breaks, run);

  const residuals = sampleStretches(residualsOf(signal, bounds, workspace), workspace);
  const { levels, outliers } = findLevels(observed, signal.y, bounds, outlierNoise, residuals);
  const byScale = noiseByScale(residuals, noise, 2);
  const measured = levels.map((one, at) => {
    const scale = Math.min(Math.floor(Math.log2(bounds[at + 1] - bounds[at])), byScale.length - 1);
    return { ...one, standardError: byScale[scale] / Math.sqrt(one.weight) };
  });
  const segments = placeSegments(problem, observed, measured, breaks !== undefined);
  const values = new Float64Array(problem.y.length);
  for (const { start, end, value } of segments) values.fill(value, start, end);
  return {
    values,
    segments,
    lambda: price.price / 2,
    objective: (error + price.price * found.breaks) / 2,
    gap: excess && excess / error,
    noise,
    outliers: outliers.map((point) => observed.indices?.[point] ?? point),
    hasWaves: price.wavePrice !== undefined,
  };
}
