// Replaces hot, dead and salt-and-pepper values, one colour at a time. All others stay as they are,
// which is what a median filter cannot do. Lines a pixel wide are kept.
import { replaceOddValues } from '../../../kernels/host/image/impulses/index.js';
import { quantile, spreadIndices } from '../../core/statistics.js';
import { colourCount, isFloat } from './check-image.js';
import type { Image } from './types.js';

/** Pairs of neighbours that give the typical difference. */
const SAMPLED_PAIRS = 5000;

/** The median difference between neighbours: about one standard deviation of the noise. */
function typicalDifference(image: Image, colour: number, kept?: Uint8Array): number {
  const pixels = image.width * image.height;
  const at = (pixel: number): number => image.data[pixel * image.channels + colour];
  const differences = [0];
  for (const pixel of spreadIndices(Math.min(SAMPLED_PAIRS, 4 * pixels), pixels - 1)) {
    if (pixels > 1 && (!kept || kept[pixel])) differences.push(Math.abs(at(pixel + 1) - at(pixel)));
  }
  return Math.max(quantile(differences, 0.5), isFloat(image) ? 0 : 1);
}

/** In place. `range` is the least and the greatest colour value. */
export function replaceImpulses(image: Image, range: number[], kept?: Uint8Array): void {
  const differences = Array.from({ length: colourCount(image) }, (_, colour) =>
    typicalDifference(image, colour, kept),
  );
  replaceOddValues(image, range, differences, kept);
}
