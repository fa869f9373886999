// ISTA: β ← prox(β − ∇f(β)/L). FISTA takes that step from an extrapolated point, and restarts when
// the momentum points uphill.
import * as tf from '@tensorflow/tfjs-core';
import { accelerate, descend } from '../../../../kernels/tensor/regression/gradient-steps/index.js';
import { Scope } from '../../../core/run.js';
import { largestMagnitude } from '../../../core/vector.js';
import { quadraticBounds } from '../../../penalties/quadratic.js';
import type { Quadratic } from '../../../penalties/types.js';
import { scaleLambdas } from '../scale.js';
import { type Gap, gapOf, type GapScales } from './duality-gap.js';
import { readGapTerms, sumGapTerms } from './gap-terms.js';
import type { FirstOrderPenalty, Proxed, TensorProx } from './prox.js';
import type { Evaluation, LossBatch, Position, Reading, TensorLoss } from './tensor-loss.js';
import { tensorQuadratic } from './tensor-penalty.js';
import { takeRows, uploadPerFit, uploadVector } from './tensors.js';
import type { BatchedFit } from './types.js';

/** A factor c below this counts as none, so that e/c stays within float32. */
const SMALLEST_FACTOR = 1e-15;

export interface DescentMethod {
  loss: TensorLoss;
  penalty: FirstOrderPenalty;
  isAccelerated: boolean;
}

/** Each tensor has a row for each fit. */
interface State extends Position {
  /** Where the next step is taken from. */
  point: tf.Tensor2D;
  /** Iterations since the last restart. */
  ages: tf.Tensor2D;
  memory?: Proxed['memory'];
}

/** The least curvature of Q in any direction, or less. */
function leastCurvature({ diagonal, mean }: Quadratic): number {
  const least = diagonal.reduce((smallest, value) => Math.min(smallest, value));
  return Math.max(least - mean * diagonal.length, 0);
}

/** The iterates of a batch of fits. Dispose of it when done. */
export class Descent {
  private scope = new Scope();
  private curvatures!: number[];
  private state!: State;
  private batch!: LossBatch;
  private prox!: TensorProx;
  private pull?: (point: tf.Tensor2D) => tf.Tensor2D;
  private steps!: tf.Tensor2D;
  private reciprocals!: tf.Tensor1D;
  private scales!: GapScales[];
  /** Of the coefficients, as the last `stepAndMeasure` left them. */
  private predictors?: tf.Tensor2D;

  constructor(
    private readonly method: DescentMethod,
    private fits: BatchedFit[],
  ) {}

  async begin(): Promise<void> {
    const { fits, scope } = this;
    this.curvatures = await this.method.loss.curvatures(fits);
    const start = this.method.loss.start(fits, scope);
    const ages = uploadPerFit(
      fits.map(() => 0),
      scope,
    );
    this.state = { ...start, point: start.coefficients, ages };
    this.prepare();
  }

  /** Goes on with some of the fits alone, and frees what the others held. */
  keep(kept: number[]): void {
    const { coefficients, intercepts, point, ages, memory } = this.state;
    const spent = this.scope;
    this.scope = new Scope();
    const take = (rows: tf.Tensor2D): tf.Tensor2D => takeRows(rows, kept, this.scope);
    try {
      this.state = {
        coefficients: take(coefficients),
        intercepts: take(intercepts),
        point: take(point),
        ages: take(ages),
        memory: memory?.map(take),
      };
    } finally {
      spent.dispose();
    }
    this.fits = kept.map((fit) => this.fits[fit]);
    this.curvatures = kept.map((fit) => this.curvatures[fit]);
    this.prepare();
  }

  async step(): Promise<void> {
    this.scope.release((await this.advance(false)).descended);
  }

  /** Takes a step, and gives each fit's duality gap. */
  async stepAndMeasure(): Promise<Gap[]> {
    const { scope, reciprocals, batch } = this;
    const [problem] = this.method.loss.problems;
    const step = await this.advance(true);
    const [predictors, intercepts, sums] = scope.own(
      tf.tidy(() => {
        const { moved: descendedAgain, pulled, slopes, ...rest } = this.descendFrom(step.result);
        const again = { descendedAgain, pulled, slopes, weights: batch.weights, reciprocals };
        const terms = sumGapTerms({ ...step, ...again }, problem.design.intercept);
        return [rest.predictors, rest.intercepts, terms];
      }),
    );
    scope.release(step.descended, step.errors, step.slack, this.predictors, this.state.intercepts);
    this.predictors = predictors;
    this.state.intercepts = intercepts;
    const terms = await readGapTerms(sums);
    scope.release(sums);
    return terms.map((own, fit) => gapOf(own, this.scales[fit], problem));
  }

