// ADMM on a problem of problem.ts. The loss, total variation and the bound each see a copy of their own
// Ax, Dx or x, which leaves least squares for x. With the operator's circulant bound in place of AᵀA, that
// is one Fourier transform there and back. An operator that is no convolution pays for it with more iterations.
import * as tf from '@tensorflow/tfjs-core';
import { share, upload } from '../../../../kernels/runtime/transfer.js';
import { axesOf, type PerAxis } from '../../../../kernels/tensor/image/common/grid.js';
import { splitEdges } from '../../../../kernels/tensor/image/split-edges/index.js';
import { splitValues } from '../../../../kernels/tensor/image/split-values/index.js';
import {
  type SplitValues,
  UNBOUNDED,
  type ValueTerm,
} from '../../../../kernels/tensor/image/split-values/portable.js';
import { type KernelJob, runKernel } from '../checkpoints.js';
import { basisOf, columnOf, combine, type InverseProblem, type TotalVariation } from './problem.js';
import { Split } from './split.js';

/**
 * ADMM's initial penalty on the loss's copy, relative to the loss's curvature. It is balanced
 * later.
 */
const FIRST_PENALTY = 0.1;

/**
 * The terms of the x step other than the loss: the right-hand side Σ weight · term, and the weights
 * of DᵀD and the identity.
 */
export interface Pull {
  termsOf(colour: number): { terms: tf.Tensor2D[]; weights: number[] };
  edgeWeight: number;
  identityWeight: number;
}

/** Σ weight · ½(x − centre)², for one colour. */
export interface Ridge {
  centres: tf.Tensor2D;
  weights: tf.Tensor2D;
}

export class Splitting {
  readonly loss: Split;
  readonly job: KernelJob;
  private readonly lossWeights?: tf.Tensor2D;

  private constructor(
    readonly problem: InverseProblem,
    /** For each colour, as are the next two. */
    readonly x: tf.Tensor2D[],
    /** Kx, for the operator's bound K. */
    readonly convolved: tf.Tensor2D[],
    /** Ax, unless the operator is exact. */
    private readonly mapped: tf.Tensor2D[],
  ) {
    const { operator, weights } = problem;
    const mask = operator.exact?.mask;
    this.job = operator.grid.job;
    this.loss = new Split(FIRST_PENALTY, operator.exact ? convolved : mapped, this.job);
    this.lossWeights =
      mask && weights ? this.job.scope.own(tf.mul<tf.Tensor2D>(mask, weights)) : (mask ?? weights);
  }

  static async from(problem: InverseProblem, start: tf.Tensor2D[]): Promise<Splitting> {
    const { grid, bound, exact, forward } = problem.operator;
    const [x, convolved, mapped]: tf.Tensor2D[][] = [[], [], []];
    for (const values of start) {
      x.push(grid.job.scope.own(share(values)));
      convolved.push(await grid.convolve(bound, values));
      if (!exact) mapped.push(await forward(values));
    }
    return new Splitting(problem, x, convolved, mapped);
  }

  /** A split for total variation, whose first step must have a relaxation of 1. */
  splitEdges(penalty: number): Split {
    const [rows, width] = this.x[0].shape;
    const layers = axesOf(this.problem.operator.grid.sides).length;
    const zeros = this.job.scope.own(
      upload<tf.Rank.R2>([layers * rows, width], (values) => values.fill(0)),
    );
    const split = new Split(
      penalty,
      this.x.map(() => zeros),
      this.job,
    );
    this.job.scope.release(zeros);
    return split;
  }

  async stepLoss(relaxation: number): Promise<void> {
    const { operator, observed, poissonLevel, ceiling = UNBOUNDED } = this.problem;
    const term = {
      relaxation,
      weight: (poissonLevel ?? 1) / this.loss.penalty,
      isPoisson: poissonLevel !== undefined,
      ceiling,
      lowest: -UNBOUNDED,
    };
    for (const [colour, mapped] of (operator.exact ? this.convolved : this.mapped).entries()) {
      const inputs = { mapped, observed: observed[colour], weights: this.lossWeights };
      await this.stepValues(this.loss, colour, inputs, term);
    }
  }

