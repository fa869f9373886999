// No tensor holds float64 or 32-bit integers exactly, and a GPU's arithmetic fails near the ends of
// float32's range. Such pixels travel as float32 values of (value − origin) / unit.
import type { NumericArray } from '../../core/vector.js';
import { colourCount, isFloat } from './check-image.js';
import type { Image } from './types.js';

export interface Narrowing {
  origin: number;
  unit: number;
}

/** Values up to this size, and down to its inverse, can be scaled in float32 with half of its exponents to spare. */
const MODERATE = 2 ** 60;
/** The inverse of a smaller unit would overflow. */
const SMALLEST_UNIT = 2 ** -1022;

export function isModerate([least, greatest]: number[]): boolean {
  const size = Math.max(-least, greatest);
  return size < MODERATE && size > 1 / MODERATE;
}

/** For values that lie within `reach` of `origin`. */
export function narrowingFor(origin: number, reach: number): Narrowing {
  return { origin, unit: Math.max(reach, SMALLEST_UNIT) };
}

/** The narrowing for downloads, whose unit is a power of two so that scaling adds no rounding. */
export function withBinaryUnit({ origin, unit }: Narrowing): Narrowing {
  return { origin, unit: 2 ** Math.floor(Math.log2(unit)) };
}

/** The least and the greatest colour value. One of them is not finite if any value is not. */
export function rangeOnHost(image: Image): [number, number] {
  const { data, channels } = image;
  let [least, greatest] = [Infinity, -Infinity];
  for (let colour = 0; colour < colourCount(image); colour++) {
    for (let index = colour; index < data.length; index += channels) {
      const value = data[index];
      if (value < least) least = value;
      if (value > greatest) greatest = value;
      if (Number.isNaN(value)) return [NaN, NaN];
    }
  }
  return [least, greatest];
}

export function narrow(
  values: NumericArray,
  { origin, unit }: Narrowing,
  narrowed: Float32Array = new Float32Array(values.length),
): Float32Array {
  const factor = 1 / unit;
  for (let index = 0; index < values.length; index++)
    narrowed[index] = (values[index] - origin) * factor;
  return narrowed;
}

/** Writes the colours that were narrowed into `target`, with the alpha of the `original` pixels. */
export function widen(
  narrowed: Float32Array,
  { origin, unit }: Narrowing,
  original: Image,
  target: NumericArray,
): void {
  const { data, channels } = original;
  if (isFloat(original)) {
    for (let index = 0; index < target.length; index++)
      target[index] = narrowed[index] * unit + origin;
  } else {
    const least = target[Symbol.toStringTag] === 'Int32Array' ? -(2 ** 31) : 0;
    const greatest = least + 2 ** 32 - 1;
    for (let index = 0; index < target.length; index++)
      target[index] = Math.min(
        Math.max(Math.round(narrowed[index] * unit + origin), least),
        greatest,
      );
  }
  if (channels === colourCount(original)) return;
  for (let alpha = channels - 1; alpha < target.length; alpha += channels)
    target[alpha] = data[alpha];
}
