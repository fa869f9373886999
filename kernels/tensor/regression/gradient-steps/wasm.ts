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

/** Writes one fit's slopes, and returns their sum. */
function writeSlopes(
  { residual, isQuadratic }: SlopeAttributes['loss'],
  y: Float32Array,
  [predictors, weights, slopes]: Float32Array[],
  intercept: number,
): number {
  let sum = 0;
  for (let row = 0; row < y.length; row++) {
    const predictor = predictors[row] + intercept;
    // The squared loss is written out, since a call site that sees two losses is not inlined and
    // takes twice as long.
    const slope = isQuadratic ? predictor - y[row] : -residual(y[row], predictor);
    sum += slopes[row] = weights[row] * slope;
  }
  return sum;
}

/** In JavaScript, on the resident arrays, so that a loss needs no AssemblyScript of its own. */
export function lossSlopes(
  { predictors, intercepts, y, weights }: SlopeInputs,
  { loss, interceptStep }: SlopeAttributes,
): [tf.Tensor2D, tf.Tensor2D] {
  const [slopes, moved] = [like(predictors), like(intercepts)];
  const [response, before, after, ...matrices] = arrays(
    y,
    intercepts,
    moved,
    predictors,
    weights,
    slopes,
  );
  before.forEach((intercept, fit) => {
    const rows = matrices.map((matrix) => matrix.subarray(fit * y.size));
    after[fit] = intercept - interceptStep * writeSlopes(loss, response, rows, intercept);
    if (after[fit] !== intercept) writeSlopes(loss, response, rows, after[fit]);
  });
  return [slopes, moved];
}

export function descend({ point, gradient, steps }: DescendInputs): [tf.Tensor2D] {
  const result = like(point);
  parallel('descend', ...point.shape, ...arrays(point, gradient, steps, result));
  return [result];
}

export function shrink({ values, thresholds, factors }: ShrinkInputs): [tf.Tensor2D] {
  const result = like(values);
  parallel('shrink', ...values.shape, ...arrays(values, thresholds, factors, result));
  return [result];
}

export function accelerate({
  next,
  previous,
  point,
  ages,
}: AccelerateInputs): [tf.Tensor2D, tf.Tensor2D] {
  const [result, aged] = [like(next), like(ages)];
  parallel('accelerate', ...next.shape, ...arrays(next, previous, point, ages, result, aged));
  return [result, aged];
}
