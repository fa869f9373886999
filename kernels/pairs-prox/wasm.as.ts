// argmin ½‖x − u‖² + λ Σᵢ<ⱼ |xᵢ − xⱼ|. It keeps the order of u, in which the penalty is linear, so it is
// the isotonic regression of u₍ᵢ₎ − λ(2i + 1 − count), with i counted from 0.
import { at, get, getInt, set, setInt } from '../dense/vectors.as';

function merge(values: usize, from: usize, to: usize, left: i32, middle: i32, end: i32): void {
  let a = left;
  let b = middle;
  let next = left;
  if (b < end && get(values, getInt(from, b - 1)) > get(values, getInt(from, b))) {
    while (a < middle && b < end) {
      const first = getInt(from, a);
      const second = getInt(from, b);
      const takesSecond = <i32>(get(values, second) < get(values, first));
      setInt(to, next++, select(second, first, takesSecond));
      a += 1 - takesSecond;
      b += takesSecond;
    }
  }
  while (a < middle) setInt(to, next++, getInt(from, a++));
  while (b < end) setInt(to, next++, getInt(from, b++));
}

/** Rearranges `order`, a permutation, so that the values ascend. It is quickest if they nearly do. */
export function sortOrder(values: usize, count: i32, order: usize, scratch: usize): void {
  let from = order;
  let to = scratch;
  for (let width = 1; width < count; width *= 2) {
    for (let left = 0; left < count; left += 2 * width) {
      const middle = min(left + width, count);
      inline.always(merge(values, from, to, left, middle, min(left + 2 * width, count)));
    }
    const merged = to;
    to = from;
    from = merged;
  }
  if (from != order) memory.copy(order, from, (<usize>count) << 2);
}

/** The shifts of a block are averaged in closed form, so that a huge λ cannot swamp its values. */
function level(sum: f64, first: i32, end: i32, count: i32, lambda: f64): f64 {
  return sum / <f64>(end - first) - lambda * <f64>(first + end - count);
}

/** `order` is as for `sortOrder`. `scratch` holds 3 · count + 1 float64 values. */
export function pairsProx(
  values: usize,
  count: i32,
  lambda: f64,
  order: usize,
  scratch: usize,
): void {
  sortOrder(values, count, order, scratch);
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
