import type * as tf from '@tensorflow/tfjs-core';
import { parallel } from '../../../runtime/wasm/runtime.js';
import { outputTensor, valuesOf } from '../../../runtime/wasm/tensors.js';
import { CELL } from '../cell-spectra/portable.js';
import type { ClippingAttributes } from './portable.js';

export function wasm(
  { samples }: { samples: tf.Tensor2D },
  { channels, colours, ends }: ClippingAttributes,
): [tf.Tensor1D] {
  const [down, across] = [samples.shape[0] / CELL, samples.shape[1] / (CELL * channels)];
  const shares = outputTensor<tf.Rank.R1>([down * across]);
  parallel(
    'countClipped',
    down,
    valuesOf(samples),
    across,
    channels,
    colours,
    ...ends,
    valuesOf(shares),
  );
  return [shares];
}
