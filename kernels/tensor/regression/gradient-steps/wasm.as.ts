// Each task is one lane.
import { getSingle, setSingle } from '../../../host/linear-algebra/dense/vectors.as';

export function descendLanes(
  lane: i32,
  _thread: i32,
  size: i32,
  point: usize,
  gradient: usize,
  steps: usize,
  result: usize,
): void {
  const step = getSingle(steps, lane);
  for (let at = lane * size; at < (lane + 1) * size; at++) {
    setSingle(result, at, getSingle(point, at) - step * getSingle(gradient, at));
  }
}

export function shrinkLanes(
  lane: i32,
  _thread: i32,
  size: i32,
  values: usize,
  thresholds: usize,
  factors: usize,
  result: usize,
): void {
  const threshold = getSingle(thresholds, lane);
  for (let column = 0, at = lane * size; column < size; column++, at++) {
    const value = getSingle(values, at);
    const excess = abs(value) - threshold * getSingle(factors, column);
    setSingle(result, at, excess > 0 ? copysign(excess, value) : 0);
  }
}

export function accelerateLanes(
  lane: i32,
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
  for (let at = lane * size; at < (lane + 1) * size; at++) {
    const value = getSingle(next, at);
    agreement += (value - getSingle(point, at)) * (value - getSingle(previous, at));
  }
  const age: f32 = agreement > 0 ? getSingle(ages, lane) + 1 : 0;
  const momentum = age / (age + 3);
  for (let at = lane * size; at < (lane + 1) * size; at++) {
    const value = getSingle(next, at);
    setSingle(result, at, value + momentum * (value - getSingle(previous, at)));
  }
  setSingle(aged, lane, age);
}
