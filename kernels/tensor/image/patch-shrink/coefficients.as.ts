// Shrinks the cosine coefficients of one patch in each lane.
import { cosineGain } from '../common/cosines.as';

// 64 vectors each, from the start of a thread's scratch.
export const COEFFICIENTS: usize = 0;
export const PILOT_COEFFICIENTS: usize = 1024;
/** What multiplies `white` and `grain` in each coefficient's λ, at the transform's own scale. */
const WHITE_GAINS: usize = 2048;
const GRAIN_GAINS: usize = 3072;

export function setGains(scratch: usize, spectrum: usize): void {
  for (let index = 0; index < 64; index++) {
    const gain = cosineGain(index >> 3) * cosineGain(index & 7);
    v128.store(scratch + 16 * index, f32x4.splat(gain * gain), WHITE_GAINS);
    v128.store(
      scratch + 16 * index,
      f32x4.splat(gain * gain * load<f32>(spectrum + 4 * index)),
      GRAIN_GAINS,
    );
  }
}

function lambdaAt(coefficient: usize, white: v128, grain: v128): v128 {
  const even = f32x4.mul(white, v128.load(coefficient, WHITE_GAINS));
  return f32x4.add(even, f32x4.mul(grain, v128.load(coefficient, GRAIN_GAINS)));
}

/** Replaces a coefficient by the part to be removed, given the kept fraction f, and returns f². */
function removeAllBut(kept: v128, at: usize): v128 {
  const coefficient = v128.load(at, COEFFICIENTS);
  v128.store(at, f32x4.sub(coefficient, f32x4.mul(coefficient, kept)), COEFFICIENTS);
  return f32x4.mul(kept, kept);
}

/**
 * `white` and `grain` come divided by the ramp's slope, and `start` is the ramp's start on that
 * scale.
 */
function threshold(at: usize, white: v128, grain: v128, start: v128, one: v128): v128 {
  const coefficient = v128.load(at, COEFFICIENTS);
  const ratio = f32x4.div(
    f32x4.mul(coefficient, coefficient),
    inline.always(lambdaAt(at, white, grain)),
  );
  // As integers, floats that are not negative keep their order.
  const kept = i32x4.min_s(f32x4.sub(i32x4.max_s(ratio, start), start), one);
  return inline.always(removeAllBut(kept, at));
}

function step(at: usize, white: v128, grain: v128): v128 {
  const pilot = v128.load(at, PILOT_COEFFICIENTS);
  const square = f32x4.mul(pilot, pilot);
  const kept = f32x4.div(square, f32x4.add(square, inline.always(lambdaAt(at, white, grain))));
  return inline.always(removeAllBut(kept, at));
}

// The next two functions shrink the 63 coefficients after the mean, three per iteration, and return
// Σf².

export function thresholdAll(at: usize, white: v128, grain: v128, start: v128, one: v128): v128 {
  let squares = f32x4.splat(0);
  const end = at + 63 * 16;
  do {
    const first = inline.always(threshold(at, white, grain, start, one));
    const second = inline.always(threshold(at + 16, white, grain, start, one));
    const third = inline.always(threshold(at + 32, white, grain, start, one));
    squares = f32x4.add(squares, f32x4.add(f32x4.add(first, second), third));
  } while ((at += 48) < end);
  return squares;
}

export function stepAll(at: usize, white: v128, grain: v128): v128 {
  let squares = f32x4.splat(0);
  const end = at + 63 * 16;
  do {
    const first = inline.always(step(at, white, grain));
    const second = inline.always(step(at + 16, white, grain));
    const third = inline.always(step(at + 32, white, grain));
    squares = f32x4.add(squares, f32x4.add(f32x4.add(first, second), third));
  } while ((at += 48) < end);
  return squares;
}
