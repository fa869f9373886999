// `marks` has a byte for each pixel: 0, or the size of the group of outlying values that it belongs
// to.
import {
  difference,
  height,
  insertSorted,
  isKept,
  neighbour,
  openChannel,
  setValue,
  valueAt,
  width,
} from './channel.as';

/** An outlier lies this many typical differences beyond its neighbours: about five deviations of noise. */
const OUTLIER_DIFFERENCES: f64 = 4;
/**
 * An impulse must also stand out by this many times the spread of its neighbours, so that texture
 * is left alone.
 */
const OUTLIER_SPREADS: f64 = 1.5;
/** The mark of a group that is too large to be impulses. */
const LARGE: u8 = 255;
const FARTHEST_TRUSTED: i32 = 3;

/** Marks the group of equal values round `pixel`, and returns its mark. It stops once the group is known to be large. */
function markGroup(pixel: i32, marks: usize, largest: i32, members: usize): i32 {
  const value = valueAt(pixel);
  let size = 1;
  let isLarge = false;
  store<i32>(members, pixel);
  store<u8>(marks + pixel, 1);
  for (let next = 0; next < size && !isLarge; next++) {
    const member = load<i32>(members + 4 * next);
    const row = member / width;
    for (let turn = 0; turn < 8 && !isLarge; turn++) {
      const other = inline.always(neighbour(row, member - row * width, turn, 1));
      if (other < 0 || inline.always(valueAt(other)) !== value) continue;
      const mark = load<u8>(marks + other);
      if (mark === 0) {
        store<u8>(marks + other, 1);
        store<i32>(members + 4 * size++, other);
      }
      isLarge = mark === LARGE || size > largest;
    }
  }
  const mark = isLarge ? LARGE : <u8>size;
  for (let at = 0; at < size; at++) store<u8>(marks + load<i32>(members + 4 * at), mark);
  return mark;
}

/** Marks the connected groups of either end of the range, and returns how many are single pixels. */
export function markSaturatedGroups(
  settings: usize,
  marks: usize,
  least: f64,
  greatest: f64,
  largest: i32,
  scratch: usize,
): i32 {
  openChannel(settings);
  const pixels = width * height;
  memory.fill(marks, 0, pixels);
  let singles = 0;
  for (let pixel = 0; pixel < pixels; pixel++) {
    const value = inline.always(valueAt(pixel));
    if (value !== least && value !== greatest) continue;
    if (load<u8>(marks + pixel) === 0 && isKept(pixel))
      singles += i32(markGroup(pixel, marks, largest, scratch) === 1);
  }
  return singles;
}

/** Whether at most `largest` connected values, `pixel` among them, are past `level` on that side. */
function isInSmallGroup(pixel: i32, side: f64, level: f64, largest: i32, members: usize): bool {
  let size = 1;
  store<i32>(members, pixel);
  for (let next = 0; next < size; next++) {
    const member = load<i32>(members + 4 * next);
    for (let turn = 0; turn < 8; turn++) {
      const other = neighbour(member / width, member % width, turn, 1);
      if (other < 0 || side * valueAt(other) <= level) continue;
      let at = 0;
      while (at < size && load<i32>(members + 4 * at) !== other) at++;
      if (at < size) continue;
      if (size === largest) return false;
      store<i32>(members + 4 * size++, other);
    }
  }
  return true;
}

/** Whether a value stands far above (`side` 1) or below (−1) its neighbours, in a small group at most. */
function standsOut(row: i32, column: i32, side: f64, largest: i32, scratch: usize): bool {
  let count = 0;
  for (let turn = 0; turn < 8; turn++) {
    const other = inline.always(neighbour(row, column, turn, 1));
    if (other >= 0) insertSorted(scratch, count++, side * inline.always(valueAt(other)));
  }
  if (count < 2) return false;
  // The highest few neighbours may be impulses of the same group, so they are skipped.
  const rank = count - min(largest, (count + 1) >> 1);
  const highest = load<f64>(scratch + 8 * rank);
  const spread = highest - load<f64>(scratch + 8 * min(rank, 1));
  const pixel = row * width + column;
  const own = side * valueAt(pixel);
  if (own <= highest + max(OUTLIER_SPREADS * spread, OUTLIER_DIFFERENCES * difference))
    return false;
  return isInSmallGroup(pixel, side, (own + highest) / 2, largest, scratch);
}

