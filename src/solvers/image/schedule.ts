// When to measure the gap next, and how many of the sweeps until then need full precision.
import { roughUnit } from '../../../kernels/tensor/image/sweeps/index.js';
import type { PlanePenalty } from '../../../kernels/tensor/image/common/model.js';

export interface Check {
  iterations: number;
  gap: number;
  objectivePerPixel: number;
}

export interface Stage {
  /** The sweep count at which it ends. */
  end: number;
  /** The gap that it should reach. */
  expectedGap: number;
}

/** On photographs the gap falls as this power of the sweep count. */
const USUAL_POWER = 2.5;
/** With λ under this many rough units, rounding would swamp the dual. */
const FEWEST_UNITS = 50;

/** Aims just past the tolerance, or as far towards it as the checks so far can be trusted. */
export function nextStage(checks: Check[], tolerance: number): Stage {
  const [last, before] = [checks.at(-1), checks.at(-2)];
  if (!last) return { end: Math.ceil(1.6 * Math.max(tolerance, 1e-6) ** -0.25), expectedGap: 1 };

  const { iterations, gap } = last;
  const seen = before && Math.log(before.gap / gap) / Math.log(iterations / before.iterations);
  const power = Math.min(Math.max(seen ?? USUAL_POWER, 1.7), 4);
  const growth = Math.min(1.05 * (gap / tolerance) ** (1 / power), iterations < 50 ? 5 : 2.5);
  const end = Math.ceil(Math.max(iterations * growth, iterations * 1.08 + 2));
  return { end, expectedGap: Math.max(gap * (iterations / end) ** power, tolerance) };
}

export function allowsRoughSweeps({ method, lambda, sparsity }: PlanePenalty): boolean {
  return method === 'tv' && sparsity === 0 && lambda > FEWEST_UNITS * roughUnit(lambda);
}

/**
 * Rough sweeps leave a ripple of about a unit in x, which costs λ a pixel for each unit, and n sweeps
 * in full precision divide that by about n. Returns how many bring it below the expected gap.
 */
export function preciseSweeps(
  penalty: PlanePenalty,
  last: Check | undefined,
  { expectedGap }: Stage,
): number {
  if (!allowsRoughSweeps(penalty)) return Infinity;
  if (!last) return 0;
  const ripple = (penalty.lambda * roughUnit(penalty.lambda)) / last.objectivePerPixel;
  return Math.floor((0.7 * ripple) / expectedGap);
}
