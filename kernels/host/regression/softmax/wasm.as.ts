// The gradient of the multinomial loss, two rows at a time.
import { at, get, multiplyAdd } from '../../linear-algebra/dense/vectors.as';

function splat(value: f64): v128 {
  return f64x2.splat(value);
}

/** exp x for x ≤ 0, to about one rounding: 2ᵏ times Taylor's series of what is left. It stops falling at 1e-304. */
function exponential(x: v128): v128 {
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

/** Every array has an even number of rows. */
export function softmaxResiduals(
  values: usize,
  intercepts: usize,
  classes: i32,
  y: usize,
  weights: usize,
  rows: i32,
  largest: usize,
  others: usize,
  totals: usize,
): void {
  const end = (<usize>rows) << 3;
  for (let row: usize = 0; row < end; row += 16) {
    v128.store(largest + row, splat(-Infinity));
    v128.store(others + row, splat(0));
    v128.store(totals + row, splat(0));
  }
  for (let own = 0; own < classes; own++) {
    const column = at(values, own * rows);
    const intercept = splat(get(intercepts, own));
    let row: usize = 0;
    do {
      const predictors = f64x2.add(v128.load(column + row), intercept);
      v128.store(column + row, predictors);
      v128.store(largest + row, f64x2.pmax(v128.load(largest + row), predictors));
      row += 16;
    } while (row < end);
  }
  for (let own = 0; own < classes; own++) {
    const column = at(values, own * rows);
    const label = splat(own);
    let row: usize = 0;
    do {
      const odds = inline.always(
        exponential(f64x2.sub(v128.load(column + row), v128.load(largest + row))),
      );
      const isObserved = f64x2.eq(v128.load(y + row), label);
      v128.store(column + row, odds);
      v128.store(totals + row, f64x2.add(v128.load(totals + row), odds));
      v128.store(others + row, f64x2.add(v128.load(others + row), v128.andnot(odds, isObserved)));
      row += 16;
    } while (row < end);
  }
  for (let row: usize = 0; row < end; row += 16)
    v128.store(totals + row, f64x2.div(v128.load(weights + row), v128.load(totals + row)));
  for (let own = 0; own < classes; own++) {
    const column = at(values, own * rows);
    const label = splat(own);
    let row: usize = 0;
    do {
      const isObserved = f64x2.eq(v128.load(y + row), label);
      const lack = v128.bitselect(
        v128.load(others + row),
        f64x2.neg(v128.load(column + row)),
        isObserved,
      );
      v128.store(column + row, f64x2.mul(lack, v128.load(totals + row)));
      row += 16;
    } while (row < end);
  }
}