  /** All fits, or the chosen ones with their `linear`, which takes a `stepAndMeasure` just before. */
  async read(chosen?: number[]): Promise<Reading[]> {
    const { method, fits, state, scope } = this;
    if (!chosen) return method.loss.read(fits, state);
    const taken = [state.coefficients, state.intercepts, this.predictors as tf.Tensor2D].map(
      (rows) => takeRows(rows, chosen, scope),
    );
    const [coefficients, intercepts, predictors] = taken;
    const readings = await method.loss.read(
      chosen.map((fit) => fits[fit]),
      { coefficients, intercepts },
      predictors,
    );
    scope.release(...taken);
    return readings;
  }

  dispose(): void {
    this.scope.dispose();
  }

  /** Uploads what is constant for these fits. */
  private prepare(): void {
    const { fits, scope } = this;
    const { loss, penalty } = this.method;
    const { coefficientUnit, gradientUnit } = loss;
    const { quadratic } = penalty;
    const quadratics = quadratic && fits.map(({ lambdas }) => quadratic(lambdas));
    const stepSizes = this.curvatures.map((curvature, fit) => {
      const stiffness = quadratics ? largestMagnitude(quadraticBounds(quadratics[fit])) : 0;
      return 1 / (curvature + stiffness || 1);
    });
    const strengths = fits.map(({ lambdas }, fit) =>
      scaleLambdas(lambdas, stepSizes[fit] / coefficientUnit),
    );
    this.prox = penalty.proxFor(strengths, this.state.point.shape[1], scope);
    const { factors, thresholds } = this.prox;
    const bindsAll = factors.every((factor) => factor >= SMALLEST_FACTOR);
    this.scales = stepSizes.map((size, fit) => ({
      step: (size * gradientUnit) / coefficientUnit,
      threshold: bindsAll ? thresholds[fit] : 0,
      convexity: quadratics ? size * leastCurvature(quadratics[fit]) : 0,
    }));
    this.steps = uploadPerFit(
      this.scales.map(({ step }) => step),
      scope,
    );
    this.reciprocals = uploadVector(
      factors.map((factor) => (bindsAll ? 1 / factor : 0)),
      scope,
    );
    this.batch = loss.open(fits, scope);
    this.pull = quadratics && tensorQuadratic(quadratics, stepSizes, scope);
  }

  /** The gradient step, and the part of it that the penalty's squares make. Call it inside `tf.tidy`. */
  private descendFrom(
    point: tf.Tensor2D,
  ): Evaluation & { moved: tf.Tensor2D; pulled?: tf.Tensor2D } {
    const loss = this.batch.evaluate({ coefficients: point, intercepts: this.state.intercepts });
    const [moved] = descend({ point, gradient: loss.gradient, steps: this.steps }, {});
    const pulled = this.pull?.(point);
    return { ...loss, pulled, moved: pulled ? tf.sub(moved, pulled) : moved };
  }

  private async advance(isMeasured: boolean): Promise<Proxed & { descended: tf.Tensor2D }> {
    const { scope, state } = this;
    const { coefficients: previous, point, ages } = state;
    const [descended, intercepts] = scope.own(
      tf.tidy(() => {
        const { moved, intercepts } = this.descendFrom(point);
        return [moved, intercepts];
      }),
    );
    const proxed = await this.prox.apply(descended, state.memory, isMeasured);
    const { result: next, memory, errors, slack } = proxed;
    scope.own([next, ...(memory ?? []), errors ?? [], slack ?? []].flat());
    this.state = { coefficients: next, point: next, intercepts, ages, memory };
    if (this.method.isAccelerated) {
      [this.state.point, this.state.ages] = scope.own(
        accelerate({ next, previous, point, ages }, {}),
      );
      scope.release(ages);
    }
    scope.release(previous, point, state.intercepts, ...(state.memory ?? []));
    return { ...proxed, descended };
  }
}
