import type * as tf from '@tensorflow/tfjs-core';
import { parallel } from '../../../runtime/wasm/runtime.js';
import { outputTensor, valuesOf } from '../../../runtime/wasm/tensors.js';
import type { SparseInputs } from './portable.js';

export function wasm({ vectors, starts, entryColumns, values }: SparseInputs): [tf.Tensor2D] {
  const rows = starts.size - 1;
  const products = outputTensor<tf.Rank.R2>([vectors.shape[0], rows]);
  const matrix = [rows, valuesOf(starts), valuesOf(entryColumns), valuesOf(values)] as const;
  parallel('multiplySparse', ...vectors.shape, ...matrix, valuesOf(vectors), valuesOf(products));
  return [products];
}
