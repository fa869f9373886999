import type * as tf from '@tensorflow/tfjs-core';
import type { Drawer } from '../../../runtime/both-gpus.js';
import { CELL } from '../cell-spectra/portable.js';
import type { ClippingAttributes } from './portable.js';

const SOURCE = `
void run(int cell) {
  float count = 0.0;
  for (int place = 0; place < 256; place++) {
    int pixel = (cell / across * 16 + place / 16) * across * 16 + cell % across * 16 + place % 16;
    for (int colour = 0; colour < colours; colour++) {
      float value = samples(pixel * channels + colour);
      if (value == least || value == greatest) { count += 1.0; }
    }
  }
  share = count / float(256 * colours);
}`;

export const shaders =
  (draw: Drawer) =>
  (
    { samples }: { samples: tf.Tensor2D },
    { channels, colours, ends }: ClippingAttributes,
  ): [tf.Tensor1D] =>
    draw({
      source: SOURCE,
      inputs: { samples },
      integers: { channels, colours, across: samples.shape[1] / (CELL * channels) },
      reals: { least: ends[0], greatest: ends[1] },
      outputs: ['share'],
      shape: [samples.size / (channels * CELL ** 2)],
      visits: CELL ** 2,
    });
