// What is left of a signal once its segments are taken out, and what that says of its noise.
import type { Workspace } from '../../../../kernels/runtime/wasm/workspace.js';
import { weightedMean } from '../../../solvers/signal/partition.js';
import { noiseAtScale } from '../noise/correlation.js';
import { forEachGroup, type Observed } from '../noise/observed.js';

const SCALES = [2, 4, 8, 16, 32];
/** A scale is left out if the signal is too short to give its level to within this share. */
const LARGEST_ERROR = 0.25;
/** A wave is a running mean, taken twice, over so many points. It follows periods of 100 and more. */
export const WAVE_SPAN = 37;

export function residualsOf(signal: Observed, bounds: number[], workspace: Workspace): Observed {
  const y = workspace.float64(signal.y);
  for (let at = 1; at < bounds.length; at++) {
    const { mean } = weightedMean(signal, bounds[at - 1], bounds[at]);
    for (let index = bounds[at - 1]; index < bounds[at]; index++) y[index] -= mean;
  }
  return { ...signal, y };
}

/**
 * The noise at the scales 1, 2, 4, …, none below the one before. A level counts only if it is
 * `sureness` standard errors above `noise`.
 */
export function noiseByScale(residuals: Observed, noise: number, sureness = 0): number[] {
  const levels = [noise];
  for (const size of SCALES) {
    const { level, error } = noiseAtScale(residuals, size);
    if (error > LARGEST_ERROR) break;
    const isRaised = level > noise * Math.exp(sureness * error);
    levels.push(Math.max(isRaised ? level : 0, levels[levels.length - 1]));
  }
  return levels;
}

/**
 * From 0 to 1, how plainly neighbours are correlated: by a clear margin, and beyond chance. Faint
 * steps and slow waves raise the noise of long means too, but hardly that of pairs.
 */
export function correlationEvidence(residuals: Observed): number {
  const [single, pairs] = [1, 2].map((size) => noiseAtScale(residuals, size));
  const excess = Math.log(pairs.level / single.level);
  const ramp = (value: number, from: number, to: number): number => (value - from) / (to - from);
  const least = Math.min(ramp(excess, 0.03, 0.07), ramp(excess / pairs.error, 1.6, 2.8));
  return Math.max(0, Math.min(1, least)) || 0;
}

function runningMean(signal: Observed, values: Float64Array): Float64Array {
  const { weights } = signal;
  const reach = WAVE_SPAN >> 1;
  const means = new Float64Array(values.length);
  forEachGroup(signal, (start, end) => {
    let [sum, weight] = [0, 0];
    for (let at = start - reach; at < end; at++) {
      const [entering, leaving] = [at + reach, at - reach - 1];
      if (entering < end) {
        sum += weights[entering] * values[entering];
        weight += weights[entering];
      }
      if (leaving >= start) {
        sum -= weights[leaving] * values[leaving];
        weight -= weights[leaving];
      }
      if (at >= start && weight > 0) means[at] = sum / weight;
    }
  });
  return means;
}

/** The signal less the slow wave in its residuals. */
export function withoutWaves<Signal extends Observed>(
  signal: Signal,
  residuals: Observed,
  workspace: Workspace,
): Signal {
  const wave = runningMean(signal, runningMean(signal, residuals.y));
  const y = workspace.float64(signal.y);
  for (let index = 0; index < y.length; index++) y[index] -= wave[index];
  return { ...signal, y };
}
