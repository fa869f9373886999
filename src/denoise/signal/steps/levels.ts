// The level of each segment: the mean of its original values, without the outliers.
import { weightedMean } from '../../../solvers/signal/stack.js';
import { deviation } from '../noise/level.js';
import type { Observed } from '../noise/observed.js';

/**
 * The distance from the level at which a point is an outlier, in standard deviations. In a long
 * signal it is raised to what normal noise reaches about once.
 */
const NEAREST_OUTLIER = 4;

export interface Level {
  value: number;
  /** The total weight of the points in the mean. */
  weight: number;
}

/** `clipped` is y with its outliers clipped. With a `noise` of 0 no point is an outlier. */
export function findLevels(
  { y, weights }: Observed,
  clipped: Float64Array,
  bounds: number[],
  noise: number,
  residuals: Observed,
): { levels: Level[]; outliers: number[] } {
  // Correlation and waves spread the points wider than the differences of neighbours show.
  const scatter = deviation(
    residuals.y.map((value, at) => Math.abs(value) * Math.sqrt(residuals.weights[at])),
  );
  const reach = Math.max(NEAREST_OUTLIER, Math.sqrt(2 * Math.log(y.length)));
  const limit = noise > 0 ? reach * Math.max(noise, scatter) : Infinity;
  const kept = { y, weights: weights.slice() };
  const outliers: number[] = [];
  const levels = bounds.slice(1).map((end, at) => {
    const start = bounds[at];
    const centre = weightedMean({ y: clipped, weights }, start, end).mean;
    const far: number[] = [];
    for (let index = start; index < end; index++) {
      if (Math.abs(y[index] - centre) * Math.sqrt(weights[index]) > limit) far.push(index);
    }
    // If half the points are far from the level, the segment is merely noisy, and none is an
    // outlier.
    for (const index of 2 * far.length < end - start ? far : []) {
      kept.weights[index] = 0;
      outliers.push(index);
    }
    const { mean, weight } = weightedMean(kept, start, end);
    return { value: mean, weight };
  });
  return { levels, outliers };
}
