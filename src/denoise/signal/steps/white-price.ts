// The price of a break in white noise. There a break's gain is χ², with a degree of freedom for each
// sample. The cube root of χ² is close to normal (Wilson and Hilferty 1931).
import type { Stack } from '../../../solvers/signal/stack.js';
import { commonVariance } from '../noise/common.js';

/** In one sample a break costs log(points per break) + this many variances. */
const BASE_PRICE = 6.25;

/** The variance of the cube root of χ²/ν. */
const spreadOf = (freedom: number): number => 2 / (9 * freedom);

/** In variances, for one sample with so many points to a segment. */
export const singlePrice = (points: number): number => Math.log(points) + BASE_PRICE;

/** Turns a price for one sample into the one that noise reaches as rarely in all of them together. */
export function pooledPrice(stack: Stack): (price: number) => number {
  const { samples = 1 } = stack;
  if (samples === 1) return (price) => price;
  const [spread, common] = [spreadOf(samples), commonVariance(stack)];
  return (price) => {
    const score = (Math.cbrt(price) - 1 + spreadOf(1)) / Math.sqrt(spreadOf(1));
    const independent = samples * (1 - spread + score * Math.sqrt(spread)) ** 3;
    // Noise in common is one χ² with a large factor, whose reach above its mean adds in squares.
    return samples + Math.hypot(independent - samples, Math.sqrt(common ** 2 - 1) * (price - 1));
  };
}
