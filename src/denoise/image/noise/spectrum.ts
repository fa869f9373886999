// A spectrum is 64 variances, by vertical frequency u and then horizontal frequency v.
import { PATCH } from '../../../../kernels/tensor/image/common/patch-noise.js';
import { mean, select } from '../../../core/statistics.js';

export type Spectrum = number[];

export const COEFFICIENTS = PATCH ** 2;

const frequencies = Array.from({ length: COEFFICIENTS }, (_, index) => [
  Math.floor(index / PATCH),
  index % PATCH,
]);

/** u + v. */
export const RINGS = frequencies.map(([u, v]) => u + v);
/** √(u² + v²), but 1 for the mean. */
export const RADII = frequencies.map(([u, v]) => Math.max(Math.hypot(u, v), 1));

/** The least and the greatest u + v. */
export type Band = readonly [number, number];

export const LOW: Band = [1, 2];
export const LOW_MIDDLE: Band = [3, 4];
export const MIDDLE: Band = [4, 7];
export const HIGH: Band = [8, 14];

export const isInBand = (index: number, band: Band): boolean =>
  RINGS[index] >= band[0] && RINGS[index] <= band[1];

export const bandMean = (spectrum: Spectrum, band: Band): number =>
  mean(spectrum.filter((_, index) => isInBand(index, band)));

/** Unlike the mean, it ignores the few coefficients that a pattern fills. */
export function bandMedian(spectrum: Spectrum, band: Band): number {
  const variances = new Float64Array(spectrum.filter((_, index) => isInBand(index, band)));
  return select(variances, (variances.length - 1) >> 1);
}
