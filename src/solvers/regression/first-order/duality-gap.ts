// How far a fit is above its minimum, for the objective f + P with f smooth and P a sum of absolute values.
//
// A step β = prox(v) of length t gives the subgradient u = (v − β)/t, so P(β) = uᵀβ whatever P is.
// The residual e = −∇f(β) − u is (v′ − v)/t, where v′ is the gradient step from β. Then either
//  - P ≥ λ Σ cⱼ|βⱼ|: with ρ = max |eⱼ|/λcⱼ, the slopes over 1 + ρ are a feasible dual, whose gap is at
//    most ρP + |e|ᵀ|β| + ρ²f under the squared loss, and ρ(P + f) + |e|ᵀ|β| under any other; or
//  - f has curvature μ in every direction: the gap is at most ‖e‖²/2μ. |e|ᵀ|β| is added to that too,
//    since a held-out error moves with the first power of e.
// Under bounds, u also holds the force with which they push back. That cancels from both gaps, and is left out of uᵀβ.
import type { Problem } from '../types.js';

/** What the device has summed for one fit. Those of the coefficients carry a factor t for each e or P. */
export interface GapTerms {
  /** max |eⱼ|/cⱼ */
  largestResidual: number;
  /** |e|ᵀ|β| */
  weightedResiduals: number;
  squaredResiduals: number;
  /** `largestResidual` and `squaredResiduals` for the rounding error in e alone. */
  largestRounding: number;
  squaredRounding: number;
  /** uᵀβ */
  penalty: number;
  /** P(β) − uᵀβ, which only an inexact prox leaves. */
  slack: number;
  /** βᵀQβ, for the squared terms of the penalty. */
  squares: number;
  /** Σ wᵢ slopeᵢ */
  interceptSlope: number;
  /** Σ wᵢ slopeᵢ² */
  squaredSlopes: number;
}

/** What the host knows of a fit, in the units of the tensors. */
export interface GapScales {
  /** t */
  step: number;
  /** tλ, or 0 if some coefficient has no absolute term. */
  threshold: number;
  /** tμ */
  convexity: number;
}

/** Infinity if the penalty allows no bound. */
function relativeGap(
  terms: GapTerms,
  { step, threshold, convexity }: GapScales,
  { loss: { isQuadratic }, curvatureBound, design }: Problem,
): number {
  // Exact for the squared loss, and a lower bound for any other.
  const loss = (step * terms.squaredSlopes) / (2 * curvatureBound);
  const smooth = loss + Math.max(terms.squares, 0) / 2;
  const penalty = Math.max(terms.penalty + terms.slack, 0);
  const share = (part: number): number => part && part / (smooth + penalty);

  const excess = terms.largestResidual / threshold;
  const byShrinking = isQuadratic ? share(excess * penalty + excess ** 2 * smooth) : excess;
  const byConvexity = share(terms.squaredResiduals / (2 * convexity));
  // An intercept that is not solved exactly is taken to be within 1 of its best.
  const ofIntercept = isQuadratic || !design.intercept ? 0 : step * Math.abs(terms.interceptSlope);
  const gap =
    Math.min(threshold > 0 ? byShrinking : Infinity, convexity > 0 ? byConvexity : Infinity) +
    share(terms.weightedResiduals + Math.abs(terms.slack) + ofIntercept);
  return Number.isNaN(gap) ? Infinity : gap;
}

export interface Gap {
  /** A bound on the duality gap over the objective. */
  bound: number;
  /** The least bound that float32 rounding allows. */
  floor: number;
}

export function gapOf(terms: GapTerms, scales: GapScales, problem: Problem): Gap {
  const rounding = {
    ...terms,
    largestResidual: terms.largestRounding,
    squaredResiduals: terms.squaredRounding,
    weightedResiduals: 0,
    slack: 0,
    interceptSlope: 0,
  };
  return {
    bound: relativeGap(terms, scales, problem),
    floor: relativeGap(rounding, scales, problem),
  };
}