  /** The step of the terms on x's own values: its bound, and a ridge for each colour. */
  async stepBound(bound: Split, relaxation: number, ridges?: Ridge[]): Promise<void> {
    const { lowest = -UNBOUNDED } = this.problem;
    const term = {
      relaxation,
      weight: 1 / bound.penalty,
      isPoisson: false,
      ceiling: UNBOUNDED,
      lowest,
    };
    for (const [colour, mapped] of this.x.entries()) {
      const { centres: observed, weights } = ridges?.[colour] ?? {};
      await this.stepValues(bound, colour, { mapped, observed, weights }, term);
    }
  }

  /** Gives Dᵀ of each plane's reflection. */
  async stepEdges(
    edges: Split,
    { lambdas, isotropic }: TotalVariation,
    relaxation: number,
  ): Promise<tf.Tensor2D[]> {
    const { problem, job } = this;
    const { extent, axisWeights: weights } = problem;
    const term = { sides: problem.operator.grid.sides, extent, weights, isotropic, relaxation };
    const pulls: tf.Tensor2D[] = [];
    for (const [index, row] of basisOf(problem).entries()) {
      const plane = await combine(this.x, row, job);
      const threshold = lambdas[index] / edges.penalty;
      const [state, reflection, pull] = await runKernel(job, () =>
        splitEdges({ ...edges.parts[index], plane }, { ...term, threshold }),
      );
      job.scope.release(plane);
      edges.replace(index, state, reflection);
      pulls.push(pull);
    }
    return pulls;
  }

  /** The pull of the prior's planes, and of the bound if there is one. */
  pullOf(planes: tf.Tensor2D[], weight: number, isOnEdges: boolean, bound?: Split): Pull {
    const basis = basisOf(this.problem);
    return {
      termsOf: (colour) => ({
        terms: [...planes, ...(bound ? [bound.parts[colour].reflection] : [])],
        weights: [
          ...columnOf(basis, colour).map((own) => own * weight),
          ...(bound ? [bound.penalty] : []),
        ],
      }),
      edgeWeight: isOnEdges ? weight : 0,
      identityWeight: (isOnEdges ? 0 : weight) + (bound?.penalty ?? 0),
    };
  }

  async stepX({ termsOf, edgeWeight, identityWeight }: Pull): Promise<void> {
    const { problem, job, loss, x, convolved, mapped } = this;
    const { grid, bound, exact, forward, adjoint } = problem.operator;
    // Two grids share one complex transform, and so each other's rounding errors. They are scaled
    // to about the same size.
    const gain = edgeWeight + identityWeight;
    const division = {
      gains: [loss.penalty, gain] as [number, number],
      kernelWeight: loss.penalty,
      edgeWeights: problem.axisWeights.map((own) => edgeWeight * own ** 2) as unknown as PerAxis,
      identityWeight,
    };
    for (const [colour, { reflection }] of loss.parts.entries()) {
      const { terms, weights } = termsOf(colour);
      let correction: tf.Tensor2D | undefined;
      if (!exact) {
        const shortfall = await combine([reflection, mapped[colour]], [1, -1], job);
        terms.push((correction = await adjoint(shortfall)));
        weights.push(loss.penalty);
        job.scope.release(shortfall, mapped[colour]);
      }
      const pull = await combine(
        terms,
        weights.map((weight) => weight / gain),
        job,
      );
      job.scope.release(x[colour], correction);
      const next = await grid.solve(bound, exact ? reflection : convolved[colour], pull, division);
      job.scope.release(pull, convolved[colour]);
      [x[colour], convolved[colour]] = next;
      if (!exact) mapped[colour] = await forward(x[colour]);
    }
  }

  private async stepValues(
    split: Split,
    colour: number,
    inputs: Omit<SplitValues, 'state' | 'reflection'>,
    term: ValueTerm,
  ): Promise<void> {
    const next = await runKernel(this.job, () =>
      splitValues({ ...split.parts[colour], ...inputs }, term),
    );
    split.replace(colour, ...next);
  }
}
