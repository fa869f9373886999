// The passes over the working columns that make up a proximal gradient step. index.ts says what each gives.
import { get, getInt, getOr, set } from '../../linear-algebra/dense/vectors.as';
import { pullFromZero } from '../working-set/choose.as';

/** index.ts lays it out. The last five may be 0. */
class Columns {
  size: i32;
  count: i32;
  working: usize;
  coefficients: usize;
  next: usize;
  descent: usize;
  previousDescent: usize;
  move: usize;
  subgradient: usize;
  curvatures: usize;
  metric: usize;
  sums: usize;
  factors: usize;
  lower: usize;
  upper: usize;
  diagonal: usize;
  spike: usize;
}

export function descentCurvatures(header: usize, squaredNorms: usize, rowCurvature: f64): f64 {
  const columns = changetype<Columns>(header);
  const curvatures = columns.curvatures;
  let least: f64 = Infinity;
  let largest: f64 = 0;
  for (let j = 0; j < columns.size; j++) {
    const curvature = rowCurvature * get(squaredNorms, j);
    set(curvatures, j, curvature);
    if (curvature > 0 && curvature < least) least = curvature;
    if (curvature > largest) largest = curvature;
  }
  for (let j = 0; j < columns.size; j++) if (!(get(curvatures, j) > 0)) set(curvatures, j, least);
  return largest;
}

export function descentMetric(header: usize, stiffness: usize, multiple: f64): void {
  const columns = changetype<Columns>(header);
  for (let j = 0; j < columns.size; j++) {
    const own = getOr(stiffness, j, 0);
    set(
      columns.metric,
      j,
      1 / (own + (multiple > 0 ? multiple * own : get(columns.curvatures, j))),
    );
  }
}

export function descentLasso(header: usize): f64 {
  const columns = changetype<Columns>(header);
  let sum: f64 = 0;
  for (let index = 0; index < columns.count; index++) {
    const j = getInt(columns.working, index);
    sum += get(columns.factors, j) * abs(get(columns.coefficients, j));
  }
  return sum;
}

export function descentSquares(header: usize, x: usize): f64 {
  const columns = changetype<Columns>(header);
  let sum: f64 = 0;
  for (let index = 0; index < columns.count; index++) {
    const j = getInt(columns.working, index);
    sum += get(x, j) * (get(columns.diagonal, j) * get(x, j));
  }
  return sum;
}

export function descentPull(header: usize, sign: f64): void {
  const columns = changetype<Columns>(header);
  for (let index = 0; index < columns.count; index++) {
    const j = getInt(columns.working, index);
    const pull = get(columns.diagonal, j) * get(columns.coefficients, j);
    set(columns.descent, j, get(columns.descent, j) + sign * pull);
  }
}

export function descentShrink(header: usize, length: f64, lambda1: f64, along: f64): f64 {
  const columns = changetype<Columns>(header);
  const spike = columns.spike;
  let sum: f64 = 0;
  for (let index = 0; index < columns.count; index++) {
    const j = getInt(columns.working, index);
    const metric = get(columns.metric, j);
    const factor = get(columns.factors, j);
    const step = length * metric;
    let target = get(columns.coefficients, j) + step * get(columns.descent, j);
    if (spike) target -= metric * get(spike, j) * along;
    let size = abs(target) - step * lambda1 * factor;
    if (columns.lower)
      size = min(size, target > 0 ? get(columns.upper, j) : -get(columns.lower, j));
    set(columns.next, j, size > 0 ? copysign(size, target) : 0);
    if (size > 0) sum += factor * size;
  }
  return sum;
}

export function descentAlongSpike(header: usize): void {
  const columns = changetype<Columns>(header);
  let product: f64 = 0;
  let slope: f64 = 0;
  let distance: f64 = 0;
  for (let index = 0; index < columns.count; index++) {
    const j = getInt(columns.working, index);
    const next = get(columns.next, j);
    const change = next - get(columns.coefficients, j);
    if (change == 0) continue;
    const spike = get(columns.spike, j);
    const metric = get(columns.metric, j);
    product += spike * change;
    distance += (change * change) / metric;
    if (next != 0) slope += spike * spike * metric;
  }
  set(columns.sums, 0, product);
  set(columns.sums, 1, slope);
  set(columns.sums, 2, distance);
}

export function descentMove(header: usize): void {
  const columns = changetype<Columns>(header);
  let gain: f64 = 0;
  let distance: f64 = 0;
  let curving: f64 = 0;
  for (let index = 0; index < columns.count; index++) {
    const j = getInt(columns.working, index);
    const change = get(columns.next, j) - get(columns.coefficients, j);
    set(columns.move, j, change);
    gain += change * get(columns.descent, j);
    distance += (change * change) / get(columns.metric, j);
    curving += change * change * get(columns.curvatures, j);
  }
  set(columns.sums, 0, gain);
  set(columns.sums, 1, distance);
  set(columns.sums, 2, curving);
}

export function descentTurn(header: usize, length: f64, along: f64): f64 {
  const columns = changetype<Columns>(header);
  let turning: f64 = 0;
  let turnAlong: f64 = 0;
  let spikeCurvature: f64 = 1;
  for (let index = 0; index < columns.count; index++) {
    const j = getInt(columns.working, index);
    const turn = get(columns.previousDescent, j) - get(columns.descent, j);
    const move = get(columns.move, j);
    const metric = get(columns.metric, j);
    const spike = getOr(columns.spike, j, 0);
    set(columns.subgradient, j, turn - (move / metric + spike * along) / length);
    if (move == 0) continue;
    turning += turn * turn * metric;
    turnAlong += turn * spike * metric;
    spikeCurvature += spike * spike * metric;
  }
  return turning - (turnAlong * turnAlong) / spikeCurvature;
}

export function descentLassoSubgradient(header: usize, lambda1: f64): void {
  const columns = changetype<Columns>(header);
  for (let j = 0; j < columns.size; j++) {
    const value = get(columns.coefficients, j);
    const slope = value == 0 ? 0 : copysign(lambda1 * get(columns.factors, j), value);
    set(columns.subgradient, j, slope - get(columns.descent, j));
  }
}

export function descentExcess(
  header: usize,
  left: usize,
  lambda1: f64,
  share: f64,
  hasRidge: bool,
  curvature: f64,
  freeCurvature: f64,
  limit: f64,
): f64 {
  const columns = changetype<Columns>(header);
  const descent = columns.descent;
  const lower = columns.lower;
  const upper = columns.upper;
  let sum: f64 = 0;
  for (let index = 0; index < columns.count && sum <= limit; index++) {
    const j = getInt(columns.working, index);
    const threshold = lambda1 * getOr(columns.factors, j, 1);
    let size = abs(get(left ? left : columns.subgradient, j));
    if (!left) {
      if (get(columns.coefficients, j) == 0)
        size = inline.always(pullFromZero(descent, lower, upper, j)) - threshold;
      size -= share * threshold;
    }
    if (size <= 0) continue;
    const own = hasRidge ? get(columns.diagonal, j) : 0;
    const taken = own == 0 && threshold == 0 ? freeCurvature : curvature;
    sum += (size * size) / (own + taken * get(columns.curvatures, j));
  }
  return sum;
}
