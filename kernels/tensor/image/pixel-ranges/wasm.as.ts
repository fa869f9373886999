import { RUN, RUN_BYTES, widen } from '../common/samples.as';

export function pixelScratchBytes(): i32 {
  return RUN_BYTES;
}

/** Overwrites each alpha with the colour before it, and says whether any was 0. */
function dropAlpha(values: usize, end: usize, stride: usize): bool {
  let transparent = 0;
  for (let alpha = values + stride - 4; alpha < end; alpha += stride) {
    transparent |= <i32>(load<f32>(alpha) === 0);
    store<f32>(alpha, load<f32>(alpha - 4));
  }
  return transparent !== 0;
}

/** `perTask` is a multiple of `group`, which is a multiple of RUN. */
export function measurePixels(
  task: i32,
  thread: i32,
  perTask: i32,
  count: i32,
  bits: i32,
  signed: bool,
  channels: i32,
  scratch: usize,
  samples: usize,
  group: i32,
  nodata: f32,
  ranges: usize,
): void {
  const values = scratch + thread * RUN_BYTES;
  const missing = f32x4.splat(nodata);
  for (let first = task * perTask; first < min((task + 1) * perTask, count); first += group) {
    let least = f32x4.splat(Infinity);
    let greatest = f32x4.splat(-Infinity);
    let faults = i32x4.splat(0);
    for (let start = first; start < min(first + group, count); start += RUN) {
      const size = min(RUN, count - start) * channels;
      const end = values + 4 * size;
      widen(samples, bits, signed, <usize>start * channels, size, values);
      if (channels % 2 === 0 && dropAlpha(values, end, 4 * channels)) faults = i32x4.splat(1);
      v128.store(end, v128.load32_splat(values));
      let at = values;
      do {
        const four = v128.load(at);
        least = f32x4.pmin(four, least);
        greatest = f32x4.pmax(four, greatest);
        // x − x is 0 only if x is finite.
        faults = v128.or(faults, v128.or(f32x4.sub(four, four), f32x4.eq(four, missing)));
      } while ((at += 16) < end);
    }
    least = f32x4.pmin(least, i64x2.shuffle(least, least, 1, 0));
    greatest = f32x4.pmax(greatest, i64x2.shuffle(greatest, greatest, 1, 0));
    const isIrregular = v128.any_true(faults);
    const range = ranges + 12 * (first / group);
    store<f32>(
      range,
      isIrregular ? 0 : min(f32x4.extract_lane(least, 0), f32x4.extract_lane(least, 1)),
    );
    store<f32>(
      range,
      isIrregular ? 0 : max(f32x4.extract_lane(greatest, 0), f32x4.extract_lane(greatest, 1)),
      4,
    );
    store<f32>(range, isIrregular ? 1 : 0, 8);
  }
}
