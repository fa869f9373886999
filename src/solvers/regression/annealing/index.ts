// She's accelerated annealing ("Sparse regression with exact clustering", section 4.3).
// With H = (TᵀT)⁻¹Tᵀ and an inverse temperature k, an iteration is
//   ξ ← (1 − ω)ξ + ω(Tβ − Hᵀ∇loss(β)/k²),  γ ← shrink(ξ, λ/k²),  β ← Hγ.
// At a fixed k it stops O(1/k²) short of the optimum, so k doubles whenever β has all but stopped.
import * as tf from '@tensorflow/tfjs-core';
import { Loop, type Step } from '../../../../kernels/runtime/loop.js';
import { download } from '../../../../kernels/runtime/transfer.js';
import { type Run, type Scope, withScope } from '../../../core/run.js';
import { tabulate } from '../../../core/vector.js';
import { coefficientFactors } from '../../../penalties/lasso.js';
import type { Bounds, PenaltySettings } from '../../../penalties/types.js';
import { type FitSize, inBatches, iterationsOf } from '../first-order/batches.js';
import { uploadClip } from '../first-order/bounded-prox.js';
import type { ExactProx } from '../first-order/composed-prox.js';
import { type LossBatch, type Position, TensorLoss } from '../first-order/tensor-loss.js';
import { uploadPerFit, uploadRows } from '../first-order/tensors.js';
import type { BatchedFit, FirstOrderFit, FirstOrderMethod } from '../first-order/types.js';
import type { Estimator, Problem, SolverContext } from '../types.js';
import { Extrapolation } from './extrapolate.js';
import { checkAnnealingSize, type SparsityMatrix, sparsityMatrix } from './sparsity-matrix.js';

/** ω. The paper finds 2 fastest, but ξ does not converge there, so this stays a little below. */
const RELAXATION = 1.8;
/**
 * The default `maxIterations`, which also sets the speed of cooling: more iterations cool more
 * slowly, and end nearer the optimum.
 */
const DEFAULT_ITERATIONS = 2000;
/**
 * Iterations between two readbacks. Each readback stalls the device, but rare ones overshoot a
 * stage's end.
 */
const ITERATIONS_PER_READBACK = 20;
/** Cooling ends where ‖γ − Tβ‖ is this share of ‖β‖. Float32 resolves little more. */
const FROZEN = 1e-4;

/**
 * A stage ends when ‖Δβ‖ is this share of ‖γ − Tβ‖, both of which fall as 1/k². The final error and
 * the speed are both about proportional to the share, so it is set to use the iterations that are
 * allowed.
 */
const stageEndFor = (maxIterations: number): number => Math.max(6 / maxIterations, 2e-4);

interface State extends Position {
  /** 1/k², one for each fit. */
  steps: tf.Tensor2D;
  /** ξ */
  relaxed?: tf.Tensor2D;
  /** [fits, 3]: the norms of Δβ, of γ − Tβ and of β. */
  norms?: tf.Tensor2D;
}

interface ChainTerms {
  batch: LossBatch;
  matrix: SparsityMatrix;
  /** The lambdas of all rows of T. */
  thresholds: tf.Tensor2D;
  /** Clips γ to the bounds. */
  clip?: ExactProx;
  size: FitSize;
}

/** The iterates of a batch, each fit at its own temperature. */
class Chains {
  private readonly loop: Loop<State>;
  /** A stage starts without a ξ. */
  private isNewStage = true;

  constructor(
    start: State,
    private readonly terms: ChainTerms,
    private readonly run: Run,
    private readonly scope: Scope,
  ) {
    this.loop = new Loop(start);
    scope.onDispose(() => this.loop.dispose());
  }

  /** A copy, which the scope owns. */
  get position(): Position {
    const { loop, scope } = this;
    const [coefficients, intercepts] = scope.own(
      loop.copy(loop.state.coefficients, loop.state.intercepts),
    );
    return { coefficients, intercepts };
  }

  beginStage(steps: number[]): void {
    const uploaded = uploadPerFit(steps, this.scope);
    this.loop.once(() => ({ steps: tf.clone(uploaded) }));
    this.scope.release(uploaded);
    this.isNewStage = true;
  }

  /** Takes `count` steps, and records the norms of the last one. */
  async advance(count: number): Promise<void> {
    const { loop, run, terms } = this;
    const repeat = (step: Step<State>, times: number): Promise<void> =>
      loop.repeat(step, iterationsOf(loop.state.steps.size, terms.size, times), () =>
        run.checkpoint(),
      );
    const left = count - Number(this.isNewStage);
    if (this.isNewStage) loop.once((state) => this.step({ ...state, relaxed: undefined }, true));
    this.isNewStage = false;
    if (left === 0) return;
    await repeat(this.plainStep, left - 1);
    await repeat(this.measuredStep, 1);
  }

  private readonly plainStep: Step<State> = (state) => this.step(state, false);
  private readonly measuredStep: Step<State> = (state) => this.step(state, true);

