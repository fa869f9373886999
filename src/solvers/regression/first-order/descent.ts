// ISTA: β ← prox(β − ∇f(β)/L). FISTA takes that step from an extrapolated point, and restarts when
// the momentum points uphill.
//
// On the way to a gap, FISTA's step is s/L, with a boost s ≥ 1 that each fit adapts. P is a sum of absolute
// values, so prox_sP(v) = s · prox_P(v/s): a prox keeps its strengths, and works on values divided by s.
import * as tf from '@tensorflow/tfjs-core';
import { Loop, mapTensors, type Step, tensorsOf } from '../../../../kernels/runtime/loop.js';
import { download } from '../../../../kernels/runtime/transfer.js';
import { adaptiveStep } from '../../../../kernels/tensor/regression/adaptive-step/index.js';
import { GAP_TERMS, sumGapTerms } from '../../../../kernels/tensor/regression/gap-terms/index.js';
import { accelerate, descend } from '../../../../kernels/tensor/regression/gradient-steps/index.js';
import { type Run, Scope } from '../../../core/run.js';
import { largestMagnitude } from '../../../core/vector.js';
import { quadraticBounds, ridgeOf } from '../../../linear-algebra/quadratic.js';
import type { Bounds, Quadratic } from '../../../penalties/types.js';
import { scaleLambdas } from '../scale.js';
import { type FitSize, iterationsOf } from './batches.js';
import { boundedProx } from './bounded-prox.js';
import { type Gap, gapOf, type GapScales, type GapTerms } from './duality-gap.js';
import type { FirstOrderPenalty, Proxed, TensorPenalty, TensorProx } from './prox.js';
import type { Evaluation, LossBatch, Position, Reading, TensorLoss } from './tensor-loss.js';
import { tensorQuadratic } from './tensor-penalty.js';
import { takeRows, uploadPerFit } from './tensors.js';
import type { BatchedFit } from './types.js';

export interface DescentMethod extends Pick<FirstOrderPenalty, 'quadratic'> {
  loss: TensorLoss;
  penalty: TensorPenalty;
  /** 1/cⱼ, if every coefficient has an absolute term. */
  reciprocals?: tf.Tensor1D;
  /** For each problem, in its own scales. */
  bounds?: Bounds[];
  isAccelerated: boolean;
  size: FitSize;
  run: Run;
}

/** Each tensor has a row for each fit. */
interface State extends Position {
  /** Where the next step is taken from. */
  point: tf.Tensor2D;
  /** Iterations since the last restart. */
  ages: tf.Tensor2D;
  /** For `adaptiveStep`, if the steps adapt. */
  trail?: tf.Tensor2D;
  /** The prox's state, from the first step on. */
  memory?: Proxed['memory'];
  /** As the last measured step has left them: the terms of the gaps, and X̃β. */
  sums?: tf.Tensor2D;
  predictors?: tf.Tensor2D;
}

/** A step, with what went into its prox and what came out, both divided by the `boosts`. */
interface Advance {
  next: Position & Partial<State>;
  descended: tf.Tensor2D;
  proxed: Proxed;
  boosts?: tf.Tensor2D;
}

/** A lower bound on the curvature of Q in any direction. */
const leastCurvature = (quadratic: Quadratic): number =>
  ridgeOf(quadratic).reduce((least, value) => Math.min(least, value));

/** The iterates of a batch of fits. Dispose of it when done. */
export class Descent {
  private scope = new Scope();
  private curvatures!: number[];
  private loop!: Loop<State>;
  private batch!: LossBatch;
  private prox!: TensorProx;
  private pull?: (point: tf.Tensor2D) => tf.Tensor2D;
  private steps!: tf.Tensor2D;
  private scales!: GapScales[];

  constructor(
    private readonly method: DescentMethod,
    private fits: BatchedFit[],
  ) {}

