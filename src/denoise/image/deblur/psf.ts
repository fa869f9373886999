// From the `psf` option to the kernel of a convolution.
import { type Sides, stridesOf } from '../../../../kernels/tensor/image/common/grid.js';
import { formatNumber } from '../../../core/display.js';
import { invalidInput } from '../../../core/errors.js';
import { invalidOption } from '../../../core/options.js';
import { placeOfLargest } from '../../../core/statistics.js';
import { readNested } from '../../../core/nested.js';
import { isNumericArray, isTensor, readTensor } from '../../../core/vector.js';
import { alphaChannel, readImageInput } from '../check-image.js';
import { type Samples, sampleShape } from './shapes.js';
import type { Psf, PsfShape } from './types.js';

/** Outer planes, rows and columns whose values are all below this share of the sum are dropped. */
const NEGLIGIBLE = 1e-10;
/** With a smaller sum than this share of its magnitudes, float32 could not tell it from 0. */
const LEAST_SUM = 1e-6;
/**
 * A centre of mass is far from the centre if its offset exceeds `pixels`, and also either this
 * share of the `side` or this many `spreads`.
 */
const FAR = { pixels: 1.5, side: 0.25, spreads: 1.5 };

export interface BlurKernel extends Samples {
  /** The place of its centre on each axis. */
  centre: number[];
  /** Whether it was given with three axes. */
  isVolume: boolean;
  warnings: string[];
}

const FORMS = `an image, nested arrays, a tensor, or a shape such as { kind: 'gaussian', sigma: 1.5 }`;

function wrongAxes(count: number): Error {
  return invalidInput(
    `psf has ${count} ${count === 1 ? 'axis' : 'axes'}, but needs two, or three for a volume. A blur along rows has the shape [1, width].`,
  );
}

function fromShape({ shape, values }: { shape: number[]; values: ArrayLike<number> }): Samples {
  if (shape.length < 2 || shape.length > 3) throw wrongAxes(shape.length);
  return { sides: [1, ...shape].slice(-3) as unknown as Sides, values: Float64Array.from(values) };
}

/** A tensor's last axis of 1 is an image's channel. */
const withoutChannel = (shape: number[]): number[] =>
  shape.length > 2 && shape.at(-1) === 1 ? shape.slice(0, -1) : shape;

/** A grey picture is often saved in colour. Its alpha is ignored. */
async function fromImage(given: unknown): Promise<Samples> {
  const image = await readImageInput(given, 'psf');
  const { data, width, height, channels, depth = 1, volumes = 1, metadata } = image;
  if (volumes > 1) throw wrongAxes(4);
  const alpha = alphaChannel(image);
  const values = Float64Array.from(
    { length: data.length / channels },
    (_, at) => data[at * channels],
  );
  for (let at = 0; at < data.length && channels > 1; at++) {
    if (at % channels === alpha || Object.is(data[at], values[Math.floor(at / channels)])) continue;
    throw invalidInput(
      `psf has ${channels} channels that differ, but takes one. Deblur each channel with its own${depth === 1 ? ', or if it is a volume, pad its last axis to 5' : ''}.`,
    );
  }
  const { minIsWhite, white = 2 ** (8 * data.BYTES_PER_ELEMENT) - 1 } = metadata ?? {};
  return {
    sides: [depth, height, width],
    values: minIsWhite ? values.map((value) => white - value) : values,
  };
}

async function samplesOf(psf: Psf, isVolume: boolean): Promise<Samples> {
  if (typeof psf !== 'object' || psf === null) throw invalidOption('psf', FORMS, psf);
  if (isTensor(psf))
    return fromShape({ shape: withoutChannel(psf.shape), values: await readTensor('psf', psf) });
  if (Array.isArray(psf) || isNumericArray(psf)) return fromShape(readNested('psf', psf));
  if ('data' in psf) return fromImage(psf);
  if ('kind' in psf) return sampleShape(psf as PsfShape, isVolume);
  throw invalidOption('psf', FORMS, psf);
}

