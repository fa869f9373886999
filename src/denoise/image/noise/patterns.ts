// Gratings, checks, dense edges and stars can cover a picture as evenly as noise does. Three tests
// detect them, each as a factor from 0 to 1 on the belief that grain is noise.
import { CELL } from '../../../../kernels/tensor/image/cell-spectra/index.js';
import { mean, NORMAL_MEDIAN, quantile, select } from '../../../core/statistics.js';
import { RADII, type Spectrum } from './spectrum.js';

/**
 * The share of the energy that must look like noise, and the power at which the factor falls below
 * that. The cameras of the tuning half pass, and simulated patterns fail.
 */
const SMOOTH = { share: 0.95, power: 20 };
const DENSE = { share: 0.55, power: 2 };
/**
 * The largest skewness of noise. Flat cells have up to 0.5 from cameras and 1 from radar, and 2.9
 * or more in two crowded star fields.
 */
const SKEW = { most: 1.4, power: 4 };
/** Noise varies by up to this much among coefficients of like frequency. */
const RIPPLE = 2;
/**
 * The quantile of a typical difference, and that quantile of |N(0, 1)|. It is above the median,
 * since faint noise in 8 bits leaves most differences 0.
 */
const TYPICAL = { share: 0.7, ofNormal: 1.036 };
/** This many cells give a quantile to within 2%. */
const SAMPLED_CELLS = 24;

const factorFor = (share: number, test: typeof SMOOTH): number =>
  share < test.share ? (share / test.share) ** test.power : 1;

/** Noise is much alike in every direction, and does not rise with frequency. */
export function smoothness(spectrum: Spectrum): number {
  const rings: number[][] = [];
  spectrum.forEach(
    (variance, index) => index > 0 && (rings[Math.round(RADII[index]) - 1] ??= []).push(variance),
  );
  let [ceiling, smooth, total] = [Infinity, 0, 0];
  for (const ring of rings) {
    ceiling = Math.min(ceiling, RIPPLE * quantile(ring, 0.4));
    for (const variance of ring)
      [smooth, total] = [smooth + Math.min(variance, ceiling), total + variance];
  }
  return factorFor(smooth / total, SMOOTH);
}

/** An even sample of the cells, whose pixels are then read. */
export const someOf = (cells: number[]): number[] =>
  cells.filter((_, index) => index % Math.ceil(cells.length / SAMPLED_CELLS) === 0);

/** The pixels of a cell that have a neighbour in it to the right and below. */
const INNER = Array.from({ length: (CELL - 1) ** 2 }, (_, at) => at + Math.floor(at / (CELL - 1)));

/** The indices of the inner pixels in `values`, which hold one cell after another. */
export const innerPixels = (values: Float32Array): number[] =>
  Array.from({ length: values.length / CELL ** 2 }, (_, cell) =>
    INNER.map((pixel) => cell * CELL ** 2 + pixel),
  ).flat();

/**
 * Noise changes every pixel, and edges only a few. So a typical difference accounts for all the
 * energy of noise, and for none of that of edges.
 */
export function density(values: Float32Array): number {
  const squares = new Float64Array(2 * INNER.length);
  let [typical, all] = [0, 0];
  for (let corner = 0; corner < values.length; corner += CELL ** 2) {
    for (let at = 0; at < squares.length; at++) {
      const pixel = corner + INNER[at >> 1];
      const step = values[pixel + (at % 2 ? 1 : CELL)] - values[pixel];
      squares[at] = step * step;
    }
    typical +=
      select(squares, Math.floor(TYPICAL.share * (squares.length - 1))) / TYPICAL.ofNormal ** 2;
    all += mean(squares);
  }
  return factorFor(typical / all, DENSE);
}

/** Grain is as often dark as bright, and stars are only bright. */
export function symmetry(values: Float32Array): number {
  const skews: number[] = [];
  for (let corner = 0; corner < values.length; corner += CELL ** 2) {
    const cell = values.subarray(corner, corner + CELL ** 2);
    const middle = mean(cell);
    let [squares, cubes] = [0, 0];
    for (const value of cell) {
      squares += (value - middle) ** 2;
      cubes += (value - middle) ** 3;
    }
    skews.push((CELL * cubes) / squares ** 1.5 || 0);
  }
  return Math.min(SKEW.most / Math.max(quantile(skews, 0.5), 0), 1) ** SKEW.power;
}

/** The variance of white noise among edges, from the median detail: `steps` from each pixel, with alternating signs. */
export function varianceAmongEdges(
  values: Float32Array,
  pixels: number[],
  steps: number[],
): number {
  const details = pixels.map((pixel) =>
    Math.abs(steps.reduce((sum, step) => values[pixel + step] - sum, 0)),
  );
  return (quantile(details, 0.5) / NORMAL_MEDIAN) ** 2 / steps.length || 0;
}

/** The offsets of a 2 × 2 block's diagonal detail, which is 0 on horizontal and vertical edges. */
export const diagonalSteps = (width: number): number[] => [0, 1, width + 1, width];
