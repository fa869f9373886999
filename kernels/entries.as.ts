// Float64 arrays by index.

export function entry(array: usize, index: i32): f64 {
  return load<f64>(array + ((<usize>index) << 3));
}

/** For an optional array, which is absent when its pointer is 0. */
export function entryOr(array: usize, index: i32, fallback: f64): f64 {
  return array ? load<f64>(array + ((<usize>index) << 3)) : fallback;
}

export function setEntry(array: usize, index: i32, value: f64): void {
  store<f64>(array + ((<usize>index) << 3), value);
}
