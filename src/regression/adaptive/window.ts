// Running means of magnitudes along a chain, and how wide they should be.

/**
 * The window, as a share of the width at which the magnitudes stand out most. It is enough to
 * bridge the zeros within a run, and adds under half to the run's length.
 */
const WINDOW_SHARE = 0.4;
/**
 * Each half-width that is tried is about this many times the last. A finer search costs more
 * passes.
 */
const GROWTH = 1.25;

/**
 * The mean of the `window` values around each value, for an odd `window`. A window does not cross
 * an edge of weight 0.
 */
export function runningMean(
  values: Float64Array,
  edges: Float64Array,
  window: number,
): Float64Array {
  const means = values.slice();
  if (window === 1) return means;
  const half = window >> 1;
  const sums = new Float64Array(values.length + 1);
  for (let first = 0, end = 1; end <= values.length; end++) {
    sums[end] = sums[end - 1] + values[end - 1];
    if (edges[end - 1] > 0) continue;
    for (let at = first; at < end; at++) {
      const [from, to] = [Math.max(at - half, first), Math.min(at + half + 1, end)];
      means[at] = (sums[to] - sums[from]) / (to - from);
    }
    first = end;
  }
  return means;
}

function spread(values: Float64Array): number {
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  return values.reduce((sum, value) => sum + (value - mean) ** 2, 0);
}

/**
 * The variance of a running mean of width w falls as 1/w for scattered values, but hardly until w reaches
 * the length of a run. Times √w it peaks near that length, even if the runs are full of holes.
 */
export function chooseWindow(magnitudes: Float64Array, edges: Float64Array): number {
  let [longest, run] = [1, 1];
  for (const edge of edges) longest = Math.max(longest, (run = edge > 0 ? run + 1 : 1));
  let [best, highest] = [1, 0];
  for (let half = 0; 2 * half < longest; half = Math.max(Math.round(GROWTH * half), half + 1)) {
    const width = 2 * half + 1;
    const contrast = Math.sqrt(width) * spread(runningMean(magnitudes, edges, width));
    if (contrast > highest) [best, highest] = [width, contrast];
  }
  return 2 * Math.floor((WINDOW_SHARE * best) / 2) + 1;
}
