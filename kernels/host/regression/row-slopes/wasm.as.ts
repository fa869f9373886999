// Two rows at a time. `values` holds the linear parts, and may be written one row past its end.
import { exponential, splat } from '../../linear-algebra/dense/exponential.as';

/**
 * exp x, which underflows to 0 and overflows to Infinity, so that a line search rejects a step that
 * far.
 */
function growth(x: v128): v128 {
  const within = v128.andnot(inline.always(exponential(x)), f64x2.lt(x, splat(-700)));
  return v128.bitselect(splat(Infinity), within, f64x2.gt(x, splat(709)));
}

/** 0 wherever the factor is, even if the value has overflowed. */
function times(factor: v128, value: v128): v128 {
  return v128.and(f64x2.mul(factor, value), f64x2.ne(factor, splat(0)));
}

/** w (ofRise · exp aη + ofFall · y exp (a − 1)η) */
export function logLinkRows(
  values: usize,
  y: usize,
  weights: usize,
  rows: i32,
  intercept: f64,
  a: f64,
  ofRise: f64,
  ofFall: f64,
): void {
  let row: usize = 0;
  do {
    const predictors = f64x2.add(v128.load(values + row), splat(intercept));
    let rise = splat(1);
    let fall = rise;
    if (a != 0) rise = inline.always(growth(f64x2.mul(predictors, splat(a))));
    if (a == 0.5) fall = f64x2.div(fall, rise);
    else if (a != 1) fall = inline.always(growth(f64x2.mul(predictors, splat(a - 1))));
    const falling = times(f64x2.mul(v128.load(y + row), splat(ofFall)), fall);
    const sum = f64x2.add(f64x2.mul(rise, splat(ofRise)), falling);
    v128.store(values + row, times(v128.load(weights + row), sum));
    row += 16;
  } while (row < (<usize>rows) << 3);
}

/** w (y − p), or w p (1 − p). Both are worked out from the smaller of p and 1 − p, which has all its digits. */
export function logisticRows(
  values: usize,
  y: usize,
  weights: usize,
  rows: i32,
  intercept: f64,
  isCurvature: bool,
): void {
  let row: usize = 0;
  do {
    const predictors = f64x2.add(v128.load(values + row), splat(intercept));
    const odds = inline.always(exponential(f64x2.neg(f64x2.abs(predictors))));
    const larger = f64x2.div(splat(1), f64x2.add(splat(1), odds));
    const smaller = f64x2.mul(odds, larger);
    const label = v128.load(y + row);
    const result = isCurvature
      ? f64x2.mul(smaller, larger)
      : v128.bitselect(
          f64x2.add(f64x2.sub(label, splat(1)), smaller),
          f64x2.sub(label, smaller),
          f64x2.gt(predictors, splat(0)),
        );
    v128.store(values + row, times(v128.load(weights + row), result));
    row += 16;
  } while (row < (<usize>rows) << 3);
}

/** w (y − η) clipped at the threshold, or w wherever it is not clipped. */
export function clippedRows(
  values: usize,
  y: usize,
  weights: usize,
  rows: i32,
  intercept: f64,
  threshold: f64,
  isCurvature: bool,
): void {
  let row: usize = 0;
  do {
    const predictors = f64x2.add(v128.load(values + row), splat(intercept));
    const errors = f64x2.sub(v128.load(y + row), predictors);
    const clipped = f64x2.pmax(f64x2.pmin(errors, splat(threshold)), splat(-threshold));
    const result = isCurvature ? v128.and(splat(1), f64x2.eq(clipped, errors)) : clipped;
    v128.store(values + row, times(v128.load(weights + row), result));
    row += 16;
  } while (row < (<usize>rows) << 3);
}
