// Point spread functions from a formula.
import type { Sides } from '../../../../kernels/tensor/image/common/grid.js';
import {
  checkChoice,
  checkNumber,
  checkOptionNames,
  invalidOption,
} from '../../../core/options.js';
import { isNumericArray } from '../../../core/vector.js';
import type { PsfShape } from './types.js';

/** In pixels. A plane's PSF then has at most 16 million values. */
const LARGEST_REACH = 2000;
const LARGEST_COUNT = 2 ** 26;
/** A Gaussian is cut off at this many standard deviations. */
const DEVIATIONS = 4;
/** A disk's rim is measured on this many strips across each pixel. */
const STRIPS = 32;

export interface Samples {
  sides: Sides;
  values: Float64Array;
}

/** Samples a PSF. `reaches` gives its radius along z, y and x. */
function sample(reaches: number[], valueAt: (z: number, y: number, x: number) => number): Samples {
  const [back, up, left] = reaches.map(Math.ceil);
  const sides = [2 * back + 1, 2 * up + 1, 2 * left + 1] as const;
  const count = sides[0] * sides[1] * sides[2];
  if (count > LARGEST_COUNT)
    throw invalidOption('The number of values in psf', `at most ${LARGEST_COUNT}`, count);
  const values = new Float64Array(count);
  for (let z = -back, at = 0; z <= back; z++)
    for (let y = -up; y <= up; y++)
      for (let x = -left; x <= left; x++) values[at++] = valueAt(z, y, x);
  return { sides, values };
}

function size(name: string, value: unknown, max: number): number {
  if (value === undefined) throw invalidOption(`psf.${name}`, 'a size in pixels', value);
  return checkNumber(`psf.${name}`, value as number, { min: 0, max });
}

function gaussian(sigma: unknown, isVolume: boolean): Samples {
  const isList = Array.isArray(sigma) || isNumericArray(sigma);
  const given: unknown[] = isList ? [...sigma] : new Array(isVolume ? 3 : 2).fill(sigma);
  if (given.length < 2 || given.length > 3)
    throw invalidOption('psf.sigma', 'one number, [y, x] or [z, y, x]', sigma);
  const sigmas = [0, ...given]
    .slice(-3)
    .map((own) => size('sigma', own, LARGEST_REACH / DEVIATIONS));
  return sample(
    sigmas.map((own) => DEVIATIONS * own),
    (...place) =>
      Math.exp(-(Math.hypot(...place.map((own, axis) => own / sigmas[axis] || 0)) ** 2) / 2),
  );
}

/** Each pixel has the share of its area that the disk covers. */
function disk(radius: number): Samples {
  if (radius <= 0.5) return sample([0, 0, 0], () => 1);
  return sample([0, radius - 0.5, radius - 0.5], (_, y, x) => {
    const distance = Math.hypot(y, x);
    if (Math.abs(distance - radius) > 1) return Number(distance < radius);
    // Strips run out from the centre, so that they cross the rim squarely.
    const [across, along] = [Math.abs(y), Math.abs(x)].sort((a, b) => a - b);
    let area = 0;
    for (let strip = 0.5; strip < STRIPS; strip++) {
      const rim = Math.sqrt(Math.max(radius ** 2 - (across - 0.5 + strip / STRIPS) ** 2, 0));
      area += Math.max(Math.min(along + 0.5, rim) - Math.max(along - 0.5, -rim), 0) / STRIPS;
    }
    return area;
  });
}

/**
 * A line one pixel wide. A pixel's weight is 1 minus its distance from the segment between the two
 * end pixels.
 */
function motion(length: number, angle: number): Samples {
  const half = Math.max(length - 1, 0) / 2;
  // Rows count downwards.
  const [right, down] = [Math.cos((angle * Math.PI) / 180), -Math.sin((angle * Math.PI) / 180)];
  return sample([0, half * Math.abs(down) + 1, half * Math.abs(right) + 1], (_, y, x) => {
    const along = Math.min(Math.max(x * right + y * down, -half), half);
    return Math.max(1 - Math.hypot(x - along * right, y - along * down), 0);
  });
}

const MEMBERS = { gaussian: ['sigma'], disk: ['radius'], motion: ['length', 'angle'] };

export function sampleShape(shape: PsfShape, isVolume: boolean): Samples {
  const kind = checkChoice('psf.kind', shape.kind, Object.keys(MEMBERS) as PsfShape['kind'][]);
  checkOptionNames(`A psf of kind ${kind}`, shape, ['kind', ...MEMBERS[kind]]);
  if (shape.kind === 'gaussian') return gaussian(shape.sigma, isVolume);
  if (shape.kind === 'disk') return disk(size('radius', shape.radius, LARGEST_REACH));
  return motion(
    size('length', shape.length, 2 * LARGEST_REACH),
    checkNumber('psf.angle', shape.angle ?? 0),
  );
}
