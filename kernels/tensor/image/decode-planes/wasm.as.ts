import { narrow, ROUNDER, RUN, RUN_BYTES, storeApart, widen } from '../common/samples.as';

const SQRT_HALF: f32 = 0.70710678;
const SQRT_THIRD: f32 = 0.57735027;
const SQRT_SIXTH: f32 = 0.40824829;

/** A `rounder` of 0 leaves floats as they are. */
function put(
  pixel: usize,
  stride: usize,
  colour: v128,
  scale: v128,
  rounder: v128,
  offset: v128,
): void {
  const values = f32x4.add(
    f32x4.sub(f32x4.add(f32x4.mul(colour, scale), rounder), rounder),
    offset,
  );
  if (stride === 4) v128.store(pixel, values);
  else inline.always(storeApart(pixel, stride, values));
}

/** Grey has no `second` or `third`, and only pixels with alpha have `samples`. All are read from pixel `skipped` on. */
export function decodePixels(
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
  scale: f32,
  opponent: bool,
  first: usize,
  second: usize,
  third: usize,
  skipped: i32,
  pixels: usize,
): void {
  const values = scratch + thread * RUN_BYTES;
  const stride = <usize>(4 * channels);
  const offsets = f32x4.splat(offset);
  const scales = f32x4.splat(scale);
  const rounder = f32x4.splat(bits < 32 ? ROUNDER : 0);
  for (let start = task * perTask; start < min((task + 1) * perTask, count); start += RUN) {
    const size = min(RUN, count - start) * channels;
    if (samples) widen(samples, bits, signed, <usize>(skipped + start) * channels, size, values);
    let pixel = values;
    let at = (<usize>(skipped + start)) << 2;
    do {
      let red = v128.load(first + at);
      if (second) {
        let green = v128.load(second + at);
        let blue = v128.load(third + at);
        if (opponent) {
          const luma = f32x4.mul(red, f32x4.splat(SQRT_THIRD));
          const warmth = f32x4.mul(green, f32x4.splat(SQRT_HALF));
          const magenta = f32x4.mul(blue, f32x4.splat(SQRT_SIXTH));
          red = f32x4.add(f32x4.add(luma, magenta), warmth);
          green = f32x4.sub(luma, f32x4.add(magenta, magenta));
          blue = f32x4.sub(f32x4.add(luma, magenta), warmth);
        }
        inline.always(put(pixel + 4, stride, green, scales, rounder, offsets));
        inline.always(put(pixel + 8, stride, blue, scales, rounder, offsets));
      }
      inline.always(put(pixel, stride, red, scales, rounder, offsets));
      at += 16;
    } while ((pixel += 4 * stride) < values + 4 * size);
    // These pad the last word.
    v128.store(values + 4 * size, f32x4.splat(0));
    narrow(values, size, pixels, bits, signed, <usize>start * channels);
  }
}
