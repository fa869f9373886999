// Products with listed columns of X̃ = Z diag(factors) − 1·shiftsᵀ, for a Z in float32. Vectors are
// float64, and are scaled to at most 1 on the way in, since float32 has little range.
import {
  at,
  get,
  getInt,
  getSingle,
  set,
  setInt,
  setSingle,
  sumLanes,
} from '../../linear-algebra/dense/vectors.as';

/** index.ts writes these fields, in this order. */
class Float32Columns {
  rows: i32;
  values: usize;
  factors: usize;
  shifts: usize;
  /** Scratch: a column in float32 that ends in zeros, and a list with its float32 multiples. */
  vector: usize;
  used: usize;
  multiples: usize;
  /**
   * Set before a product's tasks run: the length of that list, the scale, and the sum that centring
   * subtracts.
   */
  usedCount: i32;
  largest: f64;
  total: f64;
}

export function float32Recentre(
  count: i32,
  ownCenters: usize,
  spreads: usize,
  centers: usize,
  scales: usize,
  factors: usize,
  shifts: usize,
): void {
  for (let j = 0; j < count; j++) {
    set(factors, j, get(scales, j) * get(spreads, j));
    set(shifts, j, get(scales, j) * (get(centers, j) - get(ownCenters, j)));
  }
}

function columnOf(state: Float32Columns, list: usize, index: i32, count: i32): usize {
  return state.values + ((<usize>getInt(list, min(index, count - 1)) * <usize>state.rows) << 2);
}

function addProduct(sum: v128, a: v128, address: usize): v128 {
  return f32x4.add(sum, f32x4.mul(a, v128.load(address)));
}

function laneTotal(sum: v128): f64 {
  const pairs = f32x4.add(sum, v128.shuffle<f32>(sum, sum, 2, 3, 0, 1));
  return <f64>f32x4.extract_lane(pairs, 0) + <f64>f32x4.extract_lane(pairs, 1);
}

/** Writes four columns' products with the scratch vector, at the columns' own places. */
function correlateFour(
  state: Float32Columns,
  list: usize,
  first: i32,
  count: i32,
  products: usize,
): void {
  const x0 = columnOf(state, list, first, count);
  const x1 = columnOf(state, list, first + 1, count);
  const x2 = columnOf(state, list, first + 2, count);
  const x3 = columnOf(state, list, first + 3, count);
  const vector = state.vector;
  const end = (<usize>state.rows) << 2;
  let s0 = f32x4.splat(0);
  let s1 = s0;
  let s2 = s0;
  let s3 = s0;
  let t0 = s0;
  let t1 = s0;
  let t2 = s0;
  let t3 = s0;
  let offset: usize = 0;
  do {
    const low = v128.load(vector + offset);
    s0 = addProduct(s0, low, x0 + offset);
    s1 = addProduct(s1, low, x1 + offset);
    s2 = addProduct(s2, low, x2 + offset);
    s3 = addProduct(s3, low, x3 + offset);
    const high = v128.load(vector + offset, 16);
    t0 = f32x4.add(t0, f32x4.mul(high, v128.load(x0 + offset, 16)));
    t1 = f32x4.add(t1, f32x4.mul(high, v128.load(x1 + offset, 16)));
    t2 = f32x4.add(t2, f32x4.mul(high, v128.load(x2 + offset, 16)));
    t3 = f32x4.add(t3, f32x4.mul(high, v128.load(x3 + offset, 16)));
    offset += 32;
  } while (offset < end);
  set(products, getInt(list, first), laneTotal(f32x4.add(s0, t0)));
  set(products, getInt(list, min(first + 1, count - 1)), laneTotal(f32x4.add(s1, t1)));
  set(products, getInt(list, min(first + 2, count - 1)), laneTotal(f32x4.add(s2, t2)));
  set(products, getInt(list, min(first + 3, count - 1)), laneTotal(f32x4.add(s3, t3)));
}

/** Loads the vector v for `float32Correlate`. */
export function float32SetVector(header: usize, vector: usize): void {
  const state = changetype<Float32Columns>(header);
  const rows = state.rows;
  const fours = rows & ~3;
  let largests = f64x2.splat(f64.MIN_NORMAL_VALUE);
  let sums = f64x2.splat(0);
  for (let i = 0; i < fours; i += 4) {
    const low = v128.load(at(vector, i));
    const high = v128.load(at(vector, i), 16);
    largests = f64x2.pmax(largests, f64x2.pmax(f64x2.abs(low), f64x2.abs(high)));
    sums = f64x2.add(sums, f64x2.add(low, high));
  }
  let largest = max(f64x2.extract_lane(largests, 0), f64x2.extract_lane(largests, 1));
  let sum = sumLanes(sums);
  for (let i = fours; i < rows; i++) {
    largest = max(largest, abs(get(vector, i)));
    sum += get(vector, i);
  }
  const scales = f64x2.splat(1 / largest);
  const narrow = state.vector;
  // Whatever this writes past the last row is cleared next.
  for (let i = 0; i < rows; i += 2) {
    const pair = f32x4.demote_f64x2_zero(f64x2.mul(scales, v128.load(at(vector, i))));
    v128.store64_lane(narrow + ((<usize>i) << 2), pair, 0);
  }
  memory.fill(narrow + ((<usize>rows) << 2), 0, 32);
  state.largest = largest;
  state.total = sum;
}

