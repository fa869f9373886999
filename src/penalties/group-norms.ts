// λ Σ w_g‖β_g‖₂, over groups that share no coefficient.
import type { SparseMatrix } from '../structures/index.js';
import type { Bounds, GroupNorms, Lambdas } from './types.js';

export function normOf({ starts, indices }: SparseMatrix, group: number, x: Float64Array): number {
  let squares = 0;
  for (let at = starts[group]; at < starts[group + 1]; at++) squares += x[indices[at]] ** 2;
  return Math.sqrt(squares);
}

export const membersOf = ({ starts, indices }: SparseMatrix, group: number): Int32Array =>
  indices.subarray(starts[group], starts[group + 1]);

export function sumOfNorms(norms: GroupNorms, x: Float64Array, lambdas: Lambdas): number {
  const { lambda, groups, weights } = norms;
  let sum = 0;
  for (let at = 0; at < groups.rows; at++) sum += weights[at] * normOf(groups, at, x);
  return lambdas[lambda] * sum;
}

/** Calls `visit` with each group that is penalised, its factor λw and its norm at x. */
export function forEachGroup(
  { lambda, groups, weights }: GroupNorms,
  x: Float64Array,
  lambdas: Lambdas,
  visit: (group: number, strength: number, norm: number) => void,
): void {
  const common = lambdas[lambda];
  for (let group = 0; group < groups.rows; group++) {
    const strength = common * weights[group];
    if (strength > 0) visit(group, strength, normOf(groups, group, x));
  }
}

/** Within bounds a group's prox is clip(s · values), where s = ‖prox‖ / (‖prox‖ + strength). This bisects for s. */
function shareWithin(
  { lower, upper }: Bounds,
  members: Int32Array,
  values: Float64Array,
  strength: number,
): number {
  const normOverShare = (share: number): number => {
    let squares = 0;
    for (const at of members) {
      const limit = Math.abs(values[at] > 0 ? upper[at] : lower[at]);
      squares += Math.min(Math.abs(values[at]), limit && limit / share) ** 2;
    }
    return Math.sqrt(squares);
  };
  let high = 1 - strength / normOverShare(0);
  if (!(high > 0)) return 0;
  if (normOverShare(high) === normOverShare(0)) return high;
  for (let low = 0, middle = high / 2; middle > low && middle < high; middle = (low + high) / 2) {
    if ((1 - middle) * normOverShare(middle) > strength) low = middle;
    else high = middle;
  }
  return high;
}

/** Writes the prox over `values`. With bounds, the caller must then clip it. */
export function shrinkGroups(
  norms: GroupNorms,
  values: Float64Array,
  lambdas: Lambdas,
  bounds?: Bounds,
): void {
  const { starts, indices } = norms.groups;
  forEachGroup(norms, values, lambdas, (group, strength, norm) => {
    let share = norm > strength ? (norm - strength) / norm : 0;
    if (bounds && share > 0)
      share = shareWithin(bounds, membersOf(norms.groups, group), values, strength);
    // Adding 0 turns −0 into 0.
    for (let at = starts[group]; at < starts[group + 1]; at++)
      values[indices[at]] = share * values[indices[at]] + 0;
  });
}

/**
 * The dual norm of strength · ‖β‖₂ + Σ thresholdⱼ|βⱼ| on one group: the t at which slopes that are shrunk by t
 * thresholds have the length t · strength. Their length is convex in t, so Newton's steps rise to it.
 */
export function groupDualNorm(
  { starts, indices }: SparseMatrix,
  group: number,
  slopes: Float64Array,
  strength: number,
  lambda1: number,
  factors: Float64Array,
): number {
  for (let t = 0; ;) {
    let squares = 0;
    let falling = 0;
    for (let at = starts[group]; at < starts[group + 1]; at++) {
      const threshold = lambda1 * factors[indices[at]];
      const left = Math.max(Math.abs(slopes[indices[at]]) - t * threshold, 0);
      squares += left * left;
      falling += left * threshold;
    }
    const length = Math.sqrt(squares);
    const rise = (length - t * strength) / (strength + falling / length);
    if (!(rise > 0)) return t;
    t += rise;
    // Newton's method converges quadratically, so the error left is about the square of this step.
    if (falling === 0 || rise < Math.sqrt(Number.EPSILON) * t) return t;
  }
}
