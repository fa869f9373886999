// The gradient of the multinomial loss, two rows at a time.
import { exponential, splat } from '../../linear-algebra/dense/exponential.as';
import { at, get } from '../../linear-algebra/dense/vectors.as';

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
