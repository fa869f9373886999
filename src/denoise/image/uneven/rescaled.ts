// Denoises on a scale that evens out the noise, and returns from it without bias.
import { invalidInput } from '../../../core/errors.js';
import { mean, spreadIndices } from '../../../core/statistics.js';
import type { NumericArray } from '../../../core/vector.js';
import { extractChannels } from '../bands.js';
import { colourCount, isFloat } from '../check-image.js';
import { keptPixels } from '../mask.js';
import { pixelsLike } from '../pixel-arrays.js';
import type { ImageSettings } from '../settings.js';
import type { Piece, PieceResult } from '../solve-piece.js';
import { type StackSolver, writeColours } from './colours.js';
import type { Scale } from './models.js';

/**
 * The logarithm of speckle has a long dark tail, which total variation's choice of lambda takes for detail. On
 * scikit-image's camera at one and four looks, factors of 1.3 and 1.7 both gained, the first 1.1 and 0.5 dB.
 */
const SPECKLE_GAIN = 1.4;
/** Below this mean, rounding moves a value by a tenth or more. */
const ROUNDED_AWAY = 5;
const MOST_KNOTS = 1024;
const SAMPLED_VALUES = 4000;

const FEW_WHOLE_COUNTS =
  'The image is a few counts a pixel, and the result is rounded to whole ones, which loses much of it. Give it as floats, such as a float32 TIFF or .npy.';

/** Colour values, and the same on the scale, where those that are left out are NaN. */
interface Scaled {
  values: NumericArray;
  scaled: NumericArray;
  least: number;
  greatest: number;
}

function toScale(values: NumericArray, scale: Scale, isKept: (at: number) => boolean): Scaled {
  // Float64 pixels may be in units that float32 cannot hold.
  const Floats = values instanceof Float64Array ? Float64Array : Float32Array;
  const scaled = new Floats(values.length).fill(NaN);
  let [least, greatest] = [Infinity, -Infinity];
  for (let at = 0; at < values.length; at++) {
    if (!isKept(at)) continue;
    scaled[at] = scale.forward(values[at]);
    [least, greatest] = [Math.min(least, values[at]), Math.max(greatest, values[at])];
  }
  if (least >= 0 || scale.model !== 'speckle') return { values, scaled, least, greatest };
  throw invalidInput(
    `The image has the value ${least}, and speckle is never negative. Give intensities or amplitudes, not decibels; leave such pixels out with mask or nodata; or set noiseModel to gaussian.`,
  );
}

/**
 * The mean of scaled values is below the scaled mean. So pixels with a like result are multiplied by what gives
 * them the input's total, whatever the distribution of its noise. The factors are a deviation apart, since nearer ones
 * would follow what is left of it.
 */
function wayBack(
  { values, scaled, least, greatest }: Scaled,
  result: NumericArray,
  scale: Scale,
): (at: number) => number {
  const [low, high] = [scale.forward(least), scale.forward(greatest)];
  const knots = Math.min(Math.max(Math.floor((high - low) / scale.deviation), 1), MOST_KNOTS) || 1;
  const placeOf = (at: number): number =>
    knots * Math.min(Math.max((result[at] - low) / (high - low), 0), 1) || 0;
  const heightOf = (at: number): number => Math.max(scale.back(result[at]) - least, 0);
  const [given, reached] = [0, 1].map(() => new Float64Array(knots + 2));
  for (let at = 0; at < result.length; at++) {
    if (Number.isNaN(scaled[at])) continue;
    const [place, height] = [placeOf(at), heightOf(at)];
    for (let knot = Math.floor(place); knot < place + 1; knot++) {
      const share = 1 - Math.abs(place - knot);
      given[knot] += share * (values[at] - least);
      reached[knot] += share * height;
    }
  }
  const factors = given.map((total, knot) => (reached[knot] > 0 ? total / reached[knot] : 1));
  return (at) => {
    const place = placeOf(at);
    const knot = Math.floor(place);
    const factor = factors[knot] + (place - knot) * (factors[knot + 1] - factors[knot]);
    return Math.min(least + factor * heightOf(at), greatest);
  };
}

export async function solveRescaled(
  stack: Piece,
  scale: Scale,
  pixels: NumericArray,
  solve: StackSolver,
): Promise<PieceResult | undefined> {
  const { image, method, settings: given } = stack;
  const channels = colourCount(image);
  const kept = keptPixels(image, given.mask, isFloat(image));
  const isKept = (at: number): boolean => kept?.[Math.floor(at / channels)] !== 0;
  const input = toScale(extractChannels(image, 0, channels), scale, isKept);

  const { quantum, deviation, model } = scale;
  const gain = model === 'speckle' && method.power === 1 ? SPECKLE_GAIN : 1;
  // What the scale has left uneven is measured as usual, except among a few counts. Their
  // noise is below the model's, but it takes as much to remove a lone one.
  const settings: ImageSettings = {
    ...given,
    noise: given.noise ?? (quantum && deviation),
    quantum,
    strengths: given.strengths.map((strength) => gain * strength),
    mask: kept,
    noiseModel: 'auto',
  };
  const rescaled = { ...image, data: input.scaled, channels, nodata: undefined };
  const result = pixelsLike(input.scaled, input.scaled.length);
  const solved = (await solve({ ...stack, image: rescaled, settings }, result)) as PieceResult;

  const valueAt = wayBack(input, result, scale);
  writeColours(stack, kept, pixels, (pixel, colour) => valueAt(pixel * channels + colour));
  const picks = spreadIndices(SAMPLED_VALUES, result.length).filter(isKept);
  const removed = Math.sqrt(mean(picks.map((at) => (input.values[at] - valueAt(at)) ** 2)));
  const isRounded =
    quantum && !isFloat(image) && mean(picks.map(valueAt)) - input.least < ROUNDED_AWAY;
  const harm = isRounded ? FEW_WHOLE_COUNTS : solved.harm;
  return { ...solved, harm, noise: removed || 0, noiseModel: model };
}
