// For each tile of 4 × 4 pixels, S is the covariance of the gradient around it, plus a multiple of the
// identity. An even slope adds nothing to a covariance, so only edges, ridges and valleys have a direction.
// D is the inverse of S, scaled to be 1 along that direction. The result has four weights a tile, on the
// second differences across, down, down to the right and down to the left. Their sum is tr(D ∇²x).
import * as tf from '@tensorflow/tfjs-core';
import { pick } from '../common/portable.js';

export const TILE = 4;
/** The share of the squared mean slope that is added to S, so that a steep hillside is filled evenly. */
export const SLOPE_SHARE = 0.1;
/** The weights' response to a checkerboard, where 2 is the five-point Laplacian's. Less keeps oblique edges sharper. */
export const CHECKER = 1.2;

export interface SteerInputs {
  plane: tf.Tensor2D;
}

export interface Steering {
  /** Also added to S: a variance of the gradient that is too small to show a direction. Above 0. */
  leastVariance: number;
}

export const tilesOf = ({ shape }: tf.Tensor2D): number[] =>
  shape.map((side) => Math.ceil(side / TILE));

/** One corner of every square of 2 × 2 pixels. The last square is repeated to fill whole tiles. */
function corners(plane: tf.Tensor2D, offsets: number[]): tf.Tensor2D {
  return offsets.reduce((values, offset, axis) => {
    const last = plane.shape[axis] - 1;
    const source = (at: number): number => Math.max(Math.min(at, last - 1) + offset, 0);
    return pick(values, axis, TILE * tilesOf(plane)[axis], source);
  }, plane);
}

/** The mean of each tile, smoothed by [1, 2, 1]/4. */
function around(values: tf.Tensor2D): tf.Tensor2D {
  const [rows, columns] = tilesOf(values);
  const tiled = tf.reshape(values, [rows, TILE, columns, TILE]);
  const means = tf.mean<tf.Tensor2D>(tf.mean(tiled, 3), 1);
  return [rows, columns].reduce((own, side, axis) => {
    const [before, after] = [-1, 1].map((step) =>
      pick(own, axis, side, (at) => Math.min(Math.max(at + step, 0), side - 1)),
    );
    return tf.mul(tf.addN([before, own, own, after]), 0.25);
  }, means);
}

export function portable({ plane }: SteerInputs, { leastVariance }: Steering): [tf.Tensor2D] {
  const falling = tf.sub(corners(plane, [1, 1]), corners(plane, [0, 0]));
  const rising = tf.sub(corners(plane, [0, 1]), corners(plane, [1, 0]));
  const slopes = [tf.add, tf.sub].map((join) => tf.mul<tf.Tensor2D>(join(falling, rising), 0.5));
  const means = slopes.map(around);
  const covariance = (one: number, other: number): tf.Tensor =>
    tf.sub(around(tf.mul(slopes[one], slopes[other])), tf.mul(means[one], means[other]));
  const even = tf.add(tf.mul(tf.addN(means.map(tf.square)), SLOPE_SHARE), leastVariance);
  const [xx, yy] = [0, 1].map((axis) => tf.add(covariance(axis, axis), even));
  const trace = tf.add(xx, yy);
  const [skew, shear] = [tf.sub(xx, yy), tf.mul(covariance(0, 1), 2)].map((own) =>
    tf.div(own, trace),
  );

  // With S at a trace of 1, D is [[1 − skew, −shear], [−shear, 1 + skew]] times this.
  const scale = tf.div(1, tf.add(tf.sqrt(tf.add(tf.square(skew), tf.square(shear))), 1));
  const diagonal = tf.div(tf.sub(2, tf.mul(tf.sub(1, tf.abs(shear)), CHECKER)), 4);
  const straight = tf.sub(1, tf.mul(diagonal, 2));
  const weights = [
    tf.sub(straight, skew),
    tf.add(straight, skew),
    tf.sub(diagonal, tf.mul(shear, 0.5)),
    tf.add(diagonal, tf.mul(shear, 0.5)),
  ].map((weight) => tf.mul(weight, scale));
  return [tf.reshape(tf.stack(weights, 2), [tilesOf(plane)[0], -1])];
}
