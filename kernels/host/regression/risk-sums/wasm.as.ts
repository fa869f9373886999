// Risks are summed up the tree, and hazards handed down it. Nothing is subtracted, so no digits are lost.
// Each set counts its risk in units of exp(shift), and its hazard in the inverse, so that nothing overflows.
import { exponential, splat } from '../../linear-algebra/dense/exponential.as';
import { at, clear, get, getInt, set } from '../../linear-algebra/dense/vectors.as';

/** Shifts are multiples of this, so that they are nearly always all 0. */
const SHIFT_STEP: f64 = 256;

function rescaling(from: f64, to: f64): f64 {
  return from == to ? 1 : Math.exp(from - to);
}

/** Turns predictors into shifts, and weights into risks. It may write one row too many. */
function weighRows(shifts: usize, risks: usize, rows: i32): void {
  let row: usize = 0;
  do {
    const weights = v128.load(risks + row);
    const predictors = v128.and(v128.load(shifts + row), f64x2.gt(weights, splat(0)));
    const steps = f64x2.nearest(f64x2.mul(predictors, splat(1 / SHIFT_STEP)));
    const shift = f64x2.mul(steps, splat(SHIFT_STEP));
    const odds = inline.always(exponential(f64x2.sub(predictors, shift)));
    v128.store(shifts + row, shift);
    v128.store(risks + row, f64x2.mul(weights, odds));
    row += 16;
  } while (row < (<usize>rows) << 3);
}

/** `ofSets` has four vectors: the shifts and risks, which start as the predictors and the weights, the hazards and the rows' slopes. */
export function sumRisks(
  ofSets: usize,
  rows: i32,
  merges: usize,
  mergeCount: i32,
  terms: usize,
  termCount: i32,
  factors: usize,
  ofTerms: usize,
): void {
  const count = rows + 1 + mergeCount;
  const shifts = ofSets;
  const risks = at(ofSets, count);
  const hazards = at(ofSets, 2 * count);
  weighRows(shifts, risks, rows);
  set(shifts, rows, -Infinity);
  set(risks, rows, 0);
  clear(hazards, count);

  for (let merge = 0; merge < mergeCount; merge++) {
    const first = getInt(merges, 2 * merge);
    const second = getInt(merges, 2 * merge + 1);
    const one = get(shifts, first);
    const other = get(shifts, second);
    let risk = get(risks, first) + get(risks, second);
    let shift = one;
    if (one != other) {
      shift = max(one, other);
      risk =
        get(risks, first) * rescaling(one, shift) + get(risks, second) * rescaling(other, shift);
    }
    set(shifts, rows + 1 + merge, shift);
    set(risks, rows + 1 + merge, risk);
  }

  for (let term = 0; term < termCount; term++) {
    const first = getInt(terms, 2 * term);
    const second = getInt(terms, 2 * term + 1);
    const one = get(shifts, first);
    const other = get(shifts, second);
    const shift = one > other ? one : other;
    const ofFirst = inline.always(rescaling(one, shift));
    const ofSecond = inline.always(rescaling(other, shift)) * get(factors, 2 * term + 1);
    const total = get(risks, first) * ofFirst + get(risks, second) * ofSecond;
    const hazard = get(factors, 2 * term) / total;
    set(hazards, first, get(hazards, first) + hazard * ofFirst);
    set(hazards, second, get(hazards, second) + hazard * ofSecond);
    set(ofTerms, term, total);
    set(ofTerms, termCount + term, shift);
  }

  for (let merge = mergeCount - 1; merge >= 0; merge--) {
    const shift = get(shifts, rows + 1 + merge);
    const hazard = get(hazards, rows + 1 + merge);
    for (let side = 0; side < 2; side++) {
      const part = getInt(merges, 2 * merge + side);
      const own = get(shifts, part);
      set(
        hazards,
        part,
        get(hazards, part) + (own == shift ? hazard : hazard * Math.exp(own - shift)),
      );
    }
  }
  for (let row = 0; row < rows; row++)
    set(ofSets, 3 * count + row, get(risks, row) * get(hazards, row));
}
