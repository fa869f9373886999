// `bar-dct` as the prior of an inverse problem. Each round denoises x, and then takes the x that fits the
// data and stays near that result. The noise that the rounds assume falls, and x is held ever nearer.
import * as tf from '@tensorflow/tfjs-core';
import { share } from '../../../../kernels/runtime/transfer.js';
import type { Sides } from '../../../../kernels/tensor/image/common/grid.js';
import { PATCH, type PatchNoise } from '../../../../kernels/tensor/image/common/patch-noise.js';
import type { KernelJob } from '../checkpoints.js';
import { shrinkCosines } from '../cosine-shrinkage.js';
import { RUN, shrinkPlanes } from '../cosine-volume.js';
import { basisOf, columnOf, combine } from './problem.js';
import type { Splitting } from './splitting.js';

export interface Round {
  /** `bar-dct`'s λ for each plane. */
  lambdas: number[];
  /** The weight, relative to the loss, on the squared distance to `bar-dct`'s result. */
  weight: number;
}

const evenly = (lambda: number): PatchNoise => ({
  knots: [0],
  white: [lambda],
  grain: [0],
  spectrum: new Array<number>(PATCH * PATCH).fill(0),
});

/** `bar-dct` on a plane or a volume with white noise. The scope owns the result. */
export async function shrinkGrid(
  values: tf.Tensor2D,
  [depth]: Sides,
  lambda: number,
  job: KernelJob,
): Promise<tf.Tensor2D> {
  const { scope } = job;
  if (depth === 1) return shrinkCosines(values, values, evenly(lambda), job, 1);
  const planes = scope.own(tf.split<tf.Tensor2D>(values, depth));
  const shrunk: tf.Tensor2D[] = [];
  await shrinkPlanes(
    {
      depth,
      read: async (plane) => [planes[plane]],
      write: async (_, [plane]) => void shrunk.push(scope.own(share(plane))),
    },
    [
      {
        lambdas: evenly(lambda),
        guide: 0,
        shares: new Array<number>(Math.min(RUN, depth)).fill(1),
      },
    ],
    job,
  );
  const whole = scope.own(tf.concat(shrunk));
  scope.release(...shrunk);
  return whole;
}

/** It goes on from the splitting's x, and gives the last denoised one. */
export async function shrinkInRounds(
  splitting: Splitting,
  rounds: Round[],
): Promise<tf.Tensor2D[]> {
  const { problem, job, x } = splitting;
  const basis = basisOf(problem);
  // With the loss's own curvature as its penalty, one step fits the data exactly, away from unseen pixels.
  await splitting.loss.setPenalty(1);
  const shrunk: tf.Tensor2D[] = [];
  for (const [index, { lambdas, weight }] of rounds.entries()) {
    await job.run.checkpoint({ stage: 'denoising', fraction: index / rounds.length });
    if (index > 0) {
      await splitting.stepLoss(1);
      await splitting.stepX(splitting.pullOf(shrunk, weight, false));
      job.scope.release(...shrunk.splice(0));
    }
    for (const [plane, row] of basis.entries()) {
      const values = await combine(x, row, job);
      shrunk.push(await shrinkGrid(values, problem.operator.grid.sides, lambdas[plane], job));
      job.scope.release(values);
    }
  }
  const colours: tf.Tensor2D[] = [];
  for (const colour of x.keys()) colours.push(await combine(shrunk, columnOf(basis, colour), job));
  return colours;
}
