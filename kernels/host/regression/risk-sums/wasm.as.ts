// Risks are summed up the tree, and hazards handed down it. Nothing is subtracted, so no digits are lost.
// Each set counts its risk in units of exp(shift), and its hazard in the inverse, so that nothing overflows.
import { exponential, splat } from '../../linear-algebra/dense/exponential.as';
import { at, clear, get, getInt, set } from '../../linear-algebra/dense/vectors.as';

/** Shifts are multiples of this, so that they are nearly always all 0. */
const SHIFT_STEP: f64 = 256;

function rescaling(from: f64, to: f64): f64 {
  return from == to ? 1 : Math.exp(from - to);
}

/**
 * Turns predictors into shifts, and weights into risks. Returns whether any shift is not 0. It may
 * write one row too many, whose weight must be 0.
 */
function weighRows(shifts: usize, risks: usize, rows: i32): bool {
  let row: usize = 0;
  let isShifted = splat(0);
  do {
    const weights = v128.load(risks + row);
    const predictors = v128.and(v128.load(shifts + row), f64x2.gt(weights, splat(0)));
    const steps = f64x2.nearest(f64x2.mul(predictors, splat(1 / SHIFT_STEP)));
    const shift = f64x2.mul(steps, splat(SHIFT_STEP));
    const odds = inline.always(exponential(f64x2.sub(predictors, shift)));
    v128.store(shifts + row, shift);
    v128.store(risks + row, f64x2.mul(weights, odds));
    isShifted = v128.or(isShifted, f64x2.ne(shift, splat(0)));
    row += 16;
  } while (row < (<usize>rows) << 3);
  return v128.any_true(isShifted);
}

function add(values: usize, index: i32, value: f64): void {
  set(values, index, get(values, index) + value);
}

/**
 * The three passes of `sumRisks` where every shift is 0. Most merges extend the one before, whose sum
 * then stays in a register.
 */
function sumUnshifted(
  risks: usize,
  hazards: usize,
  firstMerge: i32,
  merges: usize,
  mergeCount: i32,
  terms: usize,
  termCount: i32,
  factors: usize,
  totals: usize,
): void {
  let merge = 0;
  let risk: f64 = 0;
  do {
    const first = getInt(merges, 2 * merge);
    if (first != firstMerge + merge - 1) risk = get(risks, first);
    risk += get(risks, getInt(merges, 2 * merge + 1));
    set(risks, firstMerge + merge, risk);
  } while (++merge < mergeCount);
  for (let term = 0; term < termCount; term++) {
    const first = getInt(terms, 2 * term);
    const second = getInt(terms, 2 * term + 1);
    const ofSecond = get(factors, 2 * term + 1);
    const total = get(risks, first) + get(risks, second) * ofSecond;
    const hazard = get(factors, 2 * term) / total;
    add(hazards, first, hazard);
    add(hazards, second, hazard * ofSecond);
    set(totals, term, total);
  }
  let hazard: f64 = 0;
  do {
    hazard += get(hazards, firstMerge + --merge);
    set(hazards, firstMerge + merge, hazard);
    add(hazards, getInt(merges, 2 * merge + 1), hazard);
    const first = getInt(merges, 2 * merge);
    if (first == firstMerge + merge - 1) continue;
    add(hazards, first, hazard);
    hazard = 0;
  } while (merge > 0);
}

/** `ofSets` has three vectors: the shifts and risks, which start as the predictors and the weights, and the hazards. */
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
  set(risks, rows, 0);
  const isShifted = weighRows(shifts, risks, rows);
  set(shifts, rows, -Infinity);
  clear(hazards, count);
  if (!isShifted) {
    clear(at(shifts, rows + 1), mergeCount);
    clear(at(ofTerms, termCount), termCount);
    sumUnshifted(risks, hazards, rows + 1, merges, mergeCount, terms, termCount, factors, ofTerms);
    return;
  }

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
    add(hazards, first, hazard * ofFirst);
    add(hazards, second, hazard * ofSecond);
    set(ofTerms, term, total);
    set(ofTerms, termCount + term, shift);
  }

  for (let merge = mergeCount - 1; merge >= 0; merge--) {
    const shift = get(shifts, rows + 1 + merge);
    const hazard = get(hazards, rows + 1 + merge);
    for (let side = 0; side < 2; side++) {
      const part = getInt(merges, 2 * merge + side);
      add(hazards, part, hazard * rescaling(get(shifts, part), shift));
    }
  }
}
