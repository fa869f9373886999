// Each task is one lane.
import { getSingle, setSingle } from '../../../host/linear-algebra/dense/vectors.as';

export function lossSlopes(
  lane: i32,
  _thread: i32,
  rows: i32,
  predictors: usize,
  intercepts: usize,
  y: usize,
  weights: usize,
  slopes: usize,
  moved: usize,
  isLogistic: bool,
  interceptStep: f64,
): void {
  let intercept = getSingle(intercepts, lane);
  for (let pass = 0; pass < 2; pass++) {
    let sum: f64 = 0;
    for (let row = 0, at = lane * rows; row < rows; row++, at++) {
      const linear = getSingle(predictors, at) + intercept;
      const mean = isLogistic ? <f32>1 / (<f32>1 + Mathf.exp(-linear)) : linear;
      const slope = getSingle(weights, at) * (mean - getSingle(y, row));
      setSingle(slopes, at, slope);
      sum += slope;
    }
    if (pass == 0) intercept -= <f32>(interceptStep * sum);
  }
  setSingle(moved, lane, intercept);
}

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
