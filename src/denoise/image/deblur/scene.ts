// What every block and plane of an image must agree on, from a sample of its values.
import { mean, quantile, rangeOf, spreadIndices } from '../../../core/statistics.js';
import { ones } from '../../../core/vector.js';
import { colourCount, isFloat, pixelCount } from '../check-image.js';
import { sampleReader } from '../mask.js';
import { limitsOfPixels } from '../pixel-arrays.js';
import type { ImageSettings } from '../settings.js';
import type { Image } from '../types.js';

const SAMPLES = 2 ** 17;
/** Noise gives no more than a few samples exactly the greatest value, unless they were clipped to it. */
const FEWEST_CLIPPED = 4;

/** JPEG scatters clipped pixels over this many levels below white. A level holds some if it is `excess` times as common as usual. */
const SCATTER = { levels: 12, excess: 1.5 };

export interface Scene {
  mean: number;
  least: number;
  /** The standard deviation of its values or, for a constant image, any size above 0. */
  contrast: number;
  /**
   * The typical value of bright features: the mean of the values' cubes over that of their squares.
   */
  bright: number;
  /** The value at which its highlights are clipped, or Infinity. */
  saturation: number;
  /** The noise of rounding to the element type. */
  rounding: number;
  /** With a noise for each pixel: their median. */
  typicalNoise?: number;
}

/** The lowest level of the shoulder that scattered pixels leave below a peak at 255. */
function lowestClipped(values: Float64Array): number {
  const counts = new Float64Array(2 * SCATTER.levels + 1);
  for (const value of values) {
    const below = Math.round(255 - value);
    if (below < counts.length) counts[below]++;
  }
  const usual = mean(counts.subarray(-SCATTER.levels));
  const isScattered = (count: number): boolean =>
    count > SCATTER.excess * usual && count < counts[0];
  let below = 0;
  while (below < SCATTER.levels && isScattered(counts[below + 1])) below++;
  return 255 - below;
}

/** Sensors and files clip at the top of 8 bits or more, and floats at 1. */
function saturationOf(image: Image, values: Float64Array, greatest: number): number {
  const isWhite =
    (isFloat(image) && greatest === 1) ||
    (greatest >= 255 && Number.isInteger(Math.log2(greatest + 1)));
  if (isWhite && values.filter((value) => value === greatest).length >= FEWEST_CLIPPED)
    return greatest === 255 ? lowestClipped(values) : greatest;
  return limitsOfPixels(image.data)[1];
}

export function surveyScene(image: Image, { mask, noiseMap }: ImageSettings): Scene {
  const [pixels, colours] = [pixelCount(image), colourCount(image)];
  const valueAt = sampleReader(image, mask);
  const isWhole = pixels * colours <= SAMPLES;
  const picks = isWhole
    ? Array.from({ length: pixels * colours }, (_, at) => Math.floor(at / colours))
    : spreadIndices(SAMPLES, pixels);
  const values = Float64Array.from(picks.map(valueAt).filter(Number.isFinite));
  const average = mean(values) || 0;
  const [least, greatest] = values.length > 0 ? rangeOf(values, ones(values.length)) : [0, 0];
  const deviation = Math.sqrt(mean(values.map((value) => (value - average) ** 2)));
  const moment = (power: number): number => mean(values.map((value) => Math.abs(value) ** power));
  const noises = noiseMap && picks.map((pixel) => noiseMap[pixel]).filter((noise) => noise > 0);
  return {
    mean: average,
    least,
    contrast: (greatest > least && deviation) || Math.abs(average) || 1,
    bright: moment(3) / moment(2) || 0,
    saturation: saturationOf(image, values, greatest),
    rounding: isFloat(image) ? 0 : Math.sqrt(1 / 12),
    typicalNoise: noises && (quantile(noises, 0.5) || undefined),
  };
}