function normalise({ sides, values }: Samples): Float64Array {
  const bad = values.findIndex((value) => !Number.isFinite(value));
  if (bad >= 0) {
    const [plane, row, column] = stridesOf(sides).map(
      (stride, axis) => Math.floor(bad / stride) % sides[axis],
    );
    const place = `${sides[0] > 1 ? `plane ${plane}, ` : ''}row ${row}, column ${column}`;
    throw invalidInput(`psf is ${values[bad]} at ${place}. Replace it with a finite number.`);
  }
  let [sum, magnitude] = [0, 0];
  for (const value of values) {
    sum += value;
    magnitude += Math.abs(value);
  }
  if (magnitude === 0)
    throw invalidInput('psf is all zeros. It should show what one point of light is blurred to.');
  if (sum < LEAST_SUM * magnitude)
    throw invalidInput(
      `psf sums to ${formatNumber(sum)}, so it is not a blur: its sum must be above 0, to be scaled to 1.`,
    );
  return values.map((value) => value / sum);
}

/** For each axis, the sum of the magnitudes at each place along it. */
function profilesOf({ sides, values }: Samples): Float64Array[] {
  return stridesOf(sides).map((stride, axis) => {
    const profile = new Float64Array(sides[axis]);
    for (let at = 0; at < values.length; at++)
      profile[Math.floor(at / stride) % sides[axis]] += Math.abs(values[at]);
    return profile;
  });
}

function offCentreWarning({ sides, values }: Samples, profiles: Float64Array[]): string[] {
  const moments = profiles.map((profile, axis) => {
    const moment = (power: number): number =>
      profile.reduce((sum, mass, at) => sum + mass * (at - (sides[axis] >> 1)) ** power, 0);
    const offset = moment(1) / moment(0);
    return { offset, variance: Math.max(moment(2) / moment(0) - offset ** 2, 0) };
  });
  const spread = Math.sqrt(moments.reduce((sum, { variance }) => sum + variance, 0));
  const remedy = 'Its centre is taken to be index ⌊n/2⌋ of each axis: shift or crop it to match.';
  const middle = stridesOf(sides).reduce((at, stride, axis) => at + stride * (sides[axis] >> 1), 0);
  if (Math.max(...sides) > 4 && placeOfLargest(values) === 0 && values[middle] < values[0] / 100)
    return [`The PSF is far off centre: its peak is in its first corner. ${remedy}`];
  const isFar = moments.some(
    ({ offset }, axis) =>
      Math.abs(offset) >
      Math.max(FAR.pixels, Math.min(FAR.side * sides[axis], FAR.spreads * spread)),
  );
  if (!isFar) return [];
  const offsets = moments
    .map(({ offset }, axis) => `${offset.toFixed(1)} in ${'zyx'[axis]}`)
    .slice(sides[0] > 1 ? 0 : 1);
  return [
    `The PSF is far off centre, by ${offsets.join(', ')}, so the result is shifted as many pixels the other way. ${remedy}`,
  ];
}

/** `isVolume` gives a third axis to a shape that may have one. */
export async function readKernel(psf: Psf, isVolume = false): Promise<BlurKernel> {
  const given = await samplesOf(psf, isVolume);
  const whole = { sides: given.sides, values: normalise(given) };
  const profiles = profilesOf(whole);
  const spans = profiles.map((profile, axis) => {
    const kept = [...profile.keys()].filter(
      (at) => profile[at] > NEGLIGIBLE || at === whole.sides[axis] >> 1,
    );
    return { first: kept[0], side: kept[kept.length - 1] - kept[0] + 1 };
  });
  const sides = spans.map(({ side }) => side) as unknown as Sides;
  const values = new Float64Array(sides[0] * sides[1] * sides[2]);
  for (let line = 0; line < sides[0] * sides[1]; line++) {
    const [plane, row] = [
      spans[0].first + Math.floor(line / sides[1]),
      spans[1].first + (line % sides[1]),
    ];
    const start = (plane * whole.sides[1] + row) * whole.sides[2] + spans[2].first;
    values.set(whole.values.subarray(start, start + sides[2]), line * sides[2]);
  }
  return {
    sides,
    values,
    centre: spans.map(({ first }, axis) => (whole.sides[axis] >> 1) - first),
    isVolume: whole.sides[0] > 1,
    warnings: offCentreWarning(whole, profiles),
  };
}
