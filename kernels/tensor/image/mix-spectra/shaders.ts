import * as tf from '@tensorflow/tfjs-core';
import type { Drawer } from '../../../runtime/both-gpus.js';
import type { Mixtures } from './portable.js';

const SOURCE = `
void run(int index) {
  mixed = 0.0;
  for (int term = int(starts(index / width)); term < int(starts(index / width + 1)); term++) {
    mixed += weights(term) * spectra(int(cells(term)) * width + index % width);
  }
}`;

export const shaders =
  (draw: Drawer) =>
  ({ spectra }: { spectra: tf.Tensor2D }, { starts, cells, weights }: Mixtures): [tf.Tensor2D] =>
    draw({
      source: SOURCE,
      inputs: {
        spectra,
        starts: tf.tensor1d(starts),
        cells: tf.tensor1d(cells),
        weights: tf.tensor1d(weights),
      },
      integers: { width: spectra.shape[1] },
      outputs: ['mixed'],
      shape: [starts.length - 1, spectra.shape[1]],
      visits: cells.length / starts.length,
    });
