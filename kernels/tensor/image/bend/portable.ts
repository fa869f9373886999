// Chebyshev steps on the pixels where `known` is 0, towards the least of
//
//   ‖Lx‖² + tension · ‖∇x‖²
//
// where Lx is the sum of a pixel's four second differences, with the weights of ../steer. On the plane's
// border only the difference along it counts, and takes the weights of the diagonals too.
import * as tf from '@tensorflow/tfjs-core';
import { pick } from '../common/portable.js';
import { TILE } from '../steer/portable.js';

export interface BendInputs {
  plane: tf.Tensor2D;
  known: tf.Tensor2D;
  weights: tf.Tensor2D;
}

export interface Bending {
  steps: number;
  tension: number;
}

/** The row and column offset of each second difference, in the order of the weights. */
export const DIRECTIONS = [
  [0, 1],
  [1, 0],
  [1, 1],
  [1, -1],
];

/** A bound on ‖L‖². It is 23 with even weights, and the rest allows for weights that change between tiles. */
const STIFFEST = 34;

/**
 * A step moves by `momentum` times the last move, less `rate` times the gradient. These are the polynomials
 * of the fourth kind, which need no bound on the least eigenvalue.
 */
export function scheduleOf({ steps, tension }: Bending): { momentum: number; rate: number }[] {
  return Array.from({ length: steps }, (_, step) => ({
    momentum: (2 * step - 1) / (2 * step + 3),
    rate: (8 * step + 4) / (2 * step + 3) / (STIFFEST + 8 * tension),
  }));
}

/** Pixels beyond the border repeat the last one. */
function secondDifference(values: tf.Tensor2D, direction: number[]): tf.Tensor2D {
  const [before, after] = [-1, 1].map((sign) =>
    direction.reduce((own, step, axis) => {
      const side = values.shape[axis];
      const source = (at: number): number => Math.min(Math.max(at + sign * step, 0), side - 1);
      return step === 0 ? own : pick(own, axis, side, source);
    }, values),
  );
  return tf.add(tf.sub(values, before), tf.sub(values, after));
}

function weightsOfPixels({ plane, weights }: BendInputs): tf.Tensor2D[] {
  const [height, width] = plane.shape;
  const rows = pick(weights, 0, height, (row) => Math.floor(row / TILE));
  const [across, down, ...diagonals] = DIRECTIONS.map((_, kind) =>
    pick(rows, 1, width, (column) => 4 * Math.floor(column / TILE) + kind),
  );
  const [innerRows, innerColumns] = plane.shape.map((side, axis) => {
    const flags = Float32Array.from({ length: side }, (_, at) => Number(at > 0 && at < side - 1));
    return tf.tensor(flags, [1, 1].with(axis, side));
  });
  const inner = tf.mul(innerRows, innerColumns);
  const folded = tf.mul(tf.addN(diagonals), tf.sub(1, inner));
  return [
    tf.mul(tf.add(across, folded), innerColumns),
    tf.mul(tf.add(down, folded), innerRows),
    ...diagonals.map((own) => tf.mul<tf.Tensor2D>(own, inner)),
  ];
}

export function portable(inputs: BendInputs, bending: Bending): [tf.Tensor2D] {
  const weights = weightsOfPixels(inputs);
  const holes = tf.cast(tf.equal(inputs.known, 0), 'float32');
  let state = [tf.clone(inputs.plane), tf.zerosLike(inputs.plane)];
  for (const { momentum, rate } of scheduleOf(bending)) {
    const [x, move] = state;
    state = tf.tidy(() => {
      const differences = DIRECTIONS.map((direction) => secondDifference(x, direction));
      const curvature = tf.addN(differences.map((own, kind) => tf.mul(own, weights[kind])));
      const gradient = tf.addN([
        ...DIRECTIONS.map((direction, kind) =>
          secondDifference(tf.mul(curvature, weights[kind]), direction),
        ),
        tf.mul(tf.add(differences[0], differences[1]), bending.tension),
      ]);
      const next = tf.mul<tf.Tensor2D>(
        tf.sub(tf.mul(move, momentum), tf.mul(gradient, rate)),
        holes,
      );
      return [tf.add<tf.Tensor2D>(x, next), next];
    });
    tf.dispose([x, move]);
  }
  return [state[0]];
}
