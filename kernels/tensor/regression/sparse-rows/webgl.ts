// The stock scatter reads every entry for every element of its result.
import type * as tf from '@tensorflow/tfjs-core';
import { draw } from '../../../runtime/webgl/draw.js';
import type { SparseInputs } from './portable.js';

const SOURCE = `
void run(int index) {
  int vector = index / rows * columns;
  int end = int(starts(index % rows + 1));
  product = 0.0;
  for (int entry = int(starts(index % rows)); entry < end; entry++) {
    product += values(entry) * vectors(vector + int(entryColumns(entry)));
  }
}`;

export function webgl({ vectors, starts, entryColumns, values }: SparseInputs): [tf.Tensor2D] {
  const [[count, columns], rows] = [vectors.shape, starts.size - 1];
  return draw({
    source: SOURCE,
    inputs: { vectors, starts, entryColumns, values },
    integers: { rows, columns },
    outputs: ['product'],
    shape: [count, rows],
  });
}
