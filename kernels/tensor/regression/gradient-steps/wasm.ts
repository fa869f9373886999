import type * as tf from '@tensorflow/tfjs-core';
import type { WasmFloat32 } from '../../../runtime/wasm/array.js';
import { parallel } from '../../../runtime/wasm/runtime.js';
import { outputTensor, valuesOf } from '../../../runtime/wasm/tensors.js';
import type {
  AccelerateInputs,
  DescendInputs,
  ShrinkInputs,
  SlopeAttributes,
  SlopeInputs,
} from './portable.js';

const like = ({ shape }: tf.Tensor2D): tf.Tensor2D => outputTensor<tf.Rank.R2>(shape);

function arrays<Tensors extends tf.Tensor[]>(
  ...tensors: Tensors
): { [At in keyof Tensors]: WasmFloat32 } {
  return tensors.map((tensor) => valuesOf(tensor)) as { [At in keyof Tensors]: WasmFloat32 };
}

export function lossSlopes(
  { predictors, intercepts, y, weights }: SlopeInputs,
  { isLogistic, interceptStep }: SlopeAttributes,
): [tf.Tensor2D, tf.Tensor2D] {
  const [slopes, moved] = [like(predictors), like(intercepts)];
  const values = arrays(predictors, intercepts, y, weights, slopes, moved);
  parallel('lossSlopes', ...predictors.shape, ...values, isLogistic, interceptStep);
  return [slopes, moved];
}

export function descend({ point, gradient, steps }: DescendInputs): [tf.Tensor2D] {
  const result = like(point);
  parallel('descendLanes', ...point.shape, ...arrays(point, gradient, steps, result));
  return [result];
}

export function shrink({ values, thresholds, factors }: ShrinkInputs): [tf.Tensor2D] {
  const result = like(values);
  parallel('shrinkLanes', ...values.shape, ...arrays(values, thresholds, factors, result));
  return [result];
}

export function accelerate({
  next,
  previous,
  point,
  ages,
}: AccelerateInputs): [tf.Tensor2D, tf.Tensor2D] {
  const [result, aged] = [like(next), like(ages)];
  parallel('accelerateLanes', ...next.shape, ...arrays(next, previous, point, ages, result, aged));
  return [result, aged];
}
