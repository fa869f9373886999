// ADMM's variables for one term of the objective, as kernels/tensor/image/split-values defines them.
import type * as tf from '@tensorflow/tfjs-core';
import { share } from '../../../../kernels/runtime/transfer.js';
import { rowDistances } from '../../../../kernels/tensor/image/row-distances/index.js';
import { type KernelJob, runKernel } from '../checkpoints.js';
import { mix } from '../mix.js';

/** Sums of squares. */
export interface SplitSizes {
  copy: number;
  /** The multipliers' sum of squares, divided by the penalty. */
  multiplier: number;
  /** The squared change in the state since `remember`. */
  change: number;
}

export async function squaredDistance(
  from: tf.Tensor2D,
  to: tf.Tensor2D,
  job: KernelJob,
): Promise<number> {
  const [rows] = await runKernel(job, () => rowDistances({ from, to }, {}));
  let sum = 0;
  for (const own of await rows.data()) sum += own;
  job.scope.release(rows);
  return sum;
}

export class Split {
  /** For each colour or plane. */
  readonly parts: { state: tf.Tensor2D; reflection: tf.Tensor2D }[];
  private earlier: tf.Tensor2D[] = [];

  /** Its copies begin at `start`, and its multipliers at 0. */
  constructor(
    public penalty: number,
    start: tf.Tensor2D[],
    private readonly job: KernelJob,
  ) {
    this.parts = start.map((values) => ({
      state: this.hold(values),
      reflection: this.hold(values),
    }));
  }

  replace(index: number, state: tf.Tensor2D, reflection: tf.Tensor2D): void {
    this.job.scope.release(this.parts[index].state, this.parts[index].reflection);
    this.parts[index] = { state, reflection };
  }

  remember(): void {
    this.earlier = this.parts.map(({ state }) => this.hold(state));
  }

  async measure(): Promise<SplitSizes> {
    const { job } = this;
    const sizes = { copy: 0, multiplier: 0, change: 0 };
    for (const [index, { state, reflection }] of this.parts.entries()) {
      const opposite = await mix([reflection], [-1], job);
      sizes.copy += (await squaredDistance(state, opposite, job)) / 4;
      sizes.multiplier += (await squaredDistance(state, reflection, job)) / 4;
      sizes.change += await squaredDistance(state, this.earlier[index], job);
      job.scope.release(opposite, this.earlier[index]);
    }
    return sizes;
  }

  /** Changes the penalty, and keeps the copies and the multipliers. */
  async setPenalty(penalty: number): Promise<void> {
    const ratio = this.penalty / penalty;
    const [own, other] = [(1 + ratio) / 2, (1 - ratio) / 2];
    for (const [index, { state, reflection }] of this.parts.entries()) {
      this.replace(
        index,
        await mix([state, reflection], [own, other], this.job),
        await mix([state, reflection], [other, own], this.job),
      );
    }
    this.penalty = penalty;
  }

  dispose(): void {
    for (const { state, reflection } of this.parts) this.job.scope.release(state, reflection);
  }

  private hold(values: tf.Tensor2D): tf.Tensor2D {
    return this.job.scope.own(share(values));
  }
}
