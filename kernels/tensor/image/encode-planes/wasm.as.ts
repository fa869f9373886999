import { loadApart, RUN, RUN_BYTES, widen } from '../common/samples.as';

// GAINS of portable.ts: 1/3, 1/√6 and 1/√18.
const LUMA_GAIN: f32 = 0.33333333;
const WARMTH_GAIN: f32 = 0.40824829;
const MAGENTA_GAIN: f32 = 0.23570226;

function encoded(pixel: usize, stride: usize, offset: v128, reach: v128): v128 {
  const values = stride === 4 ? v128.load(pixel) : inline.always(loadApart(pixel, stride));
  return f32x4.div(f32x4.sub(values, offset), reach);
}

/** Grey has no `second` or `third`. The last task may write three floats into the planes' padding. */
export function encodePixels(
  task: i32,
  thread: i32,
  perTask: i32,
  count: i32,
  bits: i32,
  signed: bool,
  channels: i32,
  scratch: usize,
  samples: usize,
  offset: f32,
  reach: f32,
  opponent: bool,
  first: usize,
  second: usize,
  third: usize,
): void {
  const values = scratch + thread * RUN_BYTES;
  const stride = <usize>(4 * channels);
  const offsets = f32x4.splat(offset);
  const reaches = f32x4.splat(reach);
  for (let start = task * perTask; start < min((task + 1) * perTask, count); start += RUN) {
    const size = min(RUN, count - start) * channels;
    widen(samples, bits, signed, <usize>start * channels, size, values);
    let pixel = values;
    let at = (<usize>start) << 2;
    do {
      const red = inline.always(encoded(pixel, stride, offsets, reaches));
      if (second) {
        const green = inline.always(encoded(pixel + 4, stride, offsets, reaches));
        const blue = inline.always(encoded(pixel + 8, stride, offsets, reaches));
        const outer = f32x4.add(red, blue);
        const magenta = f32x4.sub(outer, f32x4.add(green, green));
        v128.store(
          first + at,
          opponent ? f32x4.mul(f32x4.add(outer, green), f32x4.splat(LUMA_GAIN)) : red,
        );
        v128.store(
          second + at,
          opponent ? f32x4.mul(f32x4.sub(red, blue), f32x4.splat(WARMTH_GAIN)) : green,
        );
        v128.store(third + at, opponent ? f32x4.mul(magenta, f32x4.splat(MAGENTA_GAIN)) : blue);
      } else v128.store(first + at, red);
      at += 16;
    } while ((pixel += 4 * stride) < values + 4 * size);
  }
}
