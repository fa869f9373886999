// Between an array of any element type and float64. Types are numbered as in ELEMENT_TYPES.

/** Adding 1.5·2⁵² leaves the nearest whole number in the low bits. */
const ROUNDER: f64 = 6755399441055744;

function widenFrom<T>(source: usize, count: usize, target: usize): void {
  for (let index: usize = 0; index < count; index++) {
    store<f64>(target + 8 * index, <f64>load<T>(source + sizeof<T>() * index));
  }
}

function widenFloats(source: usize, count: usize, target: usize): void {
  for (const end = source + 4 * count; source < end; source += 16, target += 32) {
    v128.store(target, f64x2.promote_low_f32x4(v128.load64_zero(source)));
    v128.store(target, f64x2.promote_low_f32x4(v128.load64_zero(source, 8)), 16);
  }
}

function roundTo<T>(source: usize, count: usize, target: usize, least: f64, greatest: f64): void {
  // Scalar min and max branch on NaN and signed zeros; these do not.
  const lowest = f64x2.splat(least);
  const highest = f64x2.splat(greatest);
  const rounder = f64x2.splat(ROUNDER);
  const end = target + sizeof<T>() * count;
  do {
    const clamped = f64x2.pmin(f64x2.pmax(v128.load64_zero(source), lowest), highest);
    store<T>(target, <T>i32x4.extract_lane(f64x2.add(clamped, rounder), 0));
    source += 8;
  } while ((target += sizeof<T>()) < end);
}

function narrowFloats(source: usize, count: usize, target: usize): void {
  for (const end = target + 4 * (count & ~3); target < end; source += 32, target += 16) {
    const low = f32x4.demote_f64x2_zero(v128.load(source));
    v128.store(target, i64x2.shuffle(low, f32x4.demote_f64x2_zero(v128.load(source, 16)), 0, 2));
  }
  for (let index: usize = 0; index < (count & 3); index++) {
    store<f32>(target + 4 * index, <f32>load<f64>(source + 8 * index));
  }
}

/** May write three values past `count`. */
export function widen(type: i32, source: usize, count: usize, target: usize): void {
  if (type === 0) widenFloats(source, count, target);
  else if (type === 1) widenFrom<f64>(source, count, target);
  else if (type === 2) widenFrom<i8>(source, count, target);
  else if (type === 3) widenFrom<i16>(source, count, target);
  else if (type === 4) widenFrom<i32>(source, count, target);
  else if (type === 5) widenFrom<u16>(source, count, target);
  else if (type === 6) widenFrom<u32>(source, count, target);
  else widenFrom<u8>(source, count, target);
}

export function narrow(type: i32, source: usize, count: usize, target: usize): void {
  if (type === 0) narrowFloats(source, count, target);
  else if (type === 1) widenFrom<f64>(source, count, target);
  else if (type === 2) roundTo<i8>(source, count, target, i8.MIN_VALUE, i8.MAX_VALUE);
  else if (type === 3) roundTo<i16>(source, count, target, i16.MIN_VALUE, i16.MAX_VALUE);
  else if (type === 4) roundTo<i32>(source, count, target, i32.MIN_VALUE, i32.MAX_VALUE);
  else if (type === 5) roundTo<u16>(source, count, target, 0, u16.MAX_VALUE);
  else if (type === 6) roundTo<u32>(source, count, target, 0, u32.MAX_VALUE);
  else roundTo<u8>(source, count, target, 0, u8.MAX_VALUE);
}
