import * as tf from '@tensorflow/tfjs-core';
import type { ShaderArguments } from '../shader.js';
import { draw } from './draw.js';

/** How many terms one fragment adds. */
const RUN = 64;

const SUM_A_RUN = `
void run(int index) {
  int runs = (terms + ${RUN - 1}) / ${RUN};
  int first = index % runs * ${RUN};
  sum = 0.0;
  for (int column = first; column < min(first + ${RUN}, terms); column++) {
    sum += term(index / runs, column);
  }
}`;

/**
 * Sums each row of a matrix that is never stored: `source` defines `float term(int row, int column)`.
 * The result is [rows, 1], and takes a draw for each power of RUN in `terms`.
 */
export function sumRows(
  job: ShaderArguments & { source: string },
  [rows, terms]: [number, number],
): tf.Tensor2D {
  return tf.tidy(() => {
    const [partial] = draw<[tf.Tensor2D]>({
      ...job,
      source: job.source + SUM_A_RUN,
      integers: { ...job.integers, terms },
      outputs: ['sum'],
      shape: [rows, Math.ceil(terms / RUN)],
    });
    if (terms <= RUN) return partial;
    const source = 'float term(int row, int column) { return partial(row * terms + column); }';
    return sumRows({ source, inputs: { partial } }, partial.shape);
  });
}
