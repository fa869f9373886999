import { multiplyAdd } from './vectors.as';

export function splat(value: f64): v128 {
  return f64x2.splat(value);
}

/**
 * exp x for x up to 700, to about one rounding: 2ᵏ times Taylor's series of what is left. The
 * result is at least 1e-304.
 */
export function exponential(x: v128): v128 {
  x = f64x2.pmax(x, splat(-700));
  // Adding 1.5 · 2⁵² rounds to a whole number, and leaves that in the low bits.
  const rounder = splat(6755399441055744);
  const shifted = multiplyAdd(rounder, x, splat(Math.LOG2E));
  const whole = f64x2.sub(shifted, rounder);
  // log 2 in two parts, of which the first has few enough bits for an exact product.
  const near = multiplyAdd(x, whole, splat(-0.6931471803691238));
  const r = multiplyAdd(near, whole, splat(-1.9082149292705877e-10));
  const square = f64x2.mul(r, r);
  let even = multiplyAdd(splat(1.0 / 3628800), square, splat(1.0 / 479001600));
  let odd = multiplyAdd(splat(1.0 / 362880), square, splat(1.0 / 39916800));
  even = multiplyAdd(splat(1.0 / 40320), square, even);
  odd = multiplyAdd(splat(1.0 / 5040), square, odd);
  even = multiplyAdd(splat(1.0 / 720), square, even);
  odd = multiplyAdd(splat(1.0 / 120), square, odd);
  even = multiplyAdd(splat(1.0 / 24), square, even);
  odd = multiplyAdd(splat(1.0 / 6), square, odd);
  even = multiplyAdd(splat(0.5), square, even);
  const series = f64x2.add(splat(1), multiplyAdd(r, square, multiplyAdd(even, r, odd)));
  return i64x2.add(series, i64x2.shl(shifted, 52));
}
