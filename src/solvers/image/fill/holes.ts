// A plane with holes, and the steps that every way of filling it shares.
import type * as tf from '@tensorflow/tfjs-core';
import { upload } from '../../../../kernels/runtime/transfer.js';
import { blendHoles } from '../../../../kernels/tensor/image/blend/index.js';
import type { BlendInputs } from '../../../../kernels/tensor/image/blend/portable.js';
import { halvePlane } from '../../../../kernels/tensor/image/halve/index.js';
import { refinePlane } from '../../../../kernels/tensor/image/refine/index.js';
import { type KernelJob, runKernel } from '../checkpoints.js';

export async function halve(plane: tf.Tensor2D, job: KernelJob): Promise<tf.Tensor2D> {
  return (await runKernel(job, () => halvePlane({ plane }, {})))[0];
}

/** A smooth plane of that shape, from one of half its size. It releases `coarse`. */
export async function enlarge(
  coarse: tf.Tensor2D,
  shape: number[],
  job: KernelJob,
): Promise<tf.Tensor2D> {
  const [plane, halved] = [shape, coarse.shape].map((own) =>
    job.scope.own(upload<tf.Rank.R2>(own, (values) => values.fill(0))),
  );
  const [enlarged] = await runKernel(job, () => refinePlane({ plane, halved, coarse }, {}));
  job.scope.release(plane, halved, coarse);
  return enlarged;
}

/** It releases the proposal. */
export async function intoHoles(inputs: BlendInputs, job: KernelJob): Promise<tf.Tensor2D> {
  const [blended] = await runKernel(job, () => blendHoles(inputs, {}));
  job.scope.release(inputs.proposal);
  return blended;
}
