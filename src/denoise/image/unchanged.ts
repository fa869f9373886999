import { formatNumber } from '../../core/display.js';
import type { NumericArray } from '../../core/vector.js';
import { select, spreadIndices } from '../../core/statistics.js';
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
  const colours = colourCount(before);
  const pixels = data.length / channels;
  const picks = spreadIndices(Math.min(SAMPLED_PIXELS, 4 * pixels), pixels);
  const [values, changes] = [new Float64Array(picks.length), new Float64Array(picks.length)];
  let count = 0;
  for (let pick = 0; pick < picks.length; pick++) {
    if (kept && !kept[picks[pick]]) continue;
    const index = picks[pick] * channels + (pick % colours);
    values[count] = data[index];
    changes[count++] = after[index] - data[index];
  }
  const valueAt = (share: number): number =>
    select(values.subarray(0, count), Math.floor(share * (count - 1)));
  const contrast = valueAt(0.99) - valueAt(0.01) || 1;
  let change = 0;
  for (let pick = 0; pick < count; pick++) change += (changes[pick] / contrast) ** 2;
  if (!(Math.sqrt(change / count) < INVISIBLE)) return undefined;
  return noise > 0
    ? `The image is almost unchanged, since its noise is only ${formatNumber(noise, 2)}. To remove more, raise strength, or give noise or lambda.`
    : 'The image is unchanged, since no noise was found, and no strength can scale that. To force smoothing, give noise or lambda.';
}