/** productsⱼ = X̃ⱼᵀv for each listed j. */
export function float32Correlate(
  task: i32,
  _thread: i32,
  perTask: i32,
  header: usize,
  list: usize,
  count: i32,
  products: usize,
): void {
  const state = changetype<Float32Columns>(header);
  const start = task * perTask;
  const end = min(start + perTask, count);
  for (let first = start; first < end; first += 4) correlateFour(state, list, first, end, products);
  for (let index = start; index < end; index++) {
    const j = getInt(list, index);
    const product = state.largest * get(state.factors, j) * get(products, j);
    set(products, j, product - state.total * get(state.shifts, j));
  }
}

function addFourSingles(state: Float32Columns, first: i32, top: i32, bottom: i32): void {
  const count = state.usedCount;
  const x0 = columnOf(state, state.used, first, count);
  const x1 = columnOf(state, state.used, first + 1, count);
  const x2 = columnOf(state, state.used, first + 2, count);
  const x3 = columnOf(state, state.used, first + 3, count);
  const multiples = state.multiples + ((<usize>first) << 2);
  const f0 = v128.load32_splat(multiples);
  const f1 = v128.load32_splat(multiples, 4);
  const f2 = v128.load32_splat(multiples, 8);
  const f3 = v128.load32_splat(multiples, 12);
  const sum = state.vector;
  const end = (<usize>bottom) << 2;
  let offset = (<usize>top) << 2;
  do {
    const upper = addProduct(f32x4.mul(f0, v128.load(x0 + offset)), f1, x1 + offset);
    const lower = addProduct(f32x4.mul(f2, v128.load(x2 + offset)), f3, x3 + offset);
    v128.store(sum + offset, f32x4.add(v128.load(sum + offset), f32x4.add(upper, lower)));
    offset += 16;
  } while (offset < end);
}

/** Loads the listed coefficients for `float32Predict`, and returns how many are not 0. */
export function float32SetCoefficients(
  header: usize,
  list: usize,
  listed: i32,
  coefficients: usize,
): i32 {
  const state = changetype<Float32Columns>(header);
  const used = state.used;
  let count = 0;
  let largest = f64.MIN_NORMAL_VALUE;
  let shift: f64 = 0;
  for (let index = 0; index < listed; index++) {
    const j = getInt(list, index);
    const coefficient = get(coefficients, j);
    if (coefficient == 0) continue;
    const size = abs(coefficient * get(state.factors, j));
    if (size > largest) largest = size;
    shift += coefficient * get(state.shifts, j);
    setInt(used, count++, j);
  }
  const scale = 1 / largest;
  for (let index = 0; index < count; index++) {
    const j = getInt(used, index);
    setSingle(state.multiples, index, <f32>(scale * get(coefficients, j) * get(state.factors, j)));
  }
  v128.store(state.multiples + ((<usize>count) << 2), f32x4.splat(0));
  state.usedCount = count;
  state.largest = largest;
  state.total = shift;
  return count;
}

/** predictors = Σ coefficientsⱼ X̃ⱼ. A task takes `height` rows, a multiple of four. */
export function float32Predict(
  task: i32,
  _thread: i32,
  height: i32,
  header: usize,
  predictors: usize,
): void {
  const state = changetype<Float32Columns>(header);
  const top = task * height;
  const bottom = min(top + height, state.rows);
  const sum = state.vector;
  memory.fill(sum + ((<usize>top) << 2), 0, (<usize>((bottom - top + 3) & ~3)) << 2);
  // Backwards, since the columns that a correlation has read last are still in cache.
  for (let first = (state.usedCount - 1) & ~3; first >= 0; first -= 4)
    addFourSingles(state, first, top, bottom);
  const largests = f64x2.splat(state.largest);
  const shifts = f64x2.splat(state.total);
  let i = top;
  for (; i + 1 < bottom; i += 2) {
    const pair = f64x2.promote_low_f32x4(v128.load64_zero(sum + ((<usize>i) << 2)));
    v128.store(at(predictors, i), f64x2.sub(f64x2.mul(largests, pair), shifts));
  }
  if (i < bottom) set(predictors, i, state.largest * <f64>getSingle(sum, i) - state.total);
}
