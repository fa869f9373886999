import { at, get, getOr, set } from '../../linear-algebra/dense/vectors.as';
import { boundAt } from './segment.as';
import { solveTotalVariation, totalVariationScratch } from './solve.as';

export function totalVariationScratchLength(count: i32): i32 {
  return totalVariationScratch(count);
}

export function totalVariation(
  input: usize,
  output: usize,
  count: i32,
  lambda: f64,
  edgeWeights: usize,
  weights: usize,
  scratch: usize,
): void {
  solveTotalVariation(input, output, count, lambda, edgeWeights, weights, scratch);
}

/** Solves a piece of a longer signal, given the duals on the edges at either end. */
function solvePiece(
  input: usize,
  output: usize,
  count: i32,
  lambda: f64,
  leftDual: f64,
  rightDual: f64,
  scratch: usize,
): void {
  memory.copy(output, input, (<usize>count) << 3);
  set(output, 0, get(output, 0) - leftDual);
  set(output, count - 1, get(output, count - 1) + rightDual);
  solveTotalVariation(output, output, count, lambda, 0, 0, scratch);
}

/**
 * Looks in a window of a signal for a step that its solution is sure to have. Whatever lies outside,
 * the solution is between those with both ends pulled up and both pulled down, so it steps wherever
 * these leave no common level. Returns the index after the step, negated for a fall, or 0.
 * `scratch` needs 2·count values more than the solver's.
 */
export function findSureStep(window: usize, count: i32, lambda: f64, scratch: usize): i32 {
  const highest = scratch;
  const lowest = at(highest, count);
  const rest = at(lowest, count);
  solvePiece(window, highest, count, lambda, -lambda, lambda, rest);
  solvePiece(window, lowest, count, lambda, lambda, -lambda, rest);
  for (let index = 1; index < count; index++) {
    const rounding = 64 * f64.EPSILON * (abs(get(highest, index)) + lambda);
    if (get(lowest, index) - get(highest, index - 1) > rounding) return index;
    if (get(lowest, index - 1) - get(highest, index) > rounding) return -index;
  }
  return 0;
}

/**
 * Solves the piece between seams[task] and the next, each a pair (index, dual on the edge before it),
 * and writes a pair to `measures`: its share of the objective, and of the duality gap. A signal with
 * weights of either kind must be a single piece.
 */
export function totalVariationPiece(
  task: i32,
  _thread: i32,
  input: usize,
  output: usize,
  lambda: f64,
  edgeWeights: usize,
  weights: usize,
  seams: usize,
  scratch: usize,
  measures: usize,
): void {
  const start = <i32>get(seams, 2 * task);
  const count = <i32>get(seams, 2 * task + 2) - start;
  const leftDual = get(seams, 2 * task + 1);
  const rightDual = get(seams, 2 * task + 3);
  const y = at(input, start);
  const x = at(output, start);
  scratch = at(scratch, totalVariationScratch(start - <i32>get(seams, 0) + task - 1));
  if (edgeWeights || weights)
    solveTotalVariation(y, x, count, lambda, edgeWeights, weights, scratch);
  else solvePiece(y, x, count, lambda, leftDual, rightDual, scratch);

  // Duals at their bounds on the steps, and summed in between, leave only this mismatch in the gap.
  let objective: f64 = 0;
  let gap: f64 = 0;
  let dual = leftDual;
  for (let index = 0; index < count; index++) {
    const weight = getOr(weights, index, 1);
    const residual = get(x, index) - get(y, index);
    objective += 0.5 * weight * residual * residual;
    dual += weight * residual;
    let feasible = rightDual;
    if (index < count - 1) {
      const step = get(x, index + 1) - get(x, index);
      const bound = inline.always(boundAt(lambda, edgeWeights, index));
      if (step == 0 && abs(dual) <= bound) continue;
      objective += bound * abs(step);
      feasible = copysign(bound, step == 0 ? dual : step);
    }
    gap += (0.5 * (dual - feasible) * (dual - feasible)) / weight;
    dual = feasible;
  }
  set(measures, 2 * task, objective);
  set(measures, 2 * task + 1, gap);
}
