// A step of total variation in 16-bit integers. With ω/2 = 1 − 2⁻ˢ it is a shift. Rounding to nearest
// would leave small slopes undamped, so the rounding is dithered from one pass to the next.

/** The shift s for which ω/2 = 1 − 2⁻ˢ, read from the exponent of 2 − ω. */
export function shiftOf(relaxation: f32): i32 {
  return 128 - (reinterpret<i32>(<f32>2 - relaxation) >> 23);
}

/**
 * The offset added before the shift. Multiples of the golden ratio spread it evenly over 0 to 2ˢ.
 */
export function ditherOf(pass: i32, shift: i32): v128 {
  return i16x8.splat(<i16>((<u32>pass * 0x9e3779b9) >>> (32 - shift)));
}

/** Updates the duals at `edges`, and returns their change. */
export function relax(
  edges: usize,
  slope: v128,
  dither: v128,
  shift: i32,
  lowest: v128,
  highest: v128,
): v128 {
  const old = v128.load(edges);
  const step = i16x8.sub(slope, i16x8.shr_s(i16x8.add(slope, dither), shift));
  const next = i16x8.min_s(i16x8.max_s(i16x8.add(old, step), lowest), highest);
  v128.store(edges, next);
  return i16x8.sub(next, old);
}
