import { formatNumber } from '../../core/display.js';
import type { NumericArray } from '../../core/vector.js';
import { mean, quantile, spreadIndices } from '../../core/statistics.js';
import { colourCount } from './check-image.js';
import type { Image } from './types.js';

const SAMPLED_PIXELS = 4000;
/** A change of this share of the image's contrast is about half a level in 8 bits. */
const INVISIBLE = 0.0025;

/** A warning, if the chosen strength made no change that anyone would see. */
export function unchangedWarning(
  before: Image,
  after: NumericArray,
  kept: Uint8Array | undefined,
  noise: number,
): string | undefined {
  const { data, channels } = before;
  const indices: number[] = [];
  for (const [pick, pixel] of spreadIndices(SAMPLED_PIXELS, data.length / channels).entries()) {
    if (!kept || kept[pixel]) indices.push(pixel * channels + (pick % colourCount(before)));
  }
  const values = indices.map((index) => data[index]);
  const contrast = quantile(values, 0.99) - quantile(values, 0.01) || 1;
  const change = mean(indices.map((index) => ((after[index] - data[index]) / contrast) ** 2));
  if (!(Math.sqrt(change) < INVISIBLE)) return undefined;
  return noise > 0
    ? `The image is all but unchanged, since its noise is only ${formatNumber(noise, 2)}. To remove more, raise strength, or give noise or lambda.`
    : 'The image is unchanged, since no noise was found, and no strength can scale that. To force smoothing, give noise or lambda.';
}