  async begin(isAdaptive: boolean): Promise<void> {
    const { fits, scope } = this;
    this.curvatures = await this.method.loss.curvatures(fits);
    const start = this.method.loss.start(fits, scope);
    const ages = uploadPerFit(
      fits.map(() => 0),
      scope,
    );
    const width = 2 * this.method.size.columns + 1;
    const trail = isAdaptive ? scope.own(tf.fill<tf.Rank.R2>([fits.length, width], 0)) : undefined;
    this.prepare({ ...start, point: start.coefficients, ages, trail });
    scope.release(start.coefficients, trail);
  }

  /** Goes on with some of the fits alone, and frees what the others held. */
  keep(kept: number[]): void {
    const state: State = { ...this.loop.state, sums: undefined, predictors: undefined };
    const spent = this.scope;
    this.scope = new Scope();
    let taken: State;
    try {
      taken = mapTensors(state, (tensors) => takeRows(tensors as tf.Tensor2D[], kept, this.scope));
    } finally {
      spent.dispose();
    }
    this.fits = kept.map((fit) => this.fits[fit]);
    this.curvatures = kept.map((fit) => this.curvatures[fit]);
    this.prepare(taken);
    this.scope.release(...tensorsOf(taken));
  }

  step(count: number): Promise<void> {
    return this.repeat(this.plainStep, count);
  }

  /** Takes a step, and gives each fit's duality gap. */
  async stepAndMeasure(): Promise<Gap[]> {
    const { scope, loop } = this;
    const [problem] = this.method.loss.problems;
    await this.repeat(this.measuredStep, 1);
    const [sums] = scope.own(loop.copy(loop.state.sums as tf.Tensor2D));
    const gaps = await download(sums, (read) =>
      this.scales.map((scales, fit) => {
        const terms = {} as GapTerms;
        GAP_TERMS.forEach((name, at) => (terms[name] = read[fit * GAP_TERMS.length + at]));
        return gapOf(terms, scales, problem);
      }),
    );
    scope.release(sums);
    return gaps;
  }

  /** All fits, or the chosen ones with their `linear`, which takes a `stepAndMeasure` just before. */
  async read(chosen?: number[]): Promise<Reading[]> {
    const { method, fits, loop, scope } = this;
    const { coefficients, intercepts, predictors } = loop.state;
    const parts = [coefficients, intercepts, ...(chosen ? [predictors as tf.Tensor2D] : [])];
    const isSome = chosen && chosen.length < fits.length;
    const taken = isSome ? takeRows(parts, chosen, scope) : scope.own(loop.copy(...parts));
    const readings = await method.loss.read(
      chosen?.map((fit) => fits[fit]) ?? fits,
      { coefficients: taken[0], intercepts: taken[1] },
      taken[2],
    );
    scope.release(...taken);
    return readings;
  }

  dispose(): void {
    this.scope.dispose();
  }

  private async repeat(step: Step<State>, count: number): Promise<void> {
    const { loop, fits } = this;
    const { size, run, penalty } = this.method;
    // An iterative prox has no memory at its first step, so that step cannot be replayed like the
    // rest.
    const isFirst = count > 0 && !loop.state.memory && penalty.kind !== 'separable';
    const repeated = iterationsOf(fits.length, size, count - Number(isFirst));
    if (isFirst) loop.once(step);
    await loop.repeat(step, repeated, () => run.checkpoint());
  }

