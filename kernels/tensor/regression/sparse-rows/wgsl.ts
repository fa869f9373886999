// The stock scatter adds with atomics, in an order that varies from run to run.
import type * as tf from '@tensorflow/tfjs-core';
import { dispatchElementwise } from '../../../runtime/wgsl/dispatch.js';
import type { SparseInputs } from './portable.js';

const SOURCE = `
fn element(index: i32) {
  let vector = index / given.rows * given.columns;
  let row = index % given.rows;
  var sum = 0.0;
  for (var entry = starts[row]; entry < starts[row + 1]; entry++) {
    sum += values[entry] * vectors[vector + entryColumns[entry]];
  }
  products[index] = sum;
}`;

export function wgsl({ vectors, starts, entryColumns, values }: SparseInputs): [tf.Tensor2D] {
  const [[count, columns], rows] = [vectors.shape, starts.size - 1];
  return dispatchElementwise({
    source: SOURCE,
    inputs: { vectors, starts, entryColumns, values },
    integers: { rows, columns },
    outputs: { products: [count, rows] },
  });
}
