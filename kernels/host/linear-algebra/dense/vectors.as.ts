// Float64 vectors, by pointer.

export function at(values: usize, index: i32): usize {
  return values + ((<usize>index) << 3);
}

export function get(values: usize, index: i32): f64 {
  return load<f64>(values + ((<usize>index) << 3));
}

/** For an optional vector, which is absent when its pointer is 0. */
export function getOr(values: usize, index: i32, fallback: f64): f64 {
  return values ? load<f64>(values + ((<usize>index) << 3)) : fallback;
}

export function set(values: usize, index: i32, value: f64): void {
  store<f64>(values + ((<usize>index) << 3), value);
}

export function getInt(values: usize, index: i32): i32 {
  return load<i32>(values + ((<usize>index) << 2));
}

export function setInt(values: usize, index: i32, value: i32): void {
  store<i32>(values + ((<usize>index) << 2), value);
}

export function sumLanes(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

export function multiplyAdd(sum: v128, a: v128, b: v128): v128 {
  return f64x2.add(sum, f64x2.mul(a, b));
}

export function dot(a: usize, b: usize, count: i32): f64 {
  let s0 = f64x2.splat(0);
  let s1 = s0;
  let s2 = s0;
  let s3 = s0;
  for (; count >= 8; count -= 8, a += 64, b += 64) {
    s0 = multiplyAdd(s0, v128.load(a), v128.load(b));
    s1 = multiplyAdd(s1, v128.load(a, 16), v128.load(b, 16));
    s2 = multiplyAdd(s2, v128.load(a, 32), v128.load(b, 32));
    s3 = multiplyAdd(s3, v128.load(a, 48), v128.load(b, 48));
  }
  for (; count >= 2; count -= 2, a += 16, b += 16) s0 = multiplyAdd(s0, v128.load(a), v128.load(b));
  const sum = sumLanes(f64x2.add(f64x2.add(s0, s1), f64x2.add(s2, s3)));
  return count > 0 ? sum + load<f64>(a) * load<f64>(b) : sum;
}

/** target += factor · source */
export function addMultiple(target: usize, factor: f64, source: usize, count: i32): void {
  const factors = f64x2.splat(factor);
  for (; count >= 4; count -= 4, target += 32, source += 32) {
    v128.store(target, multiplyAdd(v128.load(target), factors, v128.load(source)));
    v128.store(target, multiplyAdd(v128.load(target, 16), factors, v128.load(source, 16)), 16);
  }
  for (let i = 0; i < count; i++) set(target, i, get(target, i) + factor * get(source, i));
}

export function clear(values: usize, count: i32): void {
  memory.fill(values, 0, (<usize>count) << 3);
}

export function copy(target: usize, source: usize, count: i32): void {
  memory.copy(target, source, (<usize>count) << 3);
}

export function getSingle(values: usize, index: i32): f32 {
  return load<f32>(values + ((<usize>index) << 2));
}

export function setSingle(values: usize, index: i32, value: f32): void {
  store<f32>(values + ((<usize>index) << 2), value);
}
