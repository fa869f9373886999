import type * as tf from '@tensorflow/tfjs-core';
import { parallel } from '../../../runtime/wasm/runtime.js';
import { outputTensor, valuesOf } from '../../../runtime/wasm/tensors.js';
import { withWorkspace } from '../../../runtime/wasm/workspace.js';
import { TERM_NAMES, type Terms, type Weights } from './portable.js';

const VALUES_PER_TASK = 2 ** 16;

export function wasm(terms: Terms, { weights }: Weights): [tf.Tensor] {
  const sum = outputTensor(terms.first.shape);
  // A term that is left out reads the first again, with a weight of 0.
  const [first, second, third, fourth] = TERM_NAMES.map((name) =>
    valuesOf(terms[name] ?? terms.first),
  );
  withWorkspace((workspace) =>
    parallel(
      'addWeighted',
      Math.ceil(sum.size / VALUES_PER_TASK),
      first,
      second,
      third,
      fourth,
      workspace.float32(TERM_NAMES.map((_, at) => weights[at] ?? 0)),
      valuesOf(sum),
      sum.size,
      VALUES_PER_TASK,
    ),
  );
  return [sum];
}
