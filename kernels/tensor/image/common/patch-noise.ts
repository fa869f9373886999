// The noise in the cosine coefficients of an 8 × 8 patch. In a patch of mean brightness b,
// coefficient k has the variance
//
//   white(b) + grain(b) · spectrum[k]
//
// where the two curves are straight between their knots, and level beyond the last at each end.

export const PATCH = 8;

/** The row or column that a patch reads at `index`, where the plane is mirrored at its borders. */
export function mirror(index: number, size: number): number {
  const folded = (index < 0 ? -1 - index : index) % (2 * size);
  return Math.min(folded, 2 * size - 1 - folded);
}

export interface PatchNoise {
  /** The brightness at each knot, in increasing order. */
  knots: number[];
  /** The variance of white noise at each knot. It is the same for every coefficient. */
  white: number[];
  /** The factor that multiplies `spectrum` at each knot. */
  grain: number[];
  /** The variances of correlated noise, by vertical and then horizontal frequency. */
  spectrum: number[];
}

/** The orthonormal cosine transform: a row for each frequency. */
export const cosinesOf = (length: number): number[][] =>
  Array.from({ length }, (_, frequency) =>
    Array.from(
      { length },
      (_, place) =>
        Math.sqrt((frequency ? 2 : 1) / length) *
        Math.cos(((place + 0.5) * frequency * Math.PI) / length),
    ),
  );

export const COSINES = cosinesOf(PATCH);

export function interpolate(knots: number[], values: number[], brightness: number): number {
  let next = 0;
  while (next < knots.length && knots[next] <= brightness) next++;
  if (next === 0 || next === knots.length) return values[Math.max(next - 1, 0)];
  const share = (brightness - knots[next - 1]) / (knots[next] - knots[next - 1]);
  return values[next - 1] + share * (values[next] - values[next - 1]);
}

export function scaleNoise(noise: PatchNoise, factor: number): PatchNoise {
  const scale = (values: number[]): number[] => values.map((value) => value * factor);
  return { ...noise, white: scale(noise.white), spectrum: scale(noise.spectrum) };
}

/** Each curve is its first value plus Σ slope · clamp(b − start, 0, length), which needs no search. */
export type Ramp = [start: number, length: number, whiteSlope: number, grainSlope: number];

export function rampsOf({ knots, white, grain }: PatchNoise): Ramp[] {
  return knots.slice(1).flatMap((end, at): Ramp[] => {
    const length = end - knots[at];
    const rises = [white[at + 1] - white[at], grain[at + 1] - grain[at]];
    if (rises.every((rise) => rise === 0)) return [];
    return [[knots[at], length, rises[0] / length, rises[1] / length]];
  });
}
