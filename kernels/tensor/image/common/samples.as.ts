// Converts between samples of 8, 16 or 32 bits and float32, in runs that fit the L1 cache.
import { copyFloats } from './rows.as';

/** Pixels in a run. */
export const RUN: i32 = 512;
/** A run of four channels, and the vectors that may be written past it. */
export const RUN_BYTES: i32 = 16 * RUN + 128;

/** Adding 1.5·2²³ leaves the nearest whole number in the low bits. */
export const ROUNDER: f32 = 12582912;

function loadFour<T>(source: usize): v128 {
  if (sizeof<T>() === 2) return isSigned<T>() ? v128.load16x4_s(source) : v128.load16x4_u(source);
  if (isSigned<T>()) return i32x4.extend_low_i16x8_s(v128.load8x8_s(source));
  return i32x4.extend_low_i16x8_u(v128.load8x8_u(source));
}

function widenFrom<T>(source: usize, count: i32, target: usize): void {
  const end = target + 4 * count;
  for (; target + 16 <= end; source += 4 * sizeof<T>(), target += 16)
    v128.store(target, f32x4.convert_i32x4_s(inline.always(loadFour<T>(source))));
  for (; target < end; source += sizeof<T>(), target += 4) store<f32>(target, <f32>load<T>(source));
}

/** Writes exactly `count` floats, from the sample at `first` on. */
export function widen(
  samples: usize,
  bits: i32,
  signed: bool,
  first: usize,
  count: i32,
  target: usize,
): void {
  const source = samples + first * (bits >> 3);
  if (bits === 32) copyFloats(source, count, target);
  else if (bits === 16 && signed) widenFrom<i16>(source, count, target);
  else if (bits === 16) widenFrom<u16>(source, count, target);
  else if (signed) widenFrom<i8>(source, count, target);
  else widenFrom<u8>(source, count, target);
}

function narrowTo<T>(source: usize, count: i32, target: usize): void {
  const rounder = f32x4.splat(ROUNDER);
  const end = source + 4 * count;
  do {
    const words = i32x4.sub(f32x4.add(v128.load(source), rounder), rounder);
    const halves =
      isSigned<T>() || sizeof<T>() === 1
        ? i16x8.narrow_i32x4_s(words, words)
        : i16x8.narrow_i32x4_u(words, words);
    if (sizeof<T>() === 2) v128.store64_lane(target, halves, 0);
    else if (isSigned<T>()) v128.store32_lane(target, i8x16.narrow_i16x8_s(halves, halves), 0);
    else v128.store32_lane(target, i8x16.narrow_i16x8_u(halves, halves), 0);
    target += 4 * sizeof<T>();
  } while ((source += 16) < end);
}

/** Clamps whole numbers to the type. It writes in fours, so up to three past `count`. */
export function narrow(
  source: usize,
  count: i32,
  samples: usize,
  bits: i32,
  signed: bool,
  first: usize,
): void {
  const target = samples + first * (bits >> 3);
  if (bits === 32) copyFloats(source, count, target);
  else if (bits === 16 && signed) narrowTo<i16>(source, count, target);
  else if (bits === 16) narrowTo<u16>(source, count, target);
  else if (signed) narrowTo<i8>(source, count, target);
  else narrowTo<u8>(source, count, target);
}

/** Loads four floats that are `stride` bytes apart. */
export function loadApart(source: usize, stride: usize): v128 {
  const two = v128.load32_lane(source + stride, v128.load32_zero(source), 1);
  return v128.load32_lane(source + 3 * stride, v128.load32_lane(source + 2 * stride, two, 2), 3);
}

export function storeApart(target: usize, stride: usize, values: v128): void {
  v128.store32_lane(target, values, 0);
  v128.store32_lane(target + stride, values, 1);
  v128.store32_lane(target + 2 * stride, values, 2);
  v128.store32_lane(target + 3 * stride, values, 3);
}
