// Each task is one fit.
import { getSingle, setSingle } from '../../../host/linear-algebra/dense/vectors.as';

export function descend(
  fit: i32,
  _thread: i32,
  size: i32,
  point: usize,
  gradient: usize,
  steps: usize,
  result: usize,
): void {
  const step = getSingle(steps, fit);
  for (let at = fit * size; at < (fit + 1) * size; at++) {
    setSingle(result, at, getSingle(point, at) - step * getSingle(gradient, at));
  }
}

export function shrink(
  fit: i32,
  _thread: i32,
  size: i32,
  values: usize,
  thresholds: usize,
  factors: usize,
  result: usize,
): void {
  const threshold = getSingle(thresholds, fit);
  for (let column = 0, at = fit * size; column < size; column++, at++) {
    const value = getSingle(values, at);
    const excess = abs(value) - threshold * getSingle(factors, column);
    setSingle(result, at, excess > 0 ? copysign(excess, value) : 0);
  }
}

export function accelerate(
  fit: i32,
  _thread: i32,
  size: i32,
  next: usize,
  previous: usize,
  point: usize,
  ages: usize,
  result: usize,
  aged: usize,
): void {
  let agreement: f64 = 0;
  for (let at = fit * size; at < (fit + 1) * size; at++) {
    const value = getSingle(next, at);
    agreement += (value - getSingle(point, at)) * (value - getSingle(previous, at));
  }
  const age: f32 = agreement > 0 ? getSingle(ages, fit) + 1 : 0;
  const momentum = age / (age + 3);
  for (let at = fit * size; at < (fit + 1) * size; at++) {
    const value = getSingle(next, at);
    setSingle(result, at, value + momentum * (value - getSingle(previous, at)));
  }
  setSingle(aged, fit, age);
}