/** Marks with 1 each value that stands out, in one band of `rows` rows. */
export function markOutliers(
  task: i32,
  thread: i32,
  settings: usize,
  marks: usize,
  rows: i32,
  largest: i32,
  scratch: usize,
  scratchBytes: i32,
): void {
  openChannel(settings);
  scratch += thread * scratchBytes;
  const least = OUTLIER_DIFFERENCES * difference;
  for (let row = task * rows; row < min((task + 1) * rows, height); row++) {
    let pixel = row * width;
    memory.fill(marks + pixel, 0, width);
    let left: f64 = NaN;
    let value = valueAt(pixel);
    for (let column = 0; column < width; column++, pixel++) {
      const right = column + 1 < width ? inline.always(valueAt(pixel + 1)) : NaN;
      const up = row > 0 ? inline.always(valueAt(pixel - width)) : NaN;
      const down = row + 1 < height ? inline.always(valueAt(pixel + width)) : NaN;
      // An outlier is far from at least two of its four nearest neighbours. Those past the border count as far.
      const low = value - least;
      const high = value + least;
      const under = i32(left >= low) + i32(right >= low) + i32(up >= low) + i32(down >= low);
      const over = i32(left <= high) + i32(right <= high) + i32(up <= high) + i32(down <= high);
      left = value;
      value = right;
      if (min(under, over) > 2 || !isKept(pixel)) continue;
      if (
        (under <= 2 && standsOut(row, column, 1, largest, scratch)) ||
        (over <= 2 && standsOut(row, column, -1, largest, scratch))
      )
        store<u8>(marks + pixel, 1);
    }
  }
}

function isImpulse(mark: usize, largest: i32): bool {
  return <u32>(<i32>load<u8>(mark) - 1) < <u32>largest;
}

/** The nearest value in one direction that is no impulse, or NaN. */
function trusted(row: i32, column: i32, turn: i32, marks: usize, largest: i32): f64 {
  for (let distance = 1; distance <= FARTHEST_TRUSTED; distance++) {
    const other = inline.always(neighbour(row, column, turn, distance));
    if (other < 0) break;
    if (!isImpulse(marks + other, largest)) return inline.always(valueAt(other));
  }
  return NaN;
}

/**
 * Interpolates from the nearest trusted values in each direction, giving most weight to opposite
 * pairs that agree.
 */
function interpolate(row: i32, column: i32, marks: usize, largest: i32, unpaired: usize): f64 {
  let sum: f64 = 0;
  let total: f64 = 0;
  let count = 0;
  for (let turn = 0; turn < 4; turn++) {
    const one = trusted(row, column, turn, marks, largest);
    const other = trusted(row, column, turn + 4, marks, largest);
    if (!isNaN(one + other)) {
      const agreement = 1 / (1 + abs(one - other) / max(2 * difference, f64.MIN_VALUE));
      const weight = (agreement * agreement + f64.EPSILON) / (turn & 1 ? 1 : 3);
      sum += (weight * (one + other)) / 2;
      total += weight;
    } else if (!isNaN(one) || !isNaN(other))
      insertSorted(unpaired, count++, isNaN(one) ? other : one);
  }
  if (total > 0) return sum / total;
  return count > 0 ? load<f64>(unpaired + 8 * ((count - 1) >> 1)) : NaN;
}

/** Replaces the values in marked groups of up to `largest`, in one band. It reads no value that another band writes. */
export function replaceMarked(
  task: i32,
  thread: i32,
  settings: usize,
  marks: usize,
  rows: i32,
  largest: i32,
  scratch: usize,
  scratchBytes: i32,
): void {
  openChannel(settings);
  scratch += thread * scratchBytes;
  const end = min((task + 1) * rows, height) * width;
  for (let pixel = task * rows * width; pixel < end; pixel++) {
    if (!inline.always(isImpulse(marks + pixel, largest))) continue;
    const value = interpolate(pixel / width, pixel % width, marks, largest, scratch);
    // Noise that is merely clipped stays, or dark areas would brighten.
    if (abs(value - valueAt(pixel)) > 2 * difference) setValue(pixel, value);
  }
}
