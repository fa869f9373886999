import type * as tf from '@tensorflow/tfjs-core';
import { parallel } from '../../../runtime/wasm/runtime.js';
import { outputTensor, valuesOf } from '../../../runtime/wasm/tensors.js';
import type { SplitState, SplitValues, ValueTerm } from './portable.js';

const VALUES_PER_TASK = 2 ** 15;

export function wasm(values: SplitValues, term: ValueTerm): SplitState {
  const { shape, size } = values.state;
  const [state, reflection] = [0, 1].map(() => outputTensor<tf.Rank.R2>(shape));
  parallel(
    'stepSplitValues',
    Math.ceil(size / VALUES_PER_TASK),
    VALUES_PER_TASK,
    size,
    valuesOf(values.state),
    valuesOf(values.reflection),
    valuesOf(values.mapped),
    values.observed ? valuesOf(values.observed) : null,
    values.weights ? valuesOf(values.weights) : null,
    valuesOf(state),
    valuesOf(reflection),
    term.relaxation,
    term.weight,
    term.isPoisson,
    term.ceiling,
    term.lowest,
  );
  return [state, reflection];
}
