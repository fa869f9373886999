// Prepares one sample for partitioning: scales the weights until its noise is even, and clips
// outliers.
import type { WasmFloat64 } from '../../../../kernels/runtime/wasm/array.js';
import type { Workspace } from '../../../../kernels/runtime/wasm/workspace.js';
import type { Run } from '../../../core/run.js';
import { mean } from '../../../core/statistics.js';
import { evenCounts } from '../noise/counts.js';
import { contrasts, estimateNoise } from '../noise/level.js';
import { forEachGroup, type Observed, observedPart } from '../noise/observed.js';
import { clipOutliers, spikeNoise } from '../noise/outliers.js';
import { clipSpikes } from '../noise/spikes.js';
import type { SignalProblem } from '../problem.js';
import { findNoiseStretches } from './noise-stretches.js';

export interface Prepared {
  /** With the values as given. */
  observed: Observed & { indices?: Int32Array };
  /** The values and weights to partition. */
  y: WasmFloat64;
  weights: WasmFloat64;
  /**
   * The standard deviation on a point of weight 1. For counts, the square root of the dispersion.
   */
  noise: number;
  /** Whether points far from their level are to be left out of it. */
  hasOutliers?: boolean;
  /** For counts, the indices of the outliers. */
  spikes?: number[];
  /** A factor on the price of a break. Long tails make a dispersion uncertain, and more often too low. */
  margin?: number;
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

/** From the mean square of neighbours' differences, of which none is taken for an outlier. */
function plainNoise(observed: Observed): number {
  const sizes = contrasts(observed, [0, observed.y.length], false);
  return Math.sqrt(mean(sizes.map((size) => size * size)));
}

/**
 * Counts are reweighted and clipped only if lambda `isChosen`, so that a given lambda applies to
 * the plain likelihood.
 */
export async function prepareSample(
  problem: SignalProblem,
  { minLength, isChosen }: { minLength: number; isChosen: boolean },
  workspace: Workspace,
  run: Run,
): Promise<Prepared> {
  const observed = observedPart(problem, workspace);
  const y = workspace.float64(observed.y);
  if (problem.loss) {
    const { weights, dispersion, error } = await evenCounts(
      observed,
      problem.leastDispersion,
      workspace,
      run,
    );
    const noise = Math.sqrt(dispersion);
    if (!isChosen) return { observed, y, weights: observed.weights, noise };
    const hasTail = problem.loss === 'poisson' && minLength > 1 && noise > 0;
    const spikes = hasTail ? clipSpikes({ ...observed, y, weights }, dispersion) : [];
    return { observed, y, weights, noise, spikes, margin: 1 + error };
  }
  const level = problem.isLopsided ? plainNoise(observed) : await evenWeights(observed, run);
  const noise = level || spikeNoise(observed);
  const hasOutliers = minLength > 1 && noise > 0 && !problem.isLopsided;
  if (hasOutliers)
    clipOutliers({ ...observed, y }, noise, { keepsPairs: minLength === 2 && level > 0 });
  return { observed, y, weights: observed.weights, noise, hasOutliers };
}
