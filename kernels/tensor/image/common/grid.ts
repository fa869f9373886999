// The grid of the kernels for inverse problems. Its values are a tensor of shape [depth · height, width],
// and every axis wraps round.
import * as tf from '@tensorflow/tfjs-core';

export type Sides = readonly [depth: number, height: number, width: number];

/** One number for each axis, in the order of `Sides`. */
export type PerAxis = Sides;

export type Complex = [real: tf.Tensor2D, imaginary: tf.Tensor2D];

export const planeShape = ([depth, height, width]: Sides): [number, number] => [
  depth * height,
  width,
];

/** The distance between neighbours along each axis. */
export const stridesOf = ([, height, width]: Sides): PerAxis => [height * width, width, 1];

/** The axes along which a grid has edges: a plane has none in depth. */
export const axesOf = ([depth]: Sides): number[] => (depth > 1 ? [0, 1, 2] : [1, 2]);

/** The real parts of exp(−2πik/length) for each k, and then the imaginary parts. */
export function rootsOfUnity(length: number): Float32Array {
  const roots = new Float32Array(2 * length);
  for (let k = 0; k < length; k++) {
    roots[k] = Math.cos((2 * Math.PI * k) / length);
    roots[length + k] = -Math.sin((2 * Math.PI * k) / length);
  }
  return roots;
}

/** Where an axis's roots begin in `gridRoots`. */
export const rootsStart = (sides: Sides, axis: number): number =>
  2 * sides.slice(0, axis).reduce((sum, side) => sum + side, 0);

/** The roots of unity of each axis in turn. They come from the host, since a GPU's sine may have only three digits. */
export function gridRoots(sides: Sides): tf.Tensor1D {
  const roots = new Float32Array(rootsStart(sides, 3));
  sides.forEach((side, axis) => roots.set(rootsOfUnity(side), rootsStart(sides, axis)));
  return tf.tensor1d(roots);
}

/**
 * Gathers along one axis in stock operations: position i gets the value at `source(i)`, wrapping
 * round.
 */
export function rearrange(
  values: tf.Tensor3D,
  axis: number,
  source: (place: number) => number,
): tf.Tensor3D {
  const side = values.shape[axis];
  const places = Int32Array.from({ length: side }, (_, place) => (source(place) + side) % side);
  return tf.gather(values, tf.tensor1d(places, 'int32'), axis);
}

/** The shape in which a vector runs along one axis of the grid. */
export const shapeAlong = (sides: Sides, axis: number): number[] =>
  sides.map((side, own) => (own === axis ? side : 1));
