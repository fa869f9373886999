import type * as tf from '@tensorflow/tfjs-core';
import { parallel } from '../../../runtime/wasm/runtime.js';
import { outputTensor, valuesOf } from '../../../runtime/wasm/tensors.js';
import { type AdaptiveInputs, type AdaptiveOutputs, RULE } from './portable.js';

export function wasm({ point, gradient, steps, pulled, trail }: AdaptiveInputs): AdaptiveOutputs {
  const [values, next, boosts] = [point, trail, steps].map(({ shape }) =>
    outputTensor<tf.Rank.R2>(shape),
  );
  const step = [valuesOf(point), valuesOf(gradient), valuesOf(steps)] as const;
  const past = [pulled ? valuesOf(pulled) : 0, valuesOf(trail)] as const;
  const outputs = [valuesOf(values), valuesOf(next), valuesOf(boosts)] as const;
  const rule = [RULE.growth, RULE.steep, RULE.cut, RULE.most] as const;
  parallel('adaptEachStep', ...point.shape, ...step, ...past, ...outputs, ...rule);
  return [values, next, boosts];
}
