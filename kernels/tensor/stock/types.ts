import type * as tf from '@tensorflow/tfjs-core';

/** Takes the inputs and attributes of a TensorFlow.js kernel. Undefined leaves the case to the CPU. */
export type StockKernel = (
  inputs: Record<string, tf.Tensor>,
  attributes: never,
) => tf.Tensor | tf.Tensor[] | undefined;
