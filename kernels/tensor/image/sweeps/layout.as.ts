// A row of a block in scratch memory. Even and odd columns are kept apart, so that the pixels of a
// colour fill whole vectors. Each constant is the byte offset of a pair of halves: even, then odd.

/** The widest block, with its margins. */
export const BLOCK_COLUMNS: i32 = 1216;
/** One half, with padding on each side: an odd number of cache lines. */
export const HALF: usize = 39 * 64;

export const U: usize = 0;
export const RIGHT: usize = 2 * HALF;
export const BELOW: usize = 4 * HALF;
export const RIGHT_GAIN: usize = 6 * HALF;
export const BELOW_GAIN: usize = 8 * HALF;
export const SHRINK: usize = 10 * HALF;
export const ROW_BYTES: usize = 12 * HALF + 64;

/** The byte offset from an edge's dual to its gain. */
export const TO_GAIN: usize = RIGHT_GAIN - RIGHT;

/** The columns 2k and 2k + 1 pair up in phase 0, and 2k − 1 and 2k in phase 1. */
export function leftOf(phase: i32, elementBytes: i32): usize {
  return phase ? HALF - elementBytes : 0;
}

export function rightOf(phase: i32): usize {
  return phase ? 0 : HALF;
}

/**
 * Splits `count` floats into even and odd halves, with zeros after each and before the odd half.
 */
export function split(source: usize, count: i32, halves: usize): void {
  store<f32>(halves + HALF - 4, 0);
  for (const end = source + ((count & ~7) << 2); source < end; source += 32, halves += 16) {
    const low = v128.load(source);
    const high = v128.load(source, 16);
    v128.store(halves, f32x4.shuffle(low, high, 0, 2, 4, 6));
    v128.store(halves, f32x4.shuffle(low, high, 1, 3, 5, 7), HALF);
  }
  v128.store(halves, f32x4.splat(0));
  v128.store(halves, f32x4.splat(0), HALF);
  for (let index = 0; index < (count & 7); index++) {
    store<f32>(halves + (index & 1) * HALF + (index >> 1) * 4, load<f32>(source + 4 * index));
  }
}

/** Undoes `split`, writing exactly `count` floats. */
export function merge(halves: usize, count: i32, target: usize): void {
  for (const end = target + ((count & ~7) << 2); target < end; target += 32, halves += 16) {
    const evens = v128.load(halves);
    const odds = v128.load(halves, HALF);
    v128.store(target, f32x4.shuffle(evens, odds, 0, 4, 1, 5));
    v128.store(target, f32x4.shuffle(evens, odds, 2, 6, 3, 7), 16);
  }
  for (let index = 0; index < (count & 7); index++) {
    store<f32>(target + 4 * index, load<f32>(halves + (index & 1) * HALF + (index >> 1) * 4));
  }
}

/** Adding 1.5·2²³ leaves the nearest whole number in the low bits. */
const ROUNDER: f32 = 12582912;

/** Pairs of floats as 16-bit integers: four of the even columns, then four of the odd. */
function roundPairs(source: usize, scale: v128, rounder: v128): v128 {
  const low = i32x4.sub(f32x4.add(f32x4.mul(v128.load(source), scale), rounder), rounder);
  const high = i32x4.sub(f32x4.add(f32x4.mul(v128.load(source, 16), scale), rounder), rounder);
  return i16x8.narrow_i32x4_s(
    i32x4.shuffle(low, high, 0, 2, 4, 6),
    i32x4.shuffle(low, high, 1, 3, 5, 7),
  );
}

/** As `split`, into 16-bit multiples of 1 / `scale`. What follows them is arbitrary. */
export function splitInt16(source: usize, count: i32, scale: f32, halves: usize): void {
  const scales = f32x4.splat(scale);
  const rounder = f32x4.splat(ROUNDER);
  store<i16>(halves + HALF - 2, 0);
  const end = source + 4 * count;
  do {
    const low = inline.always(roundPairs(source, scales, rounder));
    const high = inline.always(roundPairs(source + 32, scales, rounder));
    v128.store(halves, i64x2.shuffle(low, high, 0, 2));
    v128.store(halves, i64x2.shuffle(low, high, 1, 3), HALF);
    halves += 16;
  } while ((source += 64) < end);
}

/** Undoes `splitInt16`, writing exactly `count` floats. */
export function mergeInt16(halves: usize, count: i32, unit: f32, target: usize): void {
  const units = f32x4.splat(unit);
  for (const end = target + ((count & ~7) << 2); target < end; target += 32, halves += 8) {
    const evens = f32x4.mul(f32x4.convert_i32x4_s(v128.load16x4_s(halves)), units);
    const odds = f32x4.mul(f32x4.convert_i32x4_s(v128.load16x4_s(halves, HALF)), units);
    v128.store(target, f32x4.shuffle(evens, odds, 0, 4, 1, 5));
    v128.store(target, f32x4.shuffle(evens, odds, 2, 6, 3, 7), 16);
  }
  for (let index = 0; index < (count & 7); index++) {
    store<f32>(
      target + 4 * index,
      unit * load<i16>(halves + (index & 1) * HALF + (index >> 1) * 2),
    );
  }
}
