import * as tf from '@tensorflow/tfjs-core';
import { reduceRows } from '../../../../kernels/tensor/regression/reduce-rows/index.js';
import { Loop } from '../../../../kernels/runtime/loop.js';
import { download } from '../../../../kernels/runtime/transfer.js';
import { seededRandom } from '../../../core/random.js';
import { type Run, withScope } from '../../../core/run.js';
import { tabulate } from '../../../core/vector.js';
import { type FitSize, iterationsOf } from './batches.js';
import { uploadRows } from './tensors.js';

/** More iterations would allow a smaller `MARGIN`, but each costs as much as a step of the fit. */
const ITERATIONS = 15;
/**
 * The estimate approaches from below, so it is raised by this factor. Too little risks divergence,
 * and too much shortens every step.
 */
const MARGIN = 1.15;
/** The divisor for a vector of zeros, in place of its norm. */
const SMALLEST_NORM = 1e-30;

interface State {
  vectors: tf.Tensor2D;
  norms?: tf.Tensor2D;
}

/**
 * A little more than the largest eigenvalue of each of `count` positive semidefinite matrices, with one
 * readback. `multiply` applies each to its own row, and is called inside `tf.tidy`.
 */
export function largestEigenvalues(
  multiply: (vectors: tf.Tensor2D) => tf.Tensor2D,
  count: number,
  size: FitSize,
  run: Run,
): Promise<number[]> {
  return withScope(async (scope) => {
    const start = new Array<Float64Array>(count).fill(
      tabulate(size.columns, seededRandom().normal),
    );
    const loop = new Loop<State>({ vectors: uploadRows(start, scope) });
    scope.onDispose(() => loop.dispose());
    const step = ({ vectors }: State): State => {
      const images = multiply(vectors);
      const norms = tf.sqrt(reduceRows({ values: tf.mul<tf.Tensor2D>(images, images) }, {})[0]);
      return { vectors: tf.div(images, tf.add(norms, SMALLEST_NORM)), norms };
    };
    await loop.repeat(step, iterationsOf(count, size, ITERATIONS), () => run.checkpoint());
    const [norms] = scope.own(loop.copy(loop.state.norms as tf.Tensor2D));
    return download(norms, (read) => Array.from(read, (norm) => MARGIN * norm));
  });
}
