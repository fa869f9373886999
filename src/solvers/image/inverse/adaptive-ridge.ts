// An allowance for an inaccurate PSF. When a solve fits what the blur cannot explain, it gathers
// light into specks. The ridge is the prior that x is about c·y where y was recorded, at a noise of
// that unexplained misfit. A pilot solution gives both c and the misfit, so where the blur fits the
// data there is no ridge.
import * as tf from '@tensorflow/tfjs-core';
import { TINY } from '../../../../kernels/tensor/image/common/model.js';
import { lossOf } from './objective.js';
import type { InverseProblem } from './problem.js';
import type { Ridge } from './splitting.js';

/** With the exact blur, the misfit of simulated counts was up to 1.8 times their estimated noise. */
const MARGIN = 2;

/**
 * The ridge for one colour, whose noise has this standard deviation. The scope of the operator's
 * job owns it.
 */
export async function adaptiveRidge(
  problem: InverseProblem,
  pilot: tf.Tensor2D,
  colour: number,
  deviation: number,
): Promise<Ridge> {
  const { operator, observed, lowest: dark = 0 } = problem;
  const { scope } = operator.grid.job;
  const { sum, count } = await lossOf(problem, pilot, colour);
  const misfit = 2 * sum;
  const excess = Math.max(misfit - count * (MARGIN * deviation) ** 2, 0);
  const weights = tf.tidy(() => {
    const variances = tf.add(
      tf.squaredDifference(observed[colour], dark),
      misfit / (count || 1) + TINY,
    );
    const ratios = tf.div(tf.squaredDifference(pilot, dark), variances);
    const total = tf.add(tf.sum(tf.mul(ratios, operator.exact?.mask ?? 1)), TINY);
    return tf.div<tf.Tensor2D>(excess, tf.mul(variances, total));
  });
  return {
    centres: operator.grid.make((values) => values.fill(dark)),
    weights: scope.own(weights),
  };
}
