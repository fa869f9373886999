// The pieces of model.ts and patch-noise.ts in stock operations.
import * as tf from '@tensorflow/tfjs-core';
import { type PlanePenalty, TINY } from './model.js';
import { PATCH, type PatchNoise, rampsOf } from './patch-noise.js';

/** One value for each edge: to the right, below and, in a volume, behind. */
export type Edges = tf.Tensor[];

/** Reshapes a volume's tensors so that its planes have their own axis. */
export function unfolded<Inputs extends object>(
  inputs: Inputs,
  { volume }: PlanePenalty,
): { [Name in keyof Inputs]: tf.Tensor | (Inputs[Name] & undefined) } {
  const unfold = (values?: tf.Tensor): tf.Tensor | undefined =>
    values && volume
      ? tf.reshape(values, values.shape.toSpliced(-2, 1, -1, volume.height))
      : values;
  const entries = Object.entries(inputs).map(([name, values]) => [name, unfold(values)]);
  return Object.fromEntries(entries);
}

/** The tensor axis along which each kind of edge runs. */
export function edgeAxes({ rank }: tf.Tensor): number[] {
  return [2, 1, 0].slice(-rank);
}

function part(values: tf.Tensor, axis: number, start: number, count: number): tf.Tensor {
  const starts = values.shape.map((_, other) => (other === axis ? start : 0));
  return tf.slice(values, starts, values.shape.with(axis, count));
}

/** Gathers `count` rows or columns: number i is a copy of number `source(i)`. */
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
export function difference(x: tf.Tensor, axis: number): tf.Tensor {
  const last = x.shape[axis] - 1;
  if (last === 0) return tf.zerosLike(x);
  return tf.sub(tf.concat([part(x, axis, 1, last), part(x, axis, last, 1)], axis), x);
}

/** 1 on the edges along one axis that join two unmasked pixels, and 0 on the others. */
export function openEdges(mask: tf.Tensor, axis: number): tf.Tensor {
  return tf.mul(mask, tf.add(mask, difference(mask, axis)));
}

/** u − Dᵀp along one axis. */
export function addFlow(u: tf.Tensor, flow: tf.Tensor, axis: number): tf.Tensor {
  const last = u.shape[axis] - 1;
  if (last === 0) return u;
  const before = tf.concat([tf.zerosLike(part(flow, axis, 0, 1)), part(flow, axis, 0, last)], axis);
  return tf.add(u, tf.sub(flow, before));
}

export function edgesOf(dual: tf.Tensor): Edges {
  return tf.unstack(dual);
}

export function unshrunk(plane: tf.Tensor, flows: Edges): tf.Tensor {
  return edgeAxes(plane).reduce((u, axis, kind) => addFlow(u, flows[kind], axis), plane);
}

export function clip(values: tf.Tensor, limit: number): tf.Tensor {
  return tf.maximum(tf.minimum(values, limit), -limit);
}

export function shrink(
  u: tf.Tensor,
  anchor: tf.Tensor | undefined,
  { sparsity }: PlanePenalty,
): tf.Tensor {
  if (sparsity === 0) return u;
  if (!anchor) return tf.sub(u, clip(u, sparsity));
  const square = tf.square(anchor);
  return tf.mul(u, tf.div(square, tf.add(square, sparsity + TINY)));
}

export function magnitude(edges: Edges): tf.Tensor {
  return tf.sqrt(tf.addN(edges.map((values) => tf.square(values))));
}

/** Each kind of edge times its axis's weight to the `power`. */
export function weighted(edges: Edges, { volume }: PlanePenalty, power = 1): Edges {
  if (!volume) return edges;
  return edges.map((values, kind) => tf.mul(values, Math.max(volume.weights[kind], TINY) ** power));
}

/**
 * Applies a matrix along the rows and then the columns of each patch. The patches do not overlap.
 */
export function transformBlocks(values: tf.Tensor2D, matrix: tf.Tensor2D): tf.Tensor2D {
  const turn = (rows: tf.Tensor2D): tf.Tensor2D =>
    tf.transpose(
      tf.reshape<tf.Rank.R2>(tf.matMul(tf.reshape(rows, [-1, PATCH]), matrix), rows.shape),
    );
  return turn(turn(values));
}

export function curvesAt(
  brightness: tf.Tensor,
  noise: PatchNoise,
): [white: tf.Tensor, grain: tf.Tensor] {
  let [white, grain] = [noise.white, noise.grain].map(([first]) =>
    tf.fill(brightness.shape, first),
  );
  for (const [start, length, whiteSlope, grainSlope] of rampsOf(noise)) {
    const along = tf.minimum(tf.maximum(tf.sub(brightness, start), 0), length);
    white = tf.add(white, tf.mul(along, whiteSlope));
    grain = tf.add(grain, tf.mul(along, grainSlope));
  }
  return [white, grain];
}
