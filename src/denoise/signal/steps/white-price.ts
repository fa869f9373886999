// The price of a break (the gain that it needs to be kept) in white noise. There a break's gain is
// χ², with a degree of freedom for each sample. The cube root of χ² is close to normal (Wilson and
// Hilferty 1931).
import type { Stack } from '../../../solvers/signal/stack.js';
import { commonVariance } from '../noise/common.js';

/** In one sample a break costs log(points per break) + this many variances. */
const BASE_PRICE = 6.25;

/** The variance of the cube root of χ²/ν. */
const spreadOf = (freedom: number): number => 2 / (9 * freedom);

/** The price for one sample, in variances, given the mean number of points in a segment. */
export const singlePrice = (points: number): number => Math.log(points) + BASE_PRICE;

/**
 * Converts a price for one sample to the price for all samples with the same false-positive rate.
 */
export function pooledPrice(stack: Stack): (price: number) => number {
  const { samples = 1 } = stack;
  if (samples === 1) return (price) => price;
  const [spread, common] = [spreadOf(samples), commonVariance(stack)];
  return (price) => {
    const score = (Math.cbrt(price) - 1 + spreadOf(1)) / Math.sqrt(spreadOf(1));
    const independent = samples * (1 - spread + score * Math.sqrt(spread)) ** 3;
    // Noise that the samples share is one χ² with a large factor. Its excess over its mean adds in
    // quadrature.
    return samples + Math.hypot(independent - samples, Math.sqrt(common ** 2 - 1) * (price - 1));
  };
}
