// A trend or a random walk is no set of steps, and its noise would cut it into a fine staircase. It is
// priced as if all of its variance were noise, which leaves the few breaks that explain much of it.
import type { Run } from '../../../core/run.js';
import type { Partition } from '../../../solvers/signal/partition.js';
import { errorOf } from '../../../solvers/signal/stack.js';
import type { Observed } from '../noise/observed.js';
import { countObserved } from '../problem.js';
import {
  chooseAmongWaves,
  fitNoise,
  meanWeight,
  measureNoise,
  NO_WAVE,
  type NoiseModel,
} from './waves.js';
import { singlePrice } from './white-price.js';

/** A staircase has at least one break in so many points. */
const LONGEST_STAIR = 100;
/**
 * Each stair is charged this many times a break's price. At 1, even a smooth ramp would justify its
 * stairs.
 */
const STAIR_PRICE = 1.5;
/** A wave wanders if its variance is this many times the white noise's, and its memory this long. */
const WANDERING = { size: 2, memory: 0.7 };
/** A wave that forgets itself more often than this within a group is stationary noise, by Dickey and Fuller's test at 1%. */
const UNIT_ROOT = 20;

/** The variance about the means of the groups, if a wandering wave explains one sample better than `stairs` do. */
export async function wanderingVariance(
  signal: Observed,
  stairs: Partition,
  run: Run,
): Promise<number | undefined> {
  const count = countObserved(signal);
  if (stairs.breaks * LONGEST_STAIR < count) return undefined;
  const weight = meanWeight(signal);
  const groups = [...new Set(signal.groupStarts)];
  const span = count / (groups.length - 1);
  const wanders = ({ size, memory }: NoiseModel): boolean =>
    size * weight > WANDERING.size && memory > WANDERING.memory && span * (1 - memory) < UNIT_ROOT;
  const initial = fitNoise(signal, groups);
  if (!wanders(initial)) return undefined;

  const price = singlePrice(count);
  const jumps = await chooseAmongWaves(
    signal,
    [initial],
    stairs.bounds,
    { price, returnPrice: price },
    run,
  );
  const model = fitNoise(signal, jumps);
  const white = measureNoise(signal, stairs.bounds, NO_WAVE);
  const gain =
    white.misfit - model.misfit + STAIR_PRICE * price * (stairs.bounds.length - jumps.length);
  return wanders(model) && gain > 0 ? errorOf(signal, groups) / count : undefined;
}
