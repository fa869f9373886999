// Sorts indices by their values: into as many even buckets as there are values, then within each.
import { get, getInt, setInt } from '../../linear-algebra/dense/vectors.as';

/**
 * Runs up to this length are sorted by insertion, which has less overhead, and longer ones by
 * merging.
 */
const SHORT_RUN = 12;

function sortRun(values: usize, order: usize, spare: usize, first: i32, end: i32): void {
  if (end - first <= SHORT_RUN) {
    for (let next = first + 1; next < end; next++) {
      const index = getInt(order, next);
      let place = next;
      for (; place > first && get(values, getInt(order, place - 1)) > get(values, index); place--) {
        setInt(order, place, getInt(order, place - 1));
      }
      setInt(order, place, index);
    }
    return;
  }
  const middle = (first + end) >> 1;
  sortRun(values, order, spare, first, middle);
  sortRun(values, order, spare, middle, end);
  for (let place = first; place < middle; place++) setInt(spare, place, getInt(order, place));
  for (let left = first, right = middle, place = first; left < middle; place++) {
    const takesRight =
      right < end && get(values, getInt(order, right)) < get(values, getInt(spare, left));
    setInt(order, place, takesRight ? getInt(order, right++) : getInt(spare, left++));
  }
}

/** Rearranges `order`, a permutation, so that the values ascend. `scratch` holds 2 · count + 1 integers. */
export function sortByValue(values: usize, count: i32, order: usize, scratch: usize): void {
  let ascending = 1;
  while (
    ascending < count &&
    get(values, getInt(order, ascending - 1)) <= get(values, getInt(order, ascending))
  ) {
    ascending++;
  }
  if (ascending >= count) return;

  let low = Infinity;
  let high = -Infinity;
  for (let index = 0; index < count; index++) {
    if (get(values, index) < low) low = get(values, index);
    if (get(values, index) > high) high = get(values, index);
  }
  const density = <f64>(count - 1) / (high - low);
  const buckets = scratch;
  const places = scratch + ((<usize>count) << 2);
  memory.fill(places, 0, (<usize>(count + 1)) << 2);
  for (let index = 0; index < count; index++) {
    // The conversion saturates, and turns NaN into 0.
    const bucket = min(<i32>((get(values, index) - low) * density), count - 1);
    setInt(buckets, index, bucket);
    setInt(places, bucket + 1, getInt(places, bucket + 1) + 1);
  }
  for (let bucket = 1; bucket < count; bucket++) {
    setInt(places, bucket, getInt(places, bucket) + getInt(places, bucket - 1));
  }
  for (let index = 0; index < count; index++) {
    const bucket = getInt(buckets, index);
    setInt(order, getInt(places, bucket), index);
    setInt(places, bucket, getInt(places, bucket) + 1);
  }
  for (let bucket = 0, first = 0; bucket < count; first = getInt(places, bucket++)) {
    const end = getInt(places, bucket);
    if (end - first > 1) sortRun(values, order, buckets, first, end);
  }
}
