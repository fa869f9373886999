// The prox of P + R, from the prox of P and the exact prox of R, which may be bounds.
//
// For some pairs it is one prox after the other. Otherwise Dykstra's iteration finds R's multiplier
// w (the force): x = prox_P(v − w), β = prox_R(x + w), w ← x + w − β. A call takes one such step,
// and the next resumes from its w.
import * as tf from '@tensorflow/tfjs-core';
import { reduceRows } from '../../../../kernels/tensor/regression/reduce-rows/index.js';
import type { ProxCall, Proxed, TensorProx } from './prox.js';

/** Call it inside `tf.tidy`. */
export type ExactProx = (values: tf.Tensor2D, boosts?: ProxCall['boosts']) => tf.Tensor2D;

/** Its `unclipped` is what went into R's prox. */
type Composed = (values: tf.Tensor2D, call: ProxCall) => Proxed;

export function inTurn(first: TensorProx, second: ExactProx): Composed {
  return (values, call) => {
    const proxed = first.apply(values, call);
    return { ...proxed, unclipped: proxed.result, result: second(proxed.result, call.boosts) };
  };
}

/** `slopes` bound the change in P for a unit change in each coefficient. */
export function pushedBack(first: TensorProx, second: ExactProx, slopes: tf.Tensor2D): Composed {
  return (values, { memory, isMeasured, boosts }) => {
    const force = memory?.[0] ?? tf.zerosLike(values);
    const proxed = first.apply(tf.sub(values, force), { memory: memory?.slice(1), isMeasured });
    const unclipped = tf.add<tf.Tensor2D>(proxed.result, force);
    const result = second(unclipped, boosts);
    const nextForce = tf.sub<tf.Tensor2D>(unclipped, result);
    const held = { ...proxed, result, unclipped, memory: [nextForce, ...proxed.memory] };
    if (!isMeasured) return held;
    // The subgradient is that at x, so at β it leaves a slack of at most 2P(β − x).
    const moves = tf.mul<tf.Tensor2D>(tf.abs(tf.sub(result, proxed.result)), slopes);
    const slack = tf.mul<tf.Tensor2D>(reduceRows({ values: moves }, {})[0], 2);
    return {
      ...held,
      slack: proxed.slack ? tf.add<tf.Tensor2D>(tf.abs(proxed.slack), slack) : slack,
    };
  };
}
