// Inverse problems in float64, written as plainly as possible.
import { seededRandom } from '../../src/core/random.js';
import { fit } from '../../src/index.js';
import { range } from './regression.js';

export const sizeOf = (sides) => sides[0] * sides[1] * sides[2];
export const placeOf = (at, [, height, width]) => [
  Math.floor(at / (height * width)),
  Math.floor(at / width) % height,
  at % width,
];
/** The flat index of a position, wrapping round on each axis. */
export const indexOf = (place, sides) =>
  place.reduce(
    (at, own, axis) => at * sides[axis] + (((own % sides[axis]) + sides[axis]) % sides[axis]),
    0,
  );
export const normals = (length, seed) => new Float32Array(length).map(seededRandom(seed).normal);

/** The matrix of a convolution from a grid of `inner` sides to one of `outer`, whose first value is centred on `start`. */
export function blurMatrix(kernel, kernelSides, inner, outer = inner, start = [0, 0, 0]) {
  return range(sizeOf(outer), (at) => {
    const row = new Array(sizeOf(inner)).fill(0);
    kernel.forEach((weight, tap) => {
      const shift = placeOf(tap, kernelSides).map((own, axis) => own - (kernelSides[axis] >> 1));
      row[
        indexOf(
          placeOf(at, outer).map((own, axis) => start[axis] + own - shift[axis]),
          inner,
        )
      ] += weight;
    });
    return row;
  });
}

/** The anisotropic optimum, as `fit` finds it, with its objective. */
export async function exactAnswer(matrix, y, sides, lambda, { wraps = false, ...options } = {}) {
  const edges = range(sizeOf(sides)).flatMap((at) => {
    const place = placeOf(at, sides);
    const axes = [0, 1, 2].filter(
      (axis) => sides[axis] > 1 && (wraps || place[axis] + 1 < sides[axis]),
    );
    return axes.map((axis) => [at, indexOf(place.with(axis, place[axis] + 1), sides)]);
  });
  const structure = { kind: 'graph', edges };
  const settings = {
    penalty: 'fused-lasso',
    structure,
    lambda1: 0,
    lambda2: lambda,
    intercept: false,
    standardize: false,
  };
  const { coefficients: x } = await fit(matrix, Array.from(y), { ...settings, ...options });
  const misfit = matrix.reduce(
    (sum, row, at) => sum + (row.reduce((u, own, column) => u + own * x[column], 0) - y[at]) ** 2,
    0,
  );
  return {
    x,
    objective:
      misfit / 2 + lambda * edges.reduce((sum, [from, to]) => sum + Math.abs(x[from] - x[to]), 0),
  };
}

export const steps = (sides) =>
  normals(sizeOf(sides), 1).map(
    (noise, at) => 3 * (placeOf(at, sides)[2] > 1) - (placeOf(at, sides)[1] > 1) + noise / 3,
  );
export const imageOf = (data, [depth, height, width]) => ({
  data,
  depth,
  height,
  width,
  channels: 1,
});
export const KERNEL = [0.05, 0.1, 0.05, 0.15, 0.45, 0.2];
export const tight = { method: 'tv', lambda: 0.1, tolerance: 1e-4 };
