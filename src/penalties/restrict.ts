// A penalty that is a sum over blocks, on some of its columns. All others are held at 0.
import { tabulate } from '../core/vector.js';
import { groupRows } from '../structures/index.js';
import { withinBounds } from './bounds.js';
import { withNorms } from './curved.js';
import { lasso } from './lasso.js';
import { sparseQuadratic } from './quadratic.js';
import type { GroupNorms, ProximalPenalty } from './types.js';

/** Whether it has a lasso or group norms, and no other term that links two columns. */
export function isRestrictable({ dualNorms, separable, quadratic }: ProximalPenalty): boolean {
  const { differences, mean } = quadratic?.({ lambda1: 0, lambda2: 1 }) ?? {};
  const isSparse = separable?.some((factor) => factor > 0) ?? true;
  return Boolean(dualNorms) && isSparse && !differences && !mean;
}

function restrictNorms({ lambda, groups, weights }: GroupNorms, columns: number[]): GroupNorms {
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

/** `columns` ascend. */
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
  return withinBounds(free, { lower: pick(bounded.lower), upper: pick(bounded.upper) }, 0);
}
