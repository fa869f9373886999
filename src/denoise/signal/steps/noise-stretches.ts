// The noise level can change within a group, as it does over a deletion or where counts are high.
// It is a signal like any other, so the same solver cuts it into stretches of constant noise.
import { type Run, withScope } from '../../../core/run.js';
import { mean } from '../../../core/statistics.js';
import { partitionAtPrice } from '../../../solvers/signal/partition.js';
import { contrasts, estimateNoise } from '../noise/level.js';
import { forEachGroup, type Observed } from '../noise/observed.js';
import { clipOutliers } from '../noise/outliers.js';

/** The points in each local estimate of the noise. */
const BLOCK = 8;
/** The shortest stretch, in blocks. */
const SHORTEST = 4;
/**
 * Added to each contrast, in noise levels, before its logarithm is taken, so that equal neighbours
 * do not dominate.
 */
const FLOOR = 0.25;
/**
 * The cost of a cut, in variances of a reading, times log(blocks). It is high enough that uniform
 * noise is almost never cut.
 */
const PRICE = 5;

/**
 * Where each stretch of constant noise begins, including the starts of groups, followed by the
 * length.
 */
export function findNoiseStretches(signal: Observed, noise: number, run: Run): Promise<Int32Array> {
  return withScope(async ({ workspace }) => {
    const [firsts, sizes, starts]: number[][] = [[], [], [0]];
    forEachGroup(signal, (start, end) => {
      const isLong = end - start > 2 * SHORTEST * BLOCK;
      for (let first = start; isLong && first + BLOCK < end; first += BLOCK) {
        const block = contrasts(signal, [first, first + BLOCK + 1], false);
        sizes.push(block.reduce((sum, size) => sum + Math.log(FLOOR + size / noise), 0));
        firsts.push(first);
      }
      starts.push(firsts.length);
    });
    const readings = {
      y: workspace.float64(sizes),
      weights: workspace.float64(sizes.length).fill(1),
      positions: null,
      groupStarts: Int32Array.from(starts),
      minLength: SHORTEST,
    };
    const { level } = estimateNoise(readings, false);
    if (level === 0) return signal.groupStarts;
    clipOutliers(readings, level, {});
    const price = PRICE * Math.log(sizes.length) * level ** 2;
    const { bounds } = await partitionAtPrice(readings, price, run);

    const meanOf = (piece: number): number =>
      mean(readings.y.subarray(bounds[piece], bounds[piece + 1]));
    const fixed = new Set(starts);
    // The block on the quiet side of a cut may hold some of the noisy points, so it goes with them.
    const cuts = bounds.flatMap((block, piece) =>
      fixed.has(block)
        ? []
        : [firsts[block] + (meanOf(piece) > meanOf(piece - 1) ? -BLOCK : BLOCK)],
    );
    return Int32Array.from([...signal.groupStarts, ...cuts]).sort();
  });
}
