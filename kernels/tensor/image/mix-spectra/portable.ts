import * as tf from '@tensorflow/tfjs-core';

/** The terms of mixture i are those from `starts[i]` up to `starts[i + 1]`. */
export interface Mixtures {
  starts: number[];
  cells: number[];
  weights: number[];
}

export function portable(
  { spectra }: { spectra: tf.Tensor2D },
  { starts, cells, weights }: Mixtures,
): [tf.Tensor2D] {
  const matrix = tf.buffer<tf.Rank.R2>([starts.length - 1, spectra.shape[0]]);
  for (let row = 0; row < starts.length - 1; row++) {
    for (let term = starts[row]; term < starts[row + 1]; term++)
      matrix.values[row * spectra.shape[0] + cells[term]] += weights[term];
  }
  return [tf.matMul(matrix.toTensor(), spectra)];
}
