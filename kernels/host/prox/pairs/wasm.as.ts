// argmin ½‖x − u‖² + λ Σᵢ<ⱼ |xᵢ − xⱼ|. It keeps the order of u, in which the penalty is linear, so it is
// the isotonic regression of u₍ᵢ₎ − λ(2i + 1 − count), with i counted from 0.
import { at, get, getInt, set, setInt } from '../../linear-algebra/dense/vectors.as';
import { sortByValue } from './sort.as';

export function sortOrder(values: usize, count: i32, order: usize, scratch: usize): void {
  sortByValue(values, count, order, scratch);
}

/** The shifts of a block are averaged in closed form, so that a huge λ cannot swamp its values. */
function level(sum: f64, first: i32, end: i32, count: i32, lambda: f64): f64 {
  return sum / <f64>(end - first) - lambda * <f64>(first + end - count);
}

/** `order` is as for `sortByValue`. `scratch` holds 3 · count + 1 float64 values. */
export function pairsProx(
  values: usize,
  count: i32,
  lambda: f64,
  order: usize,
  scratch: usize,
): void {
  sortByValue(values, count, order, scratch);
  const sums = scratch;
  const levels = at(scratch, count);
  const starts = at(scratch, 2 * count);
  let blocks = 0;
  for (let i = 0; i < count; i++) {
    let first = i;
    let sum = get(values, getInt(order, i));
    let height = level(sum, first, i + 1, count, lambda);
    while (blocks > 0 && get(levels, blocks - 1) >= height) {
      first = getInt(starts, --blocks);
      sum += get(sums, blocks);
      height = level(sum, first, i + 1, count, lambda);
    }
    set(sums, blocks, sum);
    set(levels, blocks, height);
    setInt(starts, blocks++, first);
  }
  setInt(starts, blocks, count);
  for (let block = 0; block < blocks; block++) {
    for (let i = getInt(starts, block); i < getInt(starts, block + 1); i++) {
      set(values, getInt(order, i), get(levels, block));
    }
  }
}
