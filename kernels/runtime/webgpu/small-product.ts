// tfjs spends a whole workgroup, and its barriers, on each element of a small matrix product. A loop
// is as quick on a GPU, where such a product costs only its launch, and far quicker in software.
import type * as tf from '@tensorflow/tfjs-core';
import { dispatchElementwise } from './dispatch.js';

const MOST_TERMS = 2 ** 17;
const LONGEST_LOOP = 2 ** 10;

const SOURCE = `
fn element(index: i32) {
  let row = index / given.columns * given.inner;
  let column = index % given.columns * given.columnStride;
  var sum = 0.0;
  for (var at = 0; at < given.inner; at++) {
    sum += left[row + at] * right[column + at * given.innerStride];
  }
  product[index] = sum;
}`;

/** left · right, or left · rightᵀ. Undefined if that is large enough for tfjs to do well. */
export function smallProduct(
  left: tf.Tensor2D,
  right: tf.Tensor2D,
  isTransposed: boolean,
): [tf.Tensor2D] | undefined {
  const [rows, inner] = left.shape;
  if (rows * right.size > MOST_TERMS || inner > LONGEST_LOOP) return undefined;
  const columns = right.shape[isTransposed ? 0 : 1];
  const [columnStride, innerStride] = isTransposed ? [inner, 1] : [1, columns];
  return dispatchElementwise({
    source: SOURCE,
    inputs: { left, right },
    integers: { columns, inner, columnStride, innerStride },
    outputs: { product: [rows, columns] },
  });
}
