// The pieces of model.ts in stock operations.
import * as tf from '@tensorflow/tfjs-core';
import { type PlanePenalty, TINY } from './model.js';

/** One value for each edge: [to the right, below]. */
export type Edges = [tf.Tensor2D, tf.Tensor2D];

/** The tensor axis along which each kind of edge runs. */
export const EDGE_AXES = [1, 0] as const;

function part(values: tf.Tensor2D, axis: number, start: number, count: number): tf.Tensor2D {
  return axis === 0
    ? tf.slice(values, [start, 0], [count, -1])
    : tf.slice(values, [0, start], [-1, count]);
}

/** `count` rows or columns, each from the one that `source` names. */
export function pick(
  values: tf.Tensor2D,
  axis: number,
  count: number,
  source: (index: number) => number,
): tf.Tensor2D {
  const indices = Int32Array.from({ length: count }, (_, index) => source(index));
  return tf.gather(values, tf.tensor1d(indices, 'int32'), axis);
}

/** Dx along one axis, 0 at the far end. */
export function difference(x: tf.Tensor2D, axis: number): tf.Tensor2D {
  const last = x.shape[axis] - 1;
  if (last === 0) return tf.zerosLike(x);
  return tf.sub(tf.concat([part(x, axis, 1, last), part(x, axis, last, 1)], axis), x);
}

/** 1 on the edges along one axis that the mask leaves, and 0 on the others. */
export function openEdges(mask: tf.Tensor2D, axis: number): tf.Tensor2D {
  return tf.mul(mask, tf.add(mask, difference(mask, axis)));
}

/** u − Dᵀp along one axis. */
export function addFlow(u: tf.Tensor2D, flow: tf.Tensor2D, axis: number): tf.Tensor2D {
  const last = u.shape[axis] - 1;
  if (last === 0) return u;
  const before = tf.concat([tf.zerosLike(part(flow, axis, 0, 1)), part(flow, axis, 0, last)], axis);
  return tf.add(u, tf.sub(flow, before));
}

export function edgesOf(dual: tf.Tensor3D): Edges {
  return tf.unstack(dual) as Edges;
}

export function unshrunk(plane: tf.Tensor2D, [right, below]: Edges): tf.Tensor2D {
  return addFlow(addFlow(plane, right, 1), below, 0);
}

export function clip(values: tf.Tensor2D, limit: number): tf.Tensor2D {
  return tf.maximum(tf.minimum(values, limit), -limit);
}

export function shrink(
  u: tf.Tensor2D,
  anchor: tf.Tensor2D | undefined,
  { sparsity }: PlanePenalty,
): tf.Tensor2D {
  if (sparsity === 0) return u;
  if (!anchor) return tf.sub(u, clip(u, sparsity));
  const square = tf.square(anchor);
  return tf.mul(u, tf.div(square, tf.add(square, sparsity + TINY)));
}

export function magnitude([right, below]: Edges): tf.Tensor2D {
  return tf.sqrt(tf.add<tf.Tensor2D>(tf.square(right), tf.square(below)));
}
