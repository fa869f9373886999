import { at } from '../common/rows.as';

function signOf(keys: usize, row: i32, column: i32): f32 {
  return <f32>(((load<i32>(keys + 4 * row) * load<i32>(keys + 4 * column)) >> 31) | 1);
}

/** Adds the probe to one row of patches. `period` is a power of two. */
export function probePatches(
  task: i32,
  _thread: i32,
  plane: usize,
  guide: usize,
  nudged: usize,
  height: i32,
  width: i32,
  firstWhite: f32,
  firstGrain: f32,
  ramps: usize,
  rampCount: i32,
  size: f32,
  keys: usize,
  pattern: usize,
  period: i32,
): void {
  const top = 8 * task;
  const bottom = min(top + 8, height);
  for (let left = 0; left < width; left += 8) {
    const right = min(left + 8, width);
    let sum: f32 = 0;
    for (let row = top; row < bottom; row++) {
      for (let column = left; column < right; column++)
        sum += load<f32>(at(guide, row, width, column));
    }
    const brightness = sum / <f32>((bottom - top) * (right - left));
    let white = firstWhite;
    let grain = firstGrain;
    for (let ramp = ramps; ramp < ramps + 16 * rampCount; ramp += 16) {
      const along = min(max<f32>(brightness - load<f32>(ramp), 0), load<f32>(ramp, 4));
      white += along * load<f32>(ramp, 8);
      grain += along * load<f32>(ramp, 12);
    }
    white = size * sqrt(max<f32>(white, 0));
    grain = size * sqrt(max<f32>(grain, 0)) * signOf(keys, top, left);
    for (let row = top; row < bottom; row++) {
      for (let column = left; column < right; column++) {
        const sign = inline.always(signOf(keys, row, column));
        const repeated = load<f32>(at(pattern, row & (period - 1), period, column & (period - 1)));
        const pixel = at(0, row, width, column);
        store<f32>(nudged + pixel, load<f32>(plane + pixel) + (white * sign + grain * repeated));
      }
    }
  }
}
