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
 * The factor on total variation's chosen lambda, which takes the long dark tail of log speckle for
 * detail. It lies between 1.3 and 1.7, both of which gained on scikit-image's camera at one and
 * four looks.
 */
const SPECKLE_GAIN = 1.4;
/**
 * The share in `raiseFades`. Chosen on scikit-image's camera at one look. At four looks it has
 * almost no effect.
 */
const DEEPEST_FADE = 0.35;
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
 * Where echoes nearly cancel, a pixel's logarithm falls far below its surroundings, and would stay
 * as a black dot. So none is left below a share of the geometric mean of its four neighbours.
 */
function raiseFades(scaled: NumericArray, width: number, channels: number, unit: number): void {
  const [input, row] = [scaled.slice(), width * channels];
  const drop = -unit * Math.log(DEEPEST_FADE);
  for (let at = 0; at < input.length; at++) {
    const column = at % row;
    const left = column >= channels ? input[at - channels] : NaN;
    const right = column < row - channels ? input[at + channels] : NaN;
    const floor = (left + right + input[at - row] + input[at + row]) / 4 - drop;
    if (input[at] < floor) scaled[at] = floor;
  }
}

/** The factors that undo the bias of a scale, evenly spaced on it from `least` to `greatest`. */
export interface Unbiasing {
  least: number;
  greatest: number;
  factors: Float64Array;
}

/** Where a scaled value lies among the factors. */
function placeAmong(
  { least, greatest, factors }: Unbiasing,
  scale: Scale,
): (scaled: number) => number {
  const [low, high] = [scale.forward(least), scale.forward(greatest)];
  const spaces = factors.length - 2;
  return (scaled) => spaces * Math.min(Math.max((scaled - low) / (high - low), 0), 1) || 0;
}

/**
 * Measures the bias of the scale: the mean of scaled values is below the scaled mean. Pixels with
 * similar results get the factor that restores their total in the input, whatever the noise's
 * distribution. The factors are one deviation apart, since closer ones would fit the remaining
 * noise.
 */
function measureBias(
  { values, scaled, least, greatest }: Scaled,
  result: NumericArray,
  scale: Scale,
): Unbiasing {
  const span = (scale.forward(greatest) - scale.forward(least)) / scale.deviation;
  const spaces = Math.min(Math.max(Math.floor(span), 1), MOST_KNOTS) || 1;
  const [given, reached] = [0, 1].map(() => new Float64Array(spaces + 2));
  const placeOf = placeAmong({ least, greatest, factors: given }, scale);
  for (let at = 0; at < result.length; at++) {
    if (Number.isNaN(scaled[at])) continue;
    const [place, height] = [placeOf(result[at]), Math.max(scale.back(result[at]) - least, 0)];
    for (let knot = Math.floor(place); knot < place + 1; knot++) {
      const share = 1 - Math.abs(place - knot);
      given[knot] += share * (values[at] - least);
      reached[knot] += share * height;
    }
  }
  const factors = given.map((total, knot) => (reached[knot] > 0 ? total / reached[knot] : 1));
  return { least, greatest, factors };
}

/** From the scale to a value within the `input`'s range, which in a block may be wider than that of the factors. */
function wayBack(unbiasing: Unbiasing, scale: Scale, input: Scaled): (scaled: number) => number {
  const { least, factors } = unbiasing;
  const placeOf = placeAmong(unbiasing, scale);
  return (scaled) => {
    const [place, height] = [placeOf(scaled), scale.back(scaled) - least];
    const knot = Math.floor(place);
    const factor = factors[knot] + (place - knot) * (factors[knot + 1] - factors[knot]);
    const value = least + (height > 0 ? factor * height : height);
    return Math.min(Math.max(value, input.least), input.greatest);
  };
}

/** `shared` has the factors of a larger image, of which this is a block. */
export async function solveRescaled(
  stack: Piece,
  scale: Scale,
  pixels: NumericArray,
  solve: StackSolver,
  shared?: Unbiasing,
): Promise<(PieceResult & { unbiasing: Unbiasing }) | undefined> {
  const { image, method, settings: given } = stack;
  const channels = colourCount(image);
  const kept = keptPixels(image, given.mask, isFloat(image));
  const isKept = (at: number): boolean => kept?.[Math.floor(at / channels)] !== 0;
  const input = toScale(extractChannels(image, 0, channels), scale, isKept);

  const { quantum, deviation, model, unit } = scale;
  if (unit) raiseFades(input.scaled, image.width, channels, unit);
  const gain = model === 'speckle' && method.power === 1 ? SPECKLE_GAIN : 1;
  // Noise on the scale is measured as usual, except in a low-count image. Its noise is below the
  // model's, but removing a lone count takes the model's full strength.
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
  const solved = await solve({ ...stack, image: rescaled, settings }, result);
  if (!solved) return void pixels.set(image.data);

  const unbiasing = shared ?? measureBias(input, result, scale);
  const back = wayBack(unbiasing, scale, input);
  const valueAt = (at: number): number => back(result[at]);
  writeColours(stack, kept, pixels, (pixel, colour) => valueAt(pixel * channels + colour));
  const picks = spreadIndices(SAMPLED_VALUES, result.length).filter(isKept);
  const removed = Math.sqrt(mean(picks.map((at) => (input.values[at] - valueAt(at)) ** 2)));
  const isRounded =
    quantum && !isFloat(image) && mean(picks.map(valueAt)) - input.least < ROUNDED_AWAY;
  // Speckle looks like texture wherever the pixels are finer than the beam, so that warning would
  // be false.
  const harm = isRounded ? FEW_WHOLE_COUNTS : model === 'speckle' ? undefined : solved.harm;
  return { ...solved, harm, noise: removed || 0, noiseModel: model, unbiasing };
}
