import { getSingle, setSingle } from '../../../host/linear-algebra/dense/vectors.as';

/** Each task is one fit. `pulled` may be a null pointer. */
export function adaptEachStep(
  fit: i32,
  _thread: i32,
  size: i32,
  point: usize,
  gradient: usize,
  steps: usize,
  pulled: usize,
  trail: usize,
  values: usize,
  next: usize,
  boosts: usize,
  growth: f64,
  steep: f64,
  cut: f64,
  most: f64,
): void {
  const row = fit * size;
  const past = 2 * row + fit;
  let curving: f64 = 0;
  let squares: f64 = 0;
  for (let j = 0; j < size; j++) {
    const pull: f32 = pulled ? getSingle(pulled, row + j) : 0;
    const push = getSingle(gradient, row + j) * getSingle(steps, fit) + pull;
    const move = <f64>(getSingle(point, row + j) - getSingle(trail, past + j));
    curving += move * (push - getSingle(trail, past + size + j));
    squares += move * move;
    setSingle(next, past + j, getSingle(point, row + j));
    setSingle(next, past + size + j, push);
  }
  const last = <f64>getSingle(trail, past + 2 * size);
  curving *= last;
  const factor = curving > steep * squares ? (cut * squares) / max(curving, squares) : growth;
  const boost = <f32>min(max(last * factor, 1), most);
  setSingle(next, past + 2 * size, boost);
  setSingle(boosts, fit, boost);
  for (let j = 0; j < size; j++) {
    setSingle(
      values,
      row + j,
      getSingle(point, row + j) / boost - getSingle(next, past + size + j),
    );
  }
}
