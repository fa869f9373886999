// A row of a block in scratch memory. Even and odd columns are kept apart, so that the pixels of a
// colour fill whole vectors. Each constant is the byte offset of a pair of halves: even, then odd.

/** The widest block, with its margins. */
export const BLOCK_COLUMNS: i32 = 1168;
/** One half, with a vector of padding on each side: an odd number of cache lines. */
export const HALF: usize = 37 * 64;

export const U: usize = 0;
export const RIGHT: usize = 2 * HALF;
export const BELOW: usize = 4 * HALF;
export const RIGHT_GAIN: usize = 6 * HALF;
export const BELOW_GAIN: usize = 8 * HALF;
export const SHRINK: usize = 10 * HALF;
export const ROW_BYTES: usize = 12 * HALF + 64;

/** From a gain to the dual of its edge. */
export const TO_GAIN: usize = RIGHT_GAIN - RIGHT;

/** The columns 2k and 2k + 1 pair up in phase 0, and 2k − 1 and 2k in phase 1. */
export function leftOf(phase: i32): usize {
  return phase ? HALF - 4 : 0;
}

export function rightOf(phase: i32): usize {
  return phase ? 0 : HALF;
}

/** Deals `count` floats into two halves, with zeros after them and before the odd half. */
export function split(source: usize, count: i32, even: usize, odd: usize): void {
  const end = source + ((<usize>(count & ~7)) << 2);
  store<f32>(odd - 4, 0);
  for (; source < end; source += 32, even += 16, odd += 16) {
    const low = v128.load(source);
    const high = v128.load(source, 16);
    v128.store(even, f32x4.shuffle(low, high, 0, 2, 4, 6));
    v128.store(odd, f32x4.shuffle(low, high, 1, 3, 5, 7));
  }
  v128.store(even, f32x4.splat(0));
  v128.store(odd, f32x4.splat(0));
  for (let index = 0; index < (count & 7); index++) {
    store<f32>((index & 1 ? odd : even) + ((index >> 1) << 2), load<f32>(source + (index << 2)));
  }
}

/** Undoes `split`, writing exactly `count` floats. */
export function merge(even: usize, odd: usize, count: i32, target: usize): void {
  const end = target + ((<usize>(count & ~7)) << 2);
  for (; target < end; target += 32, even += 16, odd += 16) {
    const evens = v128.load(even);
    const odds = v128.load(odd);
    v128.store(target, f32x4.shuffle(evens, odds, 0, 4, 1, 5));
    v128.store(target, f32x4.shuffle(evens, odds, 2, 6, 3, 7), 16);
  }
  for (let index = 0; index < (count & 7); index++) {
    store<f32>(target + (index << 2), load<f32>((index & 1 ? odd : even) + ((index >> 1) << 2)));
  }
}
