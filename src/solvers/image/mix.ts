import type * as tf from '@tensorflow/tfjs-core';
import { weightedSum } from '../../../kernels/tensor/image/weighted-sum/index.js';
import { type KernelJob, runKernel } from './checkpoints.js';

/** A weighted sum, which the scope owns. The kernel adds four terms at a time. */
export async function mix(
  planes: tf.Tensor2D[],
  weights: number[],
  job: KernelJob,
): Promise<tf.Tensor2D> {
  const [first, second, third, fourth, ...rest] = planes;
  const [sum] = (await runKernel(job, () =>
    weightedSum({ first, second, third, fourth }, { weights: weights.slice(0, 4) }),
  )) as [tf.Tensor2D];
  if (rest.length === 0) return sum;
  const whole = await mix([sum, ...rest], [1, ...weights.slice(4)], job);
  job.scope.release(sum);
  return whole;
}
