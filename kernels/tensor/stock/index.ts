// TensorFlow.js's own operations on our CUDA backend. Those that solvers use have a kernel in WGSL.
// Any other, and any case that a kernel declines, runs as it does on the cpu backend.
import * as tf from '@tensorflow/tfjs-core';
import { combineRows } from '../regression/combine-rows/index.js';
import { correlateRows } from '../regression/correlate-rows/index.js';
import { ARITHMETIC } from './arithmetic.js';
import { MOVEMENT } from './movement.js';
import { REDUCTIONS } from './reductions.js';
import type { StockKernel } from './types.js';

function multiply(
  { a, b }: Record<string, tf.Tensor>,
  attributes: tf.BatchMatMulAttrs,
): tf.Tensor | undefined {
  const isPlain = ({ rank, dtype, size }: tf.Tensor): boolean =>
    rank === 2 && dtype === 'float32' && size > 0;
  const { transposeA, transposeB } = attributes;
  // Mismatched shapes are left to the cpu backend, which reports them.
  if (![a, b].every(isPlain) || a.shape[transposeA ? 0 : 1] !== b.shape[transposeB ? 1 : 0])
    return undefined;
  const [left, matrix] = [transposeA ? tf.transpose(a) : a, b] as tf.Tensor2D[];
  return transposeB
    ? correlateRows({ vectors: left, matrix }, {})[0]
    : combineRows({ factors: left, matrix }, {})[0];
}

const KERNELS: Record<string, StockKernel> = {
  ...ARITHMETIC,
  ...MOVEMENT,
  ...REDUCTIONS,
  BatchMatMul: multiply,
};

const isNumeric = ({ dtype }: tf.Tensor): boolean => dtype !== 'string' && dtype !== 'complex64';

/** The cpu backend's package must have been imported. */
export function registerStockKernels(backendName: string): void {
  for (const { kernelName, kernelFunc: onCpu } of tf.getKernelsForBackend('cpu')) {
    const own = KERNELS[kernelName];
    const preferOwn: tf.KernelFunc = (call) => {
      const inputs = call.inputs as Record<string, tf.Tensor>;
      const isOurs = Object.values(inputs).every(isNumeric);
      return (isOurs && tf.tidy(() => own(inputs, call.attrs as never))) || onCpu(call);
    };
    tf.registerKernel({
      kernelName,
      backendName,
      kernelFunc: kernelName in KERNELS ? preferOwn : onCpu,
    });
  }
}
