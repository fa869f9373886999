// Denoises on a scale that evens out the noise, and returns from it without bias.
import { interpolate } from '../../../../kernels/tensor/image/common/patch-noise.js';
import { invalidInput } from '../../../core/errors.js';
import { mean, spreadIndices } from '../../../core/statistics.js';
import type { NumericArray } from '../../../core/vector.js';
import type { ImageSettings } from '../settings.js';
import type { Piece, PieceResult } from '../solve-piece.js';
import { colourValues, type StackSolver, writeColours } from './colours.js';
import type { Scale } from './models.js';

/** The bias is measured on this many values, in groups of a thousand or more: to 3% of the noise. */
const BIAS = { values: 64_000, group: 1000, groups: 16 };

/**
 * The mean of scaled values is below the scaled mean. Among pixels with a like result, the input shows by how
 * much, whatever the distribution of its noise. Gives that shortfall for each result.
 */
function shortfalls(
  scale: Scale,
  original: ArrayLike<number>,
  scaled: Float32Array,
  result: Float32Array,
): (value: number) => number {
  const { forward } = scale;
  const places =
    result.length > BIAS.values ? spreadIndices(BIAS.values, result.length) : [...result.keys()];
  const picks = places
    .filter((at) => !Number.isNaN(scaled[at]))
    .sort((a, b) => result[a] - result[b]);
  const count = Math.min(Math.max(Math.floor(picks.length / BIAS.group), 1), BIAS.groups);
  const groups = Array.from({ length: count }, (_, group) => {
    const members = picks.slice(
      (group * picks.length) / count,
      ((group + 1) * picks.length) / count,
    );
    const meanOf = (values: ArrayLike<number>): number => mean(members.map((at) => values[at]));
    // The spread of the picture itself within the group would pass for noise.
    const ofPicture = forward(mean(members.map((at) => scale.back(result[at])))) - meanOf(result);
    return [meanOf(result), Math.max(forward(meanOf(original)) - meanOf(scaled) - ofPicture, 0)];
  });
  const [knots, levels] = [0, 1].map((part) => groups.map((group) => group[part]));
  return (value) => interpolate(knots, levels, value) || 0;
}

export async function solveRescaled(
  stack: Piece,
  scale: Scale,
  pixels: NumericArray,
  solve: StackSolver,
): Promise<PieceResult | undefined> {
  const { image, values, kept } = colourValues(stack);
  const scaled = new Float32Array(values.length);
  let [least, greatest, total] = [Infinity, -Infinity, 0];
  for (let at = 0; at < values.length; at++) {
    const value = kept?.[Math.floor(at / image.channels)] === 0 ? NaN : values[at];
    if (value < 0 && scale.model === 'speckle') {
      throw invalidInput(
        `The image has the value ${value}, and speckle is never negative. Give intensities or amplitudes, not decibels; leave such pixels out with mask or nodata; or set noiseModel to gaussian.`,
      );
    }
    scaled[at] = scale.forward(value);
    if (Number.isNaN(value)) continue;
    [least, greatest, total] = [Math.min(least, value), Math.max(greatest, value), total + value];
  }

  const rescaled = { ...image, data: scaled };
  const { counts } = scale;
  // What the scale has left uneven is measured as usual, except among counts that are mostly zeros.
  const settings: ImageSettings = {
    ...stack.settings,
    noise: stack.settings.noise ?? counts?.deviation,
    quantum: counts?.quantum,
    mask: kept,
    noiseModel: 'auto',
  };
  const result = new Float32Array(scaled.length);
  const solved = await solve({ ...stack, image: rescaled, settings }, result);

  const shortfallAt = shortfalls(scale, values, scaled, result);
  let [reached, count] = [0, 0];
  for (let at = 0; at < result.length; at++) {
    if (Number.isNaN(scaled[at])) continue;
    // Above the least value, so that float32 holds the detail of an image with a large offset.
    result[at] = Math.max(scale.back(result[at] + shortfallAt(result[at])) - least, 0);
    [reached, count] = [reached + result[at], count + 1];
  }
  const factor = (total - count * least) / reached || 1;
  writeColours(stack, kept, pixels, (pixel, colour) =>
    Math.min(least + factor * result[pixel * image.channels + colour], greatest),
  );
  return solved && { ...solved, noise: counts?.noise ?? solved.noise, noiseModel: scale.model };
}
