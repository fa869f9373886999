// ISTA: β ← prox(β − ∇f(β)/L). FISTA takes that step from an extrapolated point, and restarts when
// the momentum points uphill.
import * as tf from '@tensorflow/tfjs-core';
import { Loop, type Step } from '../../../../kernels/runtime/loop.js';
import { download } from '../../../../kernels/runtime/transfer.js';
import { GAP_TERMS, sumGapTerms } from '../../../../kernels/tensor/regression/gap-terms/index.js';
import { accelerate, descend } from '../../../../kernels/tensor/regression/gradient-steps/index.js';
import { type Run, Scope } from '../../../core/run.js';
import { largestMagnitude } from '../../../core/vector.js';
import { quadraticBounds } from '../../../penalties/quadratic.js';
import type { Quadratic } from '../../../penalties/types.js';
import { scaleLambdas } from '../scale.js';
import { type FitSize, iterationsOf } from './batches.js';
import { boundedProx } from './bounded-prox.js';
import { type Gap, gapOf, type GapScales, type GapTerms } from './duality-gap.js';
import type { FirstOrderPenalty, Proxed, TensorPenalty, TensorProx } from './prox.js';
import type { Evaluation, LossBatch, Position, Reading, TensorLoss } from './tensor-loss.js';
import { tensorQuadratic } from './tensor-penalty.js';
import { takeRows, uploadPerFit } from './tensors.js';
import type { BatchedFit, BoundedProblems } from './types.js';

export interface DescentMethod extends Pick<FirstOrderPenalty, 'quadratic'> {
  loss: TensorLoss;
  penalty: TensorPenalty;
  /** 1/cⱼ, if every coefficient has an absolute term. */
  reciprocals?: tf.Tensor1D;
  bounded?: BoundedProblems;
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
  /** From the first step on. */
  memory?: Proxed['memory'];
  /** As the last measured step has left them: the terms of the gaps, and X̃β. */
  sums?: tf.Tensor2D;
  predictors?: tf.Tensor2D;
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

  async begin(): Promise<void> {
    const { fits, scope } = this;
    this.curvatures = await this.method.loss.curvatures(fits);
    const start = this.method.loss.start(fits, scope);
    const ages = uploadPerFit(
      fits.map(() => 0),
      scope,
    );
    this.prepare({ ...start, point: start.coefficients, ages });
    scope.release(start.coefficients);
  }

  /** Goes on with some of the fits alone, and frees what the others held. */
  keep(kept: number[]): void {
    const { coefficients, intercepts, point, ages, memory = [] } = this.loop.state;
    const spent = this.scope;
    this.scope = new Scope();
    let taken: tf.Tensor2D[];
    try {
      taken = takeRows([coefficients, intercepts, point, ages, ...memory], kept, this.scope);
    } finally {
      spent.dispose();
    }
    this.fits = kept.map((fit) => this.fits[fit]);
    this.curvatures = kept.map((fit) => this.curvatures[fit]);
    this.prepare({
      ...{ coefficients: taken[0], intercepts: taken[1], point: taken[2], ages: taken[3] },
      memory: taken.slice(4),
    });
    this.scope.release(...taken);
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
    const { size, run } = this.method;
    // The first step of an iterative prox is unlike the rest.
    const isFirst = count > 0 && !loop.state.memory;
    const repeated = iterationsOf(fits.length, size, count - Number(isFirst));
    if (isFirst) loop.once(step);
    await loop.repeat(step, repeated, () => run.checkpoint());
  }

  /** Uploads what is constant for these fits. */
  private prepare(start: State): void {
    const { fits, scope } = this;
    const { loss, penalty, quadratic, reciprocals, bounded } = this.method;
    const { coefficientUnit: unit, gradientUnit } = loss;
    const quadratics = quadratic && fits.map(({ lambdas }) => quadratic(lambdas));
    const stepSizes = this.curvatures.map((curvature, fit) => {
      const stiffness = quadratics ? largestMagnitude(quadraticBounds(quadratics[fit])) : 0;
      return 1 / (curvature + stiffness || 1);
    });
    const strengths = fits.map(({ lambdas }, fit) => scaleLambdas(lambdas, stepSizes[fit] / unit));
    this.prox = penalty.proxFor(strengths, scope);
    if (bounded) {
      const bounds = fits.map(({ problem }) => bounded.bounds[problem]);
      const batch = { bounds, strengths, unit, factors: penalty.factors, pull: bounded.pull };
      this.prox = boundedProx(this.prox, batch, scope);
    }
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

  /** The gradient step, and the part of it that the penalty's squares make. */
  private descendFrom(
    position: Position,
  ): Evaluation & { moved: tf.Tensor2D; pulled?: tf.Tensor2D } {
    const { coefficients: point } = position;
    const loss = this.batch.evaluate(position);
    const [moved] = descend({ point, gradient: loss.gradient, steps: this.steps }, {});
    const pulled = this.pull?.(point);
    return { ...loss, pulled, moved: pulled ? tf.sub(moved, pulled) : moved };
  }

  private advance(
    { coefficients: previous, point, ages, ...state }: State,
    isMeasured: boolean,
  ): { next: Position & Partial<State>; proxed: Proxed; descended: tf.Tensor2D } {
    const { moved, intercepts } = this.descendFrom({ ...state, coefficients: point });
    const proxed = this.prox.apply(moved, state.memory, isMeasured);
    const { result, memory } = proxed;
    const next = { coefficients: result, intercepts, point: result, memory };
    if (this.method.isAccelerated) {
      const [ahead, aged] = accelerate({ next: result, previous, point, ages }, {});
      Object.assign(next, { point: ahead, ages: aged });
    }
    return { next, proxed, descended: moved };
  }

  private readonly plainStep: Step<State> = (state) => this.advance(state, false).next;

  private readonly measuredStep: Step<State> = (state) => {
    const { next, proxed, descended } = this.advance(state, true);
    const { result, errors, unclipped, slack } = proxed;
    const {
      moved: descendedAgain,
      pulled,
      slopes,
      predictors,
      intercepts,
    } = this.descendFrom(next);
    const [sums] = sumGapTerms(
      {
        ...{ result, descended, errors, unclipped, slack, descendedAgain, pulled, slopes },
        ...{ weights: this.batch.weights, reciprocals: this.method.reciprocals },
      },
      {},
    );
    return { ...next, intercepts, sums, predictors };
  };
}
