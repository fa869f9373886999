// λ₁ Σ cⱼ|βⱼ| + λ₂ Σ eⱼ ||βⱼ₊₁| − |βⱼ||, and the convex penalties that lie above it.
//
// With dⱼ = eⱼ₋₁ + eⱼ, adding λ₂ Σ dⱼ|βⱼ| makes it convex (Yang and others). Taking that off again
// by its tangent λ₂ Σ dⱼsⱼβⱼ gives a convex bound, which is exact wherever β has the signs s.
import type { WasmFloat64 } from '../../kernels/runtime/wasm/array.js';
import type { Workspace } from '../../kernels/runtime/wasm/workspace.js';
import { restrictNorms } from './blockwise.js';
import { chainFusion } from './chain-fusion.js';
import { dropHeldClusters } from './clusters.js';
import { withNorms } from './curved.js';
import type { GroupNorms, ProximalPenalty } from './types.js';

/** λ₁ Σ factor·|β| + λ₂ Σ (positive·β⁺ + negative·β⁻ + edge·||βⱼ₊₁| − |βⱼ||) */
export interface MagnitudeTerms {
  factors: Float64Array;
  edges: Float64Array;
  positive: Float64Array;
  negative: Float64Array;
  /** Under `grouped`, these take the place of the factors. They too depend on magnitudes alone. */
  norms?: GroupNorms;
}

/** The terms of the convex upper bound for these signs, each −1, 0 or 1. */
export function boundTerms(
  { factors, edges, norms }: MagnitudeTerms,
  signs: Float64Array,
): MagnitudeTerms {
  const side = (sign: number): Float64Array =>
    edges.map((edge, at) => (edge + (at > 0 ? edges[at - 1] : 0)) * (1 - sign * signs[at]));
  return { factors, edges, norms, positive: side(1), negative: side(-1) };
}

/** The same terms on some columns, ascending, with the rest held at 0. */
export function restrictTerms(terms: MagnitudeTerms, columns: number[]): MagnitudeTerms {
  const { edges } = terms;
  const pick = (value: (column: number, at: number) => number): Float64Array =>
    Float64Array.from(columns, value);
  const isJoined = (at: number): boolean => columns[at + 1] === columns[at] + 1;
  const loose = pick(
    (column, at) =>
      (isJoined(at) ? 0 : edges[column]) + (isJoined(at - 1) ? 0 : (edges[column - 1] ?? 0)),
  );
  return {
    factors: pick((column) => terms.factors[column]),
    norms: terms.norms && restrictNorms(terms.norms, columns),
    edges: pick((column, at) => (isJoined(at) ? edges[column] : 0)),
    positive: pick((column, at) => terms.positive[column] + loose[at]),
    negative: pick((column, at) => terms.negative[column] + loose[at]),
  };
}

export function magnitudePenalty(terms: MagnitudeTerms, workspace: Workspace): ProximalPenalty {
  const rest = fusedMagnitudes(terms, workspace);
  return terms.norms ? withNorms(rest, [terms.norms]) : rest;
}

/** The prox is exact whether or not the terms are convex: each sign is chosen alone, and then the magnitudes fuse. */
function fusedMagnitudes(terms: MagnitudeTerms, workspace: Workspace): ProximalPenalty {
  const { factors, edges, positive, negative } = terms;
  const size = factors.length;
  const fusion = chainFusion(edges, workspace);
  const magnitudes = workspace.float64(size);
  const magnitudesOf = (coefficients: Float64Array): WasmFloat64 => {
    for (let at = 0; at < size; at++) magnitudes[at] = Math.abs(coefficients[at]);
    return magnitudes;
  };
  return {
    tiesMagnitudes: true,
    value(coefficients, { lambda1, lambda2 }) {
      let sum = lambda2 * fusion.value(magnitudesOf(coefficients));
      for (let at = 0; at < size; at++) {
        if (coefficients[at] === 0) continue;
        const side = coefficients[at] > 0 ? positive[at] : negative[at];
        sum += (lambda1 * factors[at] + lambda2 * side) * magnitudes[at];
      }
      return sum;
    },
    prox(point, { lambda1, lambda2 }, result) {
      for (let at = 0; at < size; at++) {
        const up = point[at] - lambda2 * positive[at];
        const down = -point[at] - lambda2 * negative[at];
        result[at] = up >= down ? 1 : -1;
        magnitudes[at] = Math.max(up, down) - lambda1 * factors[at];
      }
      fusion.prox(magnitudes, lambda2);
      for (let at = 0; at < size; at++)
        result[at] = magnitudes[at] > 0 ? result[at] * magnitudes[at] : 0;
    },
    label(coefficients, { lambda2 }, labels) {
      if (lambda2 === 0) labels.forEach((_, at) => (labels[at] = at));
      const count = lambda2 === 0 ? size : fusion.label(magnitudesOf(coefficients), labels);
      return dropHeldClusters(labels, count, (at) => coefficients[at] === 0);
    },
  };
}
