import { TINY } from '../common/rows.as';
import { relaxed } from '../common/splits.as';

function poissonProx(state: v128, observed: v128, weight: v128): v128 {
  const zero = f32x4.splat(0);
  const excess = f32x4.sub(state, weight);
  const twice = f32x4.mul(f32x4.add(weight, weight), observed);
  const square = f32x4.add(f32x4.mul(excess, excess), f32x4.add(twice, twice));
  const sum = f32x4.add(f32x4.abs(excess), f32x4.sqrt(square));
  const small = f32x4.div(twice, f32x4.add(sum, f32x4.splat(TINY)));
  const root = v128.bitselect(f32x4.mul(sum, f32x4.splat(0.5)), small, f32x4.gt(excess, zero));
  return v128.bitselect(root, state, f32x4.gt(weight, zero));
}

/** The last task may write three floats past `count`, into the blocks' padding. */
export function stepSplitValues(
  task: i32,
  _thread: i32,
  perTask: i32,
  count: i32,
  state: usize,
  reflection: usize,
  mapped: usize,
  observed: usize,
  weights: usize,
  nextState: usize,
  nextReflection: usize,
  relaxation: f32,
  weight: f32,
  isPoisson: bool,
  ceiling: f32,
  lowest: f32,
): void {
  const end = (<usize>min((task + 1) * perTask, count)) << 2;
  let offset = (<usize>task * perTask) << 2;
  do {
    const moved = inline.always(
      relaxed(
        state + offset,
        reflection + offset,
        v128.load(mapped + offset),
        f32x4.splat(relaxation),
      ),
    );
    let prox = moved;
    if (observed) {
      const y = v128.load(observed + offset);
      let own = f32x4.splat(weight);
      if (weights) own = f32x4.mul(own, v128.load(weights + offset));
      prox = isPoisson
        ? inline.always(poissonProx(moved, y, own))
        : f32x4.div(f32x4.add(moved, f32x4.mul(own, y)), f32x4.add(own, f32x4.splat(1)));
      prox = v128.bitselect(prox, f32x4.pmax(prox, moved), f32x4.lt(y, f32x4.splat(ceiling)));
    }
    prox = f32x4.pmax(prox, f32x4.splat(lowest));
    v128.store(nextState + offset, moved);
    v128.store(nextReflection + offset, f32x4.sub(f32x4.add(prox, prox), moved));
  } while ((offset += 16) < end);
}
