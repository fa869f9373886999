// What can be done with a penalty that is a sum over blocks of columns: leave some out, or give each its own step.
import { sumOver, tabulate } from '../core/vector.js';
import { groupRows } from '../structures/index.js';
import { withinBounds } from './bounds.js';
import { withNorms } from './curved.js';
import { membersOf } from './group-norms.js';
import { lasso } from './lasso.js';
import { sparseQuadratic } from './quadratic.js';
import type { Curved, GroupNorms, ProximalPenalty } from './types.js';

/** Whether it has a lasso or group norms, and no other term that links two columns. */
export function isRestrictable({ dualNorms, separable, quadratic }: ProximalPenalty): boolean {
  const { differences, mean } = quadratic?.({ lambda1: 0, lambda2: 1 }) ?? {};
  const isSparse = separable?.some((factor) => factor > 0) ?? true;
  return Boolean(dualNorms) && isSparse && !differences && !mean;
}

export function restrictNorms(
  { lambda, groups, weights }: GroupNorms,
  columns: number[],
): GroupNorms {
  const places = new Int32Array(groups.columns).fill(-1);
  columns.forEach((column, at) => (places[column] = at));
  const [kept, members]: [number[], number[][]] = [[], []];
  for (let group = 0; group < groups.rows; group++) {
    for (let at = groups.starts[group]; at < groups.starts[group + 1]; at++) {
      const place = places[groups.indices[at]];
      if (place < 0) continue;
      if (kept.at(-1) !== group) members[kept.push(group) - 1] = [];
      members[kept.length - 1].push(place);
    }
  }
  return {
    lambda,
    groups: groupRows(members, columns.length),
    weights: tabulate(kept.length, (at) => weights[kept[at]]),
  };
}

/** Restricts the penalty to some columns, in ascending order, with all others held at 0. */
export function restrictPenalty(penalty: ProximalPenalty, columns: number[]): ProximalPenalty {
  const { curved, bounded, separable, quadratic } = penalty;
  const size = columns.length;
  const pick = (values: Float64Array): Float64Array => tabulate(size, (at) => values[columns[at]]);
  if (curved) {
    const norms = curved.norms.map((own) => restrictNorms(own, columns));
    return withNorms(restrictPenalty(curved.rest, columns), norms);
  }
  const coefficientWeights = pick(separable as Float64Array);
  const fusionWeights = quadratic && pick(quadratic({ lambda1: 0, lambda2: 1 }).diagonal);
  const free = fusionWeights
    ? sparseQuadratic({ size, coefficientWeights, fusionWeights })
    : lasso(coefficientWeights);
  if (!bounded) return free;
  return withinBounds(free, { lower: pick(bounded.lower), upper: pick(bounded.upper) });
}

/**
 * For a penalty that `isComposed`: gives the members of each group one step, by writing over `metric`. Returns
 * the penalty whose plain prox is this one's with those steps.
 */
export function inMetric(
  { curved, bounded }: ProximalPenalty,
  metric: Float64Array,
): ProximalPenalty {
  const { rest, norms } = curved as Curved;
  const [{ lambda, groups, weights }] = norms;
  const scaled = tabulate(groups.rows, (group) => {
    const members = membersOf(groups, group);
    const step = members.length / sumOver(members.length, (at) => 1 / metric[members[at]]);
    for (const at of members) metric[at] = step;
    return step * weights[group];
  });
  const factors = rest.separable as Float64Array;
  const free = lasso(tabulate(metric.length, (at) => metric[at] * factors[at]));
  const own = [{ lambda, groups, weights: scaled }];
  return withNorms(bounded ? withinBounds(free, bounded) : free, own);
}
