// The noise models: how each is recognised, and the scale on which its noise is the same at every value.
import { mean, quantile } from '../../../core/statistics.js';
import type { NoiseModel } from '../types.js';
import type { Level, Levels } from './levels.js';

// These limits are strict, since a wrong model does more harm than a missed one. No picture of the
// Gaussian or clean sets in docs/accuracy/images.md meets them.

/** A model is recognised only where this share of the picture shows noise, in this many levels. */
const EVIDENCE = { share: 0.5, levels: 4 };
/** Each level's variance must be within this factor of the model's. */
const FIT = 1.6;
/**
 * The least variance over value squared (that of 50 looks), and the least power at which the
 * variance rises with the value.
 */
const SPECKLE = { least: 0.02, power: 1.5 };
/**
 * Where nearly all of a picture has one brightness, any noise fits speckle's curve. It then takes
 * this variance over value squared, at which additive noise would push 0.5% of the values below 0.
 */
const UNMISTAKABLE_SPECKLE = 0.15;
/** Below this mean, counts are spikes among zeros. */
const FEW_COUNTS = 2;
/** Added before a logarithm, as a share of the darkest level, so that a zero stays near its neighbours. */
const DARK_SHARE = 0.1;

/**
 * A variance-stabilising transform. Its slope is 1 at the typical value, so that a strength is in
 * the image's units there.
 */
export interface Scale {
  model: 'poisson' | 'speckle';
  forward(value: number): number;
  back(scaled: number): number;
  /** The noise's standard deviation on this scale, according to the model. */
  deviation: number;
  /** For a low-count image, the step on this scale from 0 counts to 1. */
  quantum?: number;
  /** For a logarithmic scale, the step on it that a factor of e makes. */
  unit?: number;
}

/** The line variance = gain · (value − origin), with each level's error relative to its size. */
function fitLine(levels: Level[]): { gain: number; origin: number } {
  const weights = levels.map(({ variance }) => (levels[0].variance / variance) ** 2);
  const average = (term: (level: Level) => number): number =>
    mean(levels.map((level, at) => weights[at] * term(level))) / mean(weights);
  const [middle, typical] = [average(({ value }) => value), average(({ variance }) => variance)];
  const gain =
    average(({ value, variance }) => (value - middle) * (variance - typical)) /
    average(({ value }) => (value - middle) ** 2);
  return { gain, origin: middle - typical / gain };
}

const contrastOf = (levels: Level[]): number =>
  quantile(
    levels.map(({ value, variance }) => variance / value ** 2),
    0.5,
  );

const isNear = (one: number, other: number): boolean => one < FIT * other && other < FIT * one;

const areFewCounts = ({
  overall: { value, variance },
  least,
  step = NaN,
  noisyShare,
}: Levels): boolean =>
  value - least < FEW_COUNTS * step &&
  isNear(variance, step * (value - least)) &&
  noisyShare > EVIDENCE.share;

/**
 * Only for pure counts and speckle. Other noise that rises with the value is followed without a scale,
 * which was 0.2 to 0.4 dB better on the confocal set.
 */
function recognise(measured: Levels): Scale['model'] | undefined {
  const { levels, noisyShare, least, greatest, step = NaN } = measured;
  // Dots of one value are a drawing, or impulses. Among counts, some pixels have two.
  if (areFewCounts(measured) && levels.length > 0 && greatest - least > 1.5 * step)
    return 'poisson';
  if (noisyShare < EVIDENCE.share || levels.length < EVIDENCE.levels || least < 0) return undefined;
  const fits = (varianceAt: (value: number) => number, among = levels): boolean =>
    among.every(({ value, variance }) => isNear(variance, varianceAt(value)));
  const [dark, bright] = [levels[0], levels[levels.length - 1]];
  const rise = bright.variance / dark.variance;
  const ofCounts = (value: number): number => step * value;
  if (rise > FIT ** 2 && fits(ofCounts)) return 'poisson';
  // Edges add to the variance of the brightest level, so that cells on a dim background can look like speckle.
  const darker = levels.slice(0, -1);
  if (fits(ofCounts, darker)) return undefined;
  const contrast = contrastOf(levels);
  if (bright.value < FIT * dark.value && contrast < UNMISTAKABLE_SPECKLE) return undefined;
  const isSteep = rise > (bright.value / dark.value) ** SPECKLE.power;
  // The brightest level of a radar image has buildings and ridges in it, which add to its variance.
  const isSpeckle =
    fits((value) => contrast * value ** 2, darker) &&
    FIT * bright.variance > contrast * bright.value ** 2;
  return contrast > SPECKLE.least && isSteep && isSpeckle ? 'speckle' : undefined;
}

const typicalOf = ({ levels, overall }: Levels): number =>
  (levels[levels.length >> 1] ?? overall).value;

/** Anscombe's square root, continued linearly below the value at which the variance would be 0. */
function rootScale(measured: Levels): Scale | undefined {
  const { levels, overall, least, step = NaN } = measured;
  const isCounted = areFewCounts(measured);
  let { gain, origin } = isCounted ? { gain: step, origin: least } : fitLine(levels);
  // A picture of one brightness shows no line, so its variance is taken to start from 0.
  if (!(gain > 0 && origin < levels[0]?.value) && !isCounted) {
    origin = Math.min(least, 0);
    gain = overall.variance / (overall.value - origin);
  }
  if (!(gain > 0)) return undefined;
  const lift = (3 / 8) * gain;
  const factor = 2 * Math.sqrt(typicalOf(measured) - origin + lift);
  const [knee, slope] = [factor * Math.sqrt(lift), factor / (2 * Math.sqrt(lift))];
  const forward = (value: number): number =>
    value < origin ? knee + slope * (value - origin) : factor * Math.sqrt(value - origin + lift);
  return {
    model: 'poisson',
    forward,
    back: (scaled) =>
      origin + (scaled < knee ? (scaled - knee) / slope : (scaled / factor) ** 2 - lift),
    deviation: (factor * Math.sqrt(gain)) / 2,
    quantum: isCounted ? forward(least + step) - knee : undefined,
  };
}

function logScale(measured: Levels): Scale | undefined {
  const levels = measured.levels.length > 0 ? measured.levels : [measured.overall];
  const lift = DARK_SHARE * levels[0].value;
  const unit = typicalOf(measured) + lift;
  // A black picture needs no scale. One with negative values is refused when it is scaled.
  if (!(lift > 0) && measured.least >= 0) return undefined;
  return {
    model: 'speckle',
    unit,
    forward: (value) => unit * Math.log((value + lift) / unit),
    back: (scaled) => unit * Math.exp(scaled / unit) - lift,
    deviation: unit * Math.sqrt(contrastOf(levels)),
  };
}

/** Undefined where the values are best left as they are. */
export function scaleFor(asked: NoiseModel, measured: Levels): Scale | undefined {
  const model = asked === 'auto' ? recognise(measured) : asked;
  if (model === 'poisson') return rootScale(measured);
  return model === 'speckle' ? logScale(measured) : undefined;
}
