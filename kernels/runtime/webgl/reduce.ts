import * as tf from '@tensorflow/tfjs-core';
import type { ShaderArguments } from '../shader.js';
import { draw as drawOnWebGl } from './draw.js';

/** How many terms one fragment adds. */
const RUN = 64;

export interface Reduction {
  /** Set for the largest term, or 0 if that is larger, in place of the sum. */
  isMaximum?: boolean;
  /** Pass the `draw` of `../wgsl` to run on WebGPU or CUDA. */
  draw?: typeof drawOnWebGl;
}

const reduceARun = (isMaximum: boolean): string => `
void run(int index) {
  int runs = (terms + ${RUN - 1}) / ${RUN};
  int first = index % runs * ${RUN};
  sum = 0.0;
  for (int column = first; column < min(first + ${RUN}, terms); column++) {
    float value = term(index / runs, column);
    sum = ${isMaximum ? 'max(sum, value)' : 'sum + value'};
  }
}`;

/**
 * Sums each row of a matrix that is never stored: `source` defines `float term(int row, int column)`.
 * The result is [rows, 1], and takes a draw for each power of RUN in `terms`.
 */
export function sumRows(
  job: ShaderArguments & { source: string },
  [rows, terms]: [number, number],
  reduction: Reduction = {},
): tf.Tensor2D {
  const { isMaximum = false, draw = drawOnWebGl } = reduction;
  return tf.tidy(() => {
    const [partial] = draw<[tf.Tensor2D]>({
      ...job,
      source: job.source + reduceARun(isMaximum),
      integers: { ...job.integers, terms },
      outputs: ['sum'],
      shape: [rows, Math.ceil(terms / RUN)],
      visits: Math.min(terms, RUN),
    });
    return terms <= RUN ? partial : reduceRows(partial, partial.shape, reduction);
  });
}

/** The same for a stored tensor, which is read as a matrix of this shape. */
export function reduceRows(
  stored: tf.Tensor,
  shape: [number, number],
  reduction: Reduction,
): tf.Tensor2D {
  const source = 'float term(int row, int column) { return stored(row * terms + column); }';
  return sumRows({ source, inputs: { stored } }, shape, reduction);
}
