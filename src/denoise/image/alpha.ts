// Many programs mark a second or a fourth channel as alpha by default, so a measurement may be
// mistaken for it. This many pixels are tested.
import { spreadIndices } from '../../core/statistics.js';
import { alphaChannel, pixelCount } from './check-image.js';
import type { Image } from './types.js';

const SAMPLED_PIXELS = 4000;
/**
 * Real opacity is flat or smooth, so almost no pixel is above or below all four of its neighbours.
 * In white noise two in five are, and in a low-count image about one for each photon.
 */
const SPECKLED_SHARE = 0.02;
/** In a tiny image, a speck or two mean nothing. */
const FEWEST_SPECKS = 8;

export const BANDS_REMEDY =
  'If it is a measurement, give the option bands (--bands), which denoises every channel.';

/** A warning, if the channel that is taken for alpha looks like noise. */
export function noisyAlphaWarning(image: Image): string | undefined {
  const { data, width, channels } = image;
  const alpha = alphaChannel(image);
  if (alpha === undefined) return undefined;
  const inner = Math.max(pixelCount(image) - 2 * width, 0);
  const picks = spreadIndices(Math.min(SAMPLED_PIXELS, inner), inner);
  const alphaAt = (pixel: number): number => data[pixel * channels + alpha];
  let specks = 0;
  for (const pick of picks) {
    const pixel = pick + width;
    const signs = [-width, -1, 1, width].map((step) =>
      Math.sign(alphaAt(pixel + step) - alphaAt(pixel)),
    );
    if (signs.every((sign) => sign === signs[0] && sign !== 0)) specks++;
  }
  if (specks < Math.max(SPECKLED_SHARE * picks.length, FEWEST_SPECKS)) return undefined;
  return `Channel ${alpha + 1} of ${channels} was taken for alpha and left as it is, but it looks noisy. ${BANDS_REMEDY}`;
}
