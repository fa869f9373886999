import { getSingle, setSingle } from '../../../host/linear-algebra/dense/vectors.as';

export function sumAlongRow(
  fit: i32,
  _thread: i32,
  size: i32,
  values: usize,
  places: usize,
  sums: usize,
): void {
  let sum: f64 = 0;
  for (let at = 0; at < size; at++) {
    if (getSingle(places, at) == 0) sum = 0;
    sum += getSingle(values, fit * size + at);
    setSingle(sums, fit * size + at, <f32>sum);
  }
}
