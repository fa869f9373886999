// Mehrotra's predictor–corrector method, for a quadratic plus the terms of some barriers. Signals and
// regression each bring their own Newton system, and their own exact solve on the terms that vanish.
import type { Barrier } from '../../../kernels/host/interior-point/barrier/index.js';

/**
 * The share of the way to the boundary that a step may go. Going nearer saves a few steps, but can
 * end further from the minimum.
 */
const STEP_SHARE = 0.99;
/**
 * A term stays non-zero if the predictor step uses up more than this share of a slack. In the limit
 * it uses all (non-zero), none (zero), or half (only just zero), so the cut lies between half and
 * all.
 */
const USED_UP = 0.7;

/**
 * Solves the Newton system once each barrier has its target from `aim`, and passes the solution to
 * each barrier's `follow`.
 */
export type FindStep = (isPredictor: boolean) => void;

export class InteriorPoint {
  constructor(
    private readonly barriers: Barrier[],
    private readonly findStep: FindStep,
  ) {}

  /** The duality gap, if the iterate is stationary. */
  get gap(): number {
    return this.total(({ gap }) => gap);
  }

  /** Finds the predictor (affine-scaling) step, which aims at a gap of 0. */
  predict(): void {
    for (const barrier of this.barriers) barrier.aim(0);
    this.findStep(true);
  }

  /**
   * After `predict`, finds the corrector step, aiming at a gap of at least `leastGap`. Returns its
   * length, or 0 if rounding has made it unusable.
   */
  correct(leastGap: number): number {
    const { gap } = this;
    const curvature = (): number => this.total((barrier) => barrier.curvature);
    const trial = this.stepWithin(1);
    const shrinkage = 1 - trial + (trial ** 2 * curvature()) / gap;
    const target = Math.min(Math.max(shrinkage ** 3 * gap, leastGap), gap);
    const mu = target / this.total(({ count }) => 2 * count);
    for (const barrier of this.barriers) barrier.aim(mu);
    this.findStep(false);
    return (Number.isFinite(curvature()) && this.stepWithin(STEP_SHARE)) || 0;
  }

  advance(step: number): void {
    for (const barrier of this.barriers) barrier.advance(step);
  }

  private stepWithin(share: number): number {
    return Math.min(1, ...this.barriers.map(({ longestStep }) => share * longestStep));
  }

  private total(value: (barrier: Barrier) => number): number {
    return this.barriers.reduce((sum, barrier) => sum + value(barrier), 0);
  }
}

/**
 * After `predict`: the sign that a term is converging to, by a test that does not depend on its
 * scale.
 */
export function limitingSign(barrier: Barrier, index: number): number {
  const change = barrier.dualChanges[index];
  const side = change > 0 ? 1 : -1;
  return Math.abs(change) > USED_UP * barrier.slack(index, side) ? side : 0;
}
