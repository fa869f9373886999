// The residuals of a signal about its segments, and their noise at several scales.
import type { Workspace } from '../../../../kernels/runtime/wasm/workspace.js';
import { weightedMean } from '../../../solvers/signal/stack.js';
import { noiseAtScale } from '../noise/correlation.js';
import { type Observed } from '../noise/observed.js';

const SCALES = [2, 4, 8, 16, 32];
/** A scale is left out if the signal is too short to give its level to within this share. */
const LARGEST_ERROR = 0.25;
/**
 * A scale's noise level counts only if it is this many standard errors above that of single points.
 */
const SIGNIFICANT = 2;

export function residualsOf(signal: Observed, bounds: number[], workspace: Workspace): Observed {
  const y = workspace.float64(signal.y);
  for (let at = 1; at < bounds.length; at++) {
    const { mean } = weightedMean(signal, bounds[at - 1], bounds[at]);
    for (let index = bounds[at - 1]; index < bounds[at]; index++) y[index] -= mean;
  }
  return { ...signal, y };
}

/** The noise at the scales 1, 2, 4, …, none below the one before. */
export function noiseByScale(residuals: Observed, noise: number): number[] {
  const levels = [noise];
  for (const size of SCALES) {
    const { level, error } = noiseAtScale(residuals, size);
    if (error > LARGEST_ERROR) break;
    const isRaised = level > noise * Math.exp(SIGNIFICANT * error);
    levels.push(Math.max(isRaised ? level : 0, levels[levels.length - 1]));
  }
  return levels;
}
