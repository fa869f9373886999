// A polyhedral penalty plus 2-norms of groups of coefficients:
//   the group lasso    λ₁ Σ cⱼ|βⱼ| + λ₂ Σ e_g √(size of g) ‖β_g‖₂
//   `grouped`          λ₁ Σ cⱼ‖(βⱼ of each class)‖₂ + the λ₂ term within each class
import type { WasmFloat64 } from '../../kernels/runtime/wasm/array.js';
import { tabulate } from '../core/vector.js';
import type { ExplicitMatrix } from '../structures/index.js';
import { allocateSparse } from '../structures/sparse.js';
import { clip, unbounded } from './bounds.js';
import { DualAscent } from './dual-ascent.js';
import { forEachGroup, groupDualNorm, membersOf, shrinkGroups, sumOfNorms } from './group-norms.js';
import { coefficientFactors, lasso } from './lasso.js';
import { dropClusters } from './clusters.js';
import type { Bounds, GroupNorms, Lambdas, PenaltySettings, ProximalPenalty } from './types.js';

function dualNormsOf(rest: ProximalPenalty, norms: GroupNorms): ProximalPenalty['dualNorms'] {
  const { separable: factors, dualNorms } = rest as Required<ProximalPenalty>;
  return (slopes, lambdas, coefficients) => {
    const sizes = dualNorms(slopes, lambdas, coefficients);
    const { groups } = norms;
    forEachGroup(norms, coefficients, lambdas, (group, strength, norm) => {
      const size =
        norm > 0
          ? Infinity
          : groupDualNorm(groups, group, slopes, strength, lambdas.lambda1, factors);
      for (let at = groups.starts[group]; at < groups.starts[group + 1]; at++)
        sizes[groups.indices[at]] = size;
    });
    return sizes;
  };
}

/** Marks the clusters that have a member in a penalised group at 0. */
function markEmptyGroups(
  { lambda, groups: { rows, starts, indices }, weights }: GroupNorms,
  x: Float64Array,
  lambdas: Lambdas,
  labels: Int32Array,
  marks: number[],
): void {
  const strength = lambdas[lambda];
  for (let group = 0; group < rows; group++) {
    let at = starts[group];
    while (at < starts[group + 1] && x[indices[at]] === 0) at++;
    if (at < starts[group + 1] || !(strength * weights[group] > 0)) continue;
    while (at-- > starts[group]) if (labels[indices[at]] >= 0) marks[labels[indices[at]]] = 1;
  }
}

/** `rest` may have bounds. It takes one set of norms, or two if it is separable. */
export function withNorms(
  rest: ProximalPenalty,
  norms: GroupNorms[],
  ascent = new DualAscent(),
): ProximalPenalty {
  // A lasso's prox keeps the signs, so one set of norms can simply follow it.
  const [following, crossing]: (GroupNorms | undefined)[] = rest.separable
    ? norms
    : [undefined, ...norms];
  const hasLasso = rest.separable?.some((factor) => factor > 0);
  const proxWithin = (
    bounds: Bounds | undefined,
    point: WasmFloat64,
    lambdas: Lambdas,
    result: WasmFloat64,
  ): void => {
    const isPlain = rest.separable && (lambdas.lambda1 === 0 || !hasLasso);
    const direct = (from: WasmFloat64, to: WasmFloat64): void => {
      if (bounds && !following) return rest.bounded?.proxWithin(bounds, from, lambdas, to);
      if (isPlain) to.set(from);
      else unbounded(rest).prox(from, lambdas, to);
      if (following) shrinkGroups(following, to, lambdas, bounds);
      if (bounds) clip(to, bounds);
    };
    if (crossing && lambdas[crossing.lambda] > 0)
      ascent.solve(direct, crossing, point, lambdas, result);
    else direct(point, result);
  };
  const tangentAscent = new DualAscent();

  return {
    tiesMagnitudes: rest.tiesMagnitudes,
    quadratic: rest.quadratic,
    bounded: rest.bounded && {
      ...rest.bounded,
      free: withNorms(rest.bounded.free, norms, new DualAscent(ascent.isInexact)),
      proxWithin,
    },
    value: (x, lambdas) =>
      norms.reduce((sum, own) => sum + sumOfNorms(own, x, lambdas), rest.value(x, lambdas)),
    prox: (point, lambdas, result) => proxWithin(rest.bounded, point, lambdas, result),
    dualNorms: crossing ? undefined : dualNormsOf(rest, norms[0]),
    label(x, lambdas, labels) {
      const marks = new Array<number>(rest.label(x, lambdas, labels)).fill(0);
      for (const own of norms) markEmptyGroups(own, x, lambdas, labels, marks);
      return dropClusters(labels, marks);
    },
    curved: {
      rest,
      norms,
      isComposed: !crossing,
      over: (other) => withNorms(other, norms),
      inexact: () => withNorms(rest, norms, new DualAscent(true)),
      tangent(x, lambdas, slopes) {
        const atZero = norms.map((own) => {
          const { starts, indices } = own.groups;
          const weights = own.weights.slice();
          forEachGroup(own, x, lambdas, (group, strength, norm) => {
            if (norm === 0) return;
            weights[group] = 0;
            for (let at = starts[group]; at < starts[group + 1]; at++)
              slopes[indices[at]] += strength * (x[indices[at]] / norm);
          });
          return { ...own, weights };
        });
        return withNorms(rest, atZero, tangentAscent);
      },
    },
  };
}

/** Each row of the structure lists a group. */
export function groupLasso(settings: PenaltySettings): ProximalPenalty {
  const groups = (settings.structure as ExplicitMatrix).matrix;
  const weights = tabulate(
    groups.rows,
    (at) => (settings.fusionWeights?.[at] ?? 1) * Math.sqrt(membersOf(groups, at).length),
  );
  return withNorms(lasso(coefficientFactors(settings)), [{ lambda: 'lambda2', groups, weights }]);
}

/** Each column's λ₁ terms in all classes or responses, joined in one norm. */
export function normsAcrossOutputs(settings: PenaltySettings): GroupNorms {
  const { size, outputs = 1 } = settings;
  const columns = size / outputs;
  const groups = allocateSparse(columns, size, size);
  for (let at = 0; at < size; at++)
    groups.indices[at] = (at % outputs) * columns + Math.floor(at / outputs);
  for (let column = 1; column <= columns; column++) groups.starts[column] = column * outputs;
  groups.values.fill(1);
  return { lambda: 'lambda1', groups, weights: coefficientFactors(settings).slice(0, columns) };
}

/** The penalty that `build` makes, with those norms in the place of its λ₁ terms. */
export function groupedAcrossOutputs(
  build: (settings: PenaltySettings) => ProximalPenalty,
  settings: PenaltySettings,
): ProximalPenalty {
  const within = build({ ...settings, coefficientWeights: new Float64Array(settings.size) });
  const norms = [...(within.curved?.norms ?? []), normsAcrossOutputs(settings)];
  return withNorms(within.curved?.rest ?? within, norms);
}
