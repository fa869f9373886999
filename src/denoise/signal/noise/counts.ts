// Estimates the dispersion of counts about their segments. The segments depend on the dispersion,
// so the two are iterated.
import type { WasmFloat64 } from '../../../../kernels/runtime/wasm/array.js';
import type { Workspace } from '../../../../kernels/runtime/wasm/workspace.js';
import type { Run } from '../../../core/run.js';
import { LOSSES } from '../../../solvers/signal/losses.js';
import { partitionAtPrice } from '../../../solvers/signal/partition.js';
import { weightedMean } from '../../../solvers/signal/stack.js';
import { correlationAbout, type Dispersion, dispersionAbout } from './dispersion.js';
import { type Observed, poolBlocks, sampleStretches } from './observed.js';
import { singlePrice } from '../steps/white-price.js';

/** Only breaks that gain this many times their price define the segments used here. */
const SURE = 1.5;
/** The iteration stops once the correlation factor grows by less than this in a round. */
const NEGLIGIBLE_GROWTH = 1.05;
/**
 * Closely spaced steps look like a high dispersion. They are accepted as steps if fitting them
 * brings the dispersion from above `before` to below `after`.
 */
const CROWDED = { before: 5, after: 1.5 };
const MOST_ROUNDS = 6;
/** A long signal's weights need only approximate levels, from blocks of this many points. */
const BLOCK = 8;

interface Evened {
  /** Scaled so that every point has one dispersion. */
  weights: WasmFloat64;
  /** The dispersion of a typical point, or 0 if nothing varies. */
  dispersion: number;
}

function evenAbout(
  signal: Observed,
  bounds: number[],
  { constant, slope }: Dispersion,
  workspace: Workspace,
): Evened {
  if (slope === 0) return { weights: signal.weights, dispersion: constant };
  const weights = workspace.float64(signal.weights);
  const { variance } = LOSSES[signal.loss ?? 'squared'];
  const whole = weightedMean(signal, 0, weights.length);
  const dispersion = constant + (slope * variance(whole.mean) * whole.weight) / weights.length;
  for (let piece = 1; piece < bounds.length; piece++) {
    const [start, end] = [bounds[piece - 1], bounds[piece]];
    const { mean, weight } = weightedMean(signal, start, end);
    // A segment of zeros would have no variance, so each also gets one point at the common level.
    const level =
      mean + ((whole.mean - mean) * whole.weight) / (whole.weight + weight * weights.length);
    const rise = slope * variance(level);
    for (let at = start; at < end; at++)
      weights[at] *= dispersion / (constant + rise * weights[at]);
  }
  return { weights, dispersion };
}

/**
 * The dispersion of single points is approached from above, starting with no breaks, since from
 * below noise would become segments. The correlation is then approached from below, since from
 * above steps would be mistaken for it. `error` is the relative standard error of the dispersion.
 */
export async function evenCounts(
  signal: Observed,
  floor: number | undefined = 0,
  workspace: Workspace,
  run: Run,
): Promise<Evened & { error: number }> {
  const sample = sampleStretches(signal, workspace);
  const sureBounds = async (
    part: Observed,
    { weights, dispersion }: Evened,
    factor = 1,
    minLength = 2,
  ): Promise<number[]> => {
    const price = SURE * singlePrice(signal.y.length) * dispersion * factor;
    return (await partitionAtPrice({ ...part, weights, minLength }, price, run)).bounds;
  };
  let bounds = [...new Set(sample.groupStarts)];
  let model = dispersionAbout(sample, bounds, floor);
  let evened = evenAbout(sample, bounds, model, workspace);
  for (let round = 0; round < MOST_ROUNDS && evened.dispersion > 0; round++) {
    const finer = await sureBounds(sample, evened);
    if (finer.length === bounds.length) break;
    bounds = finer;
    model = dispersionAbout(sample, bounds, floor);
    evened = evenAbout(sample, bounds, model, workspace);
    if (evened.dispersion === floor) break;
  }
  if (floor > 0 && evened.dispersion > CROWDED.before * floor) {
    const finest = await sureBounds(sample, { weights: sample.weights, dispersion: floor });
    const left = dispersionAbout(sample, finest, floor);
    const rest = evenAbout(sample, finest, left, workspace);
    if (rest.dispersion < CROWDED.after * floor) [bounds, model, evened] = [finest, left, rest];
  }
  let factor = 1;
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const seen = correlationAbout(sample, bounds, model);
    if (seen < NEGLIGIBLE_GROWTH * factor) break;
    factor = seen;
    bounds = await sureBounds(sample, evened, factor);
  }
  if (sample !== signal) {
    evened = { ...evened, weights: signal.weights };
    if (model.slope > 0) {
      const { blocks, starts } = poolBlocks(signal, BLOCK, workspace);
      const coarse = await sureBounds(blocks, { ...evened, weights: blocks.weights }, factor, 1);
      evened = evenAbout(
        signal,
        coarse.map((block) => starts[block]),
        model,
        workspace,
      );
    }
  }
  const dispersion = factor * evened.dispersion;
  const excess = dispersion > 0 ? 1 - floor / dispersion : 0;
  return { weights: evened.weights, dispersion, error: excess * model.error };
}
