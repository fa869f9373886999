// Random values with the covariance of a plane's noise.
import type * as tf from '@tensorflow/tfjs-core';
import { addProbe, PERIOD, signOf } from '../../../../kernels/tensor/image/add-probe/index.js';
import {
  COSINES,
  PATCH,
  type PatchNoise,
} from '../../../../kernels/tensor/image/common/patch-noise.js';
import { seededRandom } from '../../../core/random.js';

export class Probe {
  /** Random keys: first for one period of the grain, and then for the pixels. */
  private readonly keys: Int32Array;

  /** `side` is the longer one of the planes. */
  constructor(side: number, seed: number | undefined) {
    const random = seededRandom(seed);
    this.keys = Int32Array.from({ length: side + PERIOD }, () => (random.uniform() * 2 ** 32) | 1);
  }

  /** The plane plus `size` times the probe, with the variance that the brightness of `guide` gives. */
  addTo(plane: tf.Tensor2D, guide: tf.Tensor2D, noise: PatchNoise, size: number): [tf.Tensor2D] {
    const [keys, pattern] = [this.keys.subarray(PERIOD), this.grain(noise.spectrum)];
    return addProbe({ plane, guide }, { noise, size, keys, pattern });
  }

  /** One period: patches side by side, whose coefficients have random signs. */
  private grain(spectrum: number[]): Float32Array {
    const coefficients = new Float32Array(PERIOD ** 2);
    for (let row = 0; row < PERIOD; row++) {
      for (let column = 0; column < PERIOD; column++) {
        const variance = spectrum[(row % PATCH) * PATCH + (column % PATCH)];
        coefficients[row * PERIOD + column] = signOf(this.keys, row, column) * Math.sqrt(variance);
      }
    }
    return invertRows(invertRows(coefficients));
  }
}

/** Inverts the cosine transform along each patch's rows, and exchanges the period's rows with its columns. */
function invertRows(source: Float32Array): Float32Array {
  const values = new Float32Array(source.length);
  for (let row = 0; row < PERIOD; row++) {
    for (let place = 0; place < PERIOD; place++) {
      const first = row * PERIOD + place - (place % PATCH);
      let sum = 0;
      for (let frequency = 0; frequency < PATCH; frequency++)
        sum += source[first + frequency] * COSINES[frequency][place % PATCH];
      values[place * PERIOD + row] = sum;
    }
  }
  return values;
}
