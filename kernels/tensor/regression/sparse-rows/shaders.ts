// The stock scatter reads every entry for every element of its result on WebGL, and on WebGPU it adds
// with atomics, in an order that varies from run to run.
import type * as tf from '@tensorflow/tfjs-core';
import type { Draw } from '../../../runtime/webgl/draw.js';
import { onBothGpus } from '../../../runtime/both-gpus.js';
import type { SparseInputs } from './portable.js';

/** `productAt` gives an element of the result, in a draw that has the arguments of `rowProduct`. */
export const ROW_PRODUCT = `
float productAt(int index) {
  int vector = index / rows * columns;
  int end = int(starts(index % rows + 1));
  float sum = 0.0;
  for (int entry = int(starts(index % rows)); entry < end; entry++) {
    sum += values(entry) * vectors(vector + int(entryColumns(entry)));
  }
  return sum;
}`;

export function rowProduct(given: SparseInputs): Pick<Draw, 'inputs' | 'integers' | 'shape'> {
  const { vectors, starts, entryColumns, values } = given;
  const [[count, columns], rows] = [vectors.shape, starts.size - 1];
  return {
    inputs: { vectors, starts, entryColumns, values },
    integers: { rows, columns },
    shape: [count, rows],
  };
}

const SOURCE = `${ROW_PRODUCT}
void run(int index) { product = productAt(index); }`;

export const shaders = onBothGpus(
  (draw) => (given: SparseInputs) =>
    draw<[tf.Tensor2D]>({ ...rowProduct(given), source: SOURCE, outputs: ['product'] }),
);