  /** Uploads what is constant for these fits. */
  private prepare(start: State): void {
    const { fits, scope } = this;
    const { loss, penalty, quadratic, reciprocals, bounds } = this.method;
    const { coefficientUnit: unit, gradientUnit } = loss;
    const quadratics = quadratic && fits.map(({ lambdas }) => quadratic(lambdas));
    const stepSizes = this.curvatures.map((curvature, fit) => {
      const stiffness = quadratics ? largestMagnitude(quadraticBounds(quadratics[fit])) : 0;
      return 1 / (curvature + stiffness || 1);
    });
    const strengths = fits.map(({ lambdas }, fit) => scaleLambdas(lambdas, stepSizes[fit] / unit));
    const ownBounds = bounds && fits.map(({ problem }) => bounds[problem]);
    this.prox = ownBounds
      ? boundedProx(penalty, { bounds: ownBounds, strengths, unit }, scope)
      : penalty.proxFor(strengths, scope);
    this.scales = stepSizes.map((size, fit) => ({
      step: (size * gradientUnit) / unit,
      threshold: reciprocals ? this.prox.thresholds[fit] : 0,
      convexity: quadratics ? size * leastCurvature(quadratics[fit]) : 0,
    }));
    this.steps = uploadPerFit(
      this.scales.map(({ step }) => step),
      scope,
    );
    this.batch = loss.open(fits, scope);
    this.pull = quadratics && tensorQuadratic(quadratics, stepSizes, scope);
    const loop = (this.loop = new Loop(start));
    scope.onDispose(() => loop.dispose());
  }

  /** The loss's gradient, and the quadratic penalty's part in a step of length 1/L. */
  private evaluate(position: Position): Evaluation & { pulled?: tf.Tensor2D } {
    return { ...this.batch.evaluate(position), pulled: this.pull?.(position.coefficients) };
  }

  private safeStep(point: tf.Tensor2D, gradient: tf.Tensor2D, pulled?: tf.Tensor2D): tf.Tensor2D {
    const [moved] = descend({ point, gradient, steps: this.steps }, {});
    return pulled ? tf.sub(moved, pulled) : moved;
  }

  private advance(state: State, isMeasured: boolean): Advance {
    const { coefficients: previous, point, ages } = state;
    const { gradient, pulled, intercepts } = this.evaluate({ ...state, coefficients: point });
    const [descended, trail, boosts] = state.trail
      ? adaptiveStep({ point, gradient, pulled, steps: this.steps, trail: state.trail }, {})
      : [this.safeStep(point, gradient, pulled)];
    const proxed = this.prox.apply(descended, { memory: state.memory, isMeasured, boosts });
    const coefficients = boosts ? tf.mul<tf.Tensor2D>(proxed.result, boosts) : proxed.result;
    const [ahead, aged] = this.method.isAccelerated
      ? accelerate({ next: coefficients, previous, point, ages }, {})
      : [coefficients];
    const next = {
      coefficients,
      intercepts,
      point: ahead,
      ages: aged,
      trail,
      memory: proxed.memory,
    };
    return { next, proxed, descended, boosts };
  }

  private readonly plainStep: Step<State> = (state) => {
    const { next } = this.advance(state, false);
    // Under the squared loss every step finds the intercepts exactly, wherever they start.
    return this.method.loss.problems[0].loss.isQuadratic
      ? { ...next, intercepts: undefined }
      : next;
  };

  /** A subgradient is the same at any multiple of a point, so the gap needs the boost for its slack alone. */
  private readonly measuredStep: Step<State> = (state) => {
    const { next, proxed, descended, boosts } = this.advance(state, true);
    const { result, errors, unclipped = result, slack } = proxed;
    const { gradient, pulled, slopes, predictors, intercepts } = this.evaluate(next);
    const boosted = slack && boosts ? tf.mul<tf.Tensor2D>(slack, boosts) : slack;
    const imbalance = this.batch.imbalance?.(slopes);
    const [sums] = sumGapTerms(
      {
        ...{ result: next.coefficients, descended, errors, unclipped, pulled, slopes },
        descendedAgain: this.safeStep(result, gradient, pulled),
        // The gap allows for the classes' intercepts through the slack, as duality-gap.ts allows
        // for a single one.
        slack: imbalance
          ? tf.add<tf.Tensor2D>(tf.mul(imbalance, this.steps), boosted ? tf.abs(boosted) : 0)
          : boosted,
        ...{ weights: this.batch.weights, reciprocals: this.method.reciprocals },
      },
      {},
    );
    return { ...next, intercepts, sums, predictors };
  };
}