  private step(state: State, isMeasured: boolean): Partial<State> {
    const { coefficients, steps, relaxed } = state;
    const { batch, matrix, thresholds, clip } = this.terms;
    const { gradient, intercepts } = batch.evaluate(state);
    const descent = tf.mul<tf.Tensor2D>(matrix.solve(gradient), steps);
    const target = matrix.multiply(tf.sub(coefficients, descent));
    const xi: tf.Tensor2D = relaxed
      ? tf.add(relaxed, tf.mul(tf.sub(target, relaxed), RELAXATION))
      : target;
    const bounds = tf.mul(thresholds, steps);
    const shrunk = tf.sub<tf.Tensor2D>(xi, tf.minimum(tf.maximum(xi, tf.neg(bounds)), bounds));
    const gamma = clip?.(shrunk) ?? shrunk;
    // As β + H(γ − Tβ), since the rounding of H would bias Hγ by more than a late step moves it.
    const mismatch = tf.sub<tf.Tensor2D>(gamma, matrix.multiply(coefficients));
    const change = matrix.solve(matrix.multiplyTransposed(mismatch));
    const next = {
      coefficients: tf.add<tf.Tensor2D>(coefficients, change),
      intercepts,
      relaxed: xi,
    };
    if (!isMeasured) return next;
    const squares = [change, mismatch, coefficients].map((rows) =>
      tf.sum<tf.Tensor2D>(tf.square(rows), 1, true),
    );
    return { ...next, norms: tf.sqrt(tf.concat(squares, 1)) };
  }

  /** What each fit should do, after a measured step. */
  async decide(stageEnd: number): Promise<('continue' | 'cool' | 'stop')[]> {
    const { loop, scope } = this;
    const [measured] = scope.own(loop.copy(loop.state.norms as tf.Tensor2D));
    const verdicts = await download(measured, (norms) =>
      Array.from({ length: norms.length / 3 }, (_, fit) => {
        const [change, mismatch, size] = norms.subarray(3 * fit);
        // In the tensors' units a typical ‖β‖ is 1. The floor gives an empty model a scale.
        const frozen = FROZEN * Math.max(size, 0.1);
        if (change > stageEnd * Math.max(mismatch, frozen)) return 'continue';
        return mismatch > frozen ? 'cool' : 'stop';
      }),
    );
    scope.release(measured);
    return verdicts;
  }
}

/** The rows below the identity have no bounds. */
function onRowsOfT({ lower, upper }: Bounds, rows: number): Bounds {
  return {
    lower: tabulate(rows, (row) => (row < lower.length ? lower[row] : -Infinity)),
    upper: tabulate(rows, (row) => (row < upper.length ? upper[row] : Infinity)),
  };
}

/**
 * Annealing has no duality gap. If one is asked for, each fit comes back with its `linear`, marked
 * as not converged.
 */
export function annealing(
  problems: Problem[],
  settings: PenaltySettings,
  context: SolverContext,
  limits?: Bounds[],
): FirstOrderMethod {
  const { run, maxIterations = DEFAULT_ITERATIONS } = context;
  const matrix = sparsityMatrix(settings, context.scope);
  const loss = new TensorLoss(problems, context);
  const { coefficientUnit, gradientUnit } = loss;
  const factors = coefficientFactors(settings);
  const rows = factors.length + matrix.fusionFactors.length;
  const extrapolation = new Extrapolation();
  checkAnnealingSize(rows);
  const size = { ...loss.size, width: Math.max(rows, loss.size.width) };
  const bounds = limits?.map((own) => onRowsOfT(own, rows));
  const anneal = (fits: BatchedFit[], isScored: boolean): Promise<FirstOrderFit[]> =>
    withScope(async (scope) => {
      const curvatures = await loss.curvatures(fits);
      const batch = loss.open(fits, scope);
      const thresholds = fits.map(({ lambdas }) =>
        tabulate(rows, (row) =>
          row < factors.length
            ? lambdas.lambda1 * factors[row]
            : lambdas.lambda2 * matrix.fusionFactors[row - factors.length],
        ),
      );
      const clip =
        bounds &&
        uploadClip(
          fits.map(({ problem }) => bounds[problem]),
          coefficientUnit,
          scope,
        );
      const terms = {
        batch,
        matrix,
        clip,
        size,
        thresholds: uploadRows(thresholds, scope, 1 / gradientUnit),
      };
      // k starts at σmax(X), above the paper's bound √(ω/2) σmax(X) / σmin(T).
      let steps = curvatures.map((curvature) => gradientUnit / coefficientUnit / (curvature || 1));
      const start = { ...loss.start(fits, scope), steps: uploadPerFit(steps, scope) };
      const chains = new Chains(start, terms, run, scope);

      let iterations = 0;
      while (iterations < maxIterations) {
        const count = Math.min(ITERATIONS_PER_READBACK, maxIterations - iterations);
        await chains.advance(count);
        iterations += count;
        const verdicts = await chains.decide(stageEndFor(maxIterations));
        if (verdicts.every((verdict) => verdict === 'stop')) break;
        if (!verdicts.includes('cool')) continue;
        steps = steps.map((step, fit) => (verdicts[fit] === 'cool' ? step / 4 : step));
        chains.beginStage(steps);
      }
      const { position } = chains;
      const predictors = isScored
        ? scope.own(tf.tidy(() => batch.evaluate(position).predictors))
        : undefined;
      const readings = await loss.read(fits, position, predictors);
      return readings.map((reading) => ({ ...reading, iterations, converged: false }));
    });
  return (fits, gap) => {
    const isScored = gap !== undefined;
    // Scored fits may come from a search, whose points lie on no path, so they are not
    // extrapolated.
    const started = isScored ? fits : extrapolation.improve(fits);
    return inBatches(started, size, run, (batch) => anneal(batch, isScored));
  };
}

/** Adds annealing to the first-order methods of an estimator of λ₁‖β‖₁ + λ₂‖Dβ‖₁. */
export function withAnnealing(estimator: Estimator, settings: PenaltySettings): Estimator {
  const firstOrder: Estimator['firstOrder'] = {
    ...estimator.firstOrder,
    annealing: (problems, context, bounds) => annealing(problems, settings, context, bounds),
  };
  return { ...estimator, firstOrder };
}
