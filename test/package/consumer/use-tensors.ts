// Compiled against the installed types, then run. It must print nothing.
import assert from 'node:assert/strict';
import * as tf from '@tensorflow/tfjs-core';
import { denoiseImage, denoiseSignal, fit, FusefitError, useBackend } from 'fusefit';
import type { ImageInput, Matrix, Vector } from 'fusefit';

await useBackend('wasm');

const { values } = await denoiseSignal(tf.tensor1d([0, 0, 3, 3]), { lambda: 1 });
assert.deepEqual(tf.tensor1d([...values]).arraySync(), [0.5, 0.5, 2.5, 2.5]);

const { image } = await denoiseImage(tf.tensor([0, 0, 200, 200], [1, 4], 'int32'), { lambda: 40 });
assert.deepEqual([...image.data], [20, 20, 180, 180]);

const X = tf.tensor2d([1, 2, 3, 4], [4, 1]);
const y = tf.variable(tf.tensor1d([2, 4, 6, 8]));
const model = await fit(X, y, { penalty: 'lasso', lambda1: 2 });
assert(Math.abs(model.predict(X)[0] - 2.6) < 1e-9);

// @ts-expect-error A shape alone is no tensor.
await assert.rejects(denoiseSignal({ shape: [4] }), FusefitError);

// No result holds a tensor. One that has passed through our types is TensorFlow.js's again once it is
// recognised, and the arrays of a result make one.
function plusOne(input: Vector | Matrix | ImageInput): tf.Tensor {
  assert(input instanceof tf.Tensor);
  const tensor: tf.Tensor = input;
  return tf.add(tensor, 1);
}
assert.deepEqual(plusOne(y).arraySync(), [3, 5, 7, 9]);
const pixels = await denoiseImage(
  { data: Float32Array.of(0, 2), width: 2, height: 1 },
  { lambda: 0 },
);
assert.deepEqual(tf.add(pixels.image.data, 1).arraySync(), [1, 3]);
