// The one rule by which every solver picks the columns that it works on.
import { get, getInt, getOr, set, setInt } from '../../linear-algebra/dense/vectors.as';

/**
 * The size of a slope at a coefficient of 0, or 0 if a bound blocks its direction. The bounds may
 * be absent.
 */
export function pullFromZero(slopes: usize, lower: usize, upper: usize, j: i32): f64 {
  const slope = get(slopes, j);
  return lower && get(slope > 0 ? upper : lower, j) == 0 ? 0 : abs(slope);
}

/** The value that would stand at `rank` if they were sorted. It reorders them. */
function selectRank(values: usize, count: i32, rank: i32): f64 {
  for (let low = 0, high = count - 1; low < high;) {
    const pivot = get(values, rank);
    let left = low;
    let right = high;
    while (left <= right) {
      while (get(values, left) < pivot) left++;
      while (get(values, right) > pivot) right--;
      if (left > right) break;
      const moved = get(values, left);
      set(values, left++, get(values, right));
      set(values, right--, moved);
    }
    if (right < rank) low = left;
    if (rank < left) high = right;
  }
  return get(values, rank);
}

/**
 * Lists the columns in use and those whose pressure is above `watched`, and returns their number.
 * Of the second kind it takes the `newcomers` with the highest pressure, or as many as are in use
 * if that is more. Equal pressures, as in a group, enter together. `scratch` then starts with the
 * least pressure taken, or 0 if all were taken.
 */
export function chooseColumns(
  slopes: usize,
  coefficients: usize,
  factors: usize,
  lower: usize,
  upper: usize,
  size: i32,
  lambda: f64,
  watched: f64,
  newcomers: i32,
  scratch: usize,
  list: usize,
): i32 {
  let count = 0;
  let waiting = 0;
  for (let j = 0; j < size; j++) {
    const threshold = lambda * getOr(factors, j, 1);
    const pull = inline.always(pullFromZero(slopes, lower, upper, j));
    const isUsed = get(coefficients, j) != 0 || threshold == 0 || pull == Infinity;
    if (!isUsed && !(pull > watched * threshold)) continue;
    if (!isUsed) set(scratch, waiting++, pull / threshold);
    setInt(list, count++, j);
  }
  const room = max(newcomers, count - waiting);
  const least = waiting > room ? selectRank(scratch, waiting, waiting - room) : 0;
  set(scratch, 0, least);
  if (least == 0) return count;
  let kept = 0;
  for (let index = 0; index < count; index++) {
    const j = getInt(list, index);
    const pressure = abs(get(slopes, j)) / (lambda * getOr(factors, j, 1));
    if (get(coefficients, j) != 0 || !(pressure < least)) setInt(list, kept++, j);
  }
  return kept;
}
