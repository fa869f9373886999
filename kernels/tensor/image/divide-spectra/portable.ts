// Two real grids go through one complex transform. Given that of a + i·b, and a convolution's spectrum K,
//
//   X = (gain₁ · conj(K)·A + gain₂ · B) / (kernelWeight · |K|² + Σ edgeWeight · |1 − ω|² + identityWeight)
//
// where the sum is over the axes, and ω is the frequency's root of unity on each. The result is
// (X + i·K·X) / size, whose inverse transform is x + i·(k ∗ x).
import * as tf from '@tensorflow/tfjs-core';
import { TINY } from '../common/model.js';
import {
  type Complex,
  type PerAxis,
  rearrange,
  rootsStart,
  shapeAlong,
  type Sides,
} from '../common/grid.js';

export interface Spectra {
  real: tf.Tensor2D;
  imaginary: tf.Tensor2D;
  kernelReal: tf.Tensor2D;
  kernelImaginary: tf.Tensor2D;
  /** From `gridRoots`. */
  roots: tf.Tensor1D;
}

export interface Division {
  sides: Sides;
  gains: [number, number];
  kernelWeight: number;
  edgeWeights: PerAxis;
  identityWeight: number;
}

/** The gains, times the ½ that separates A from B and the 1/size of the inverse transform. */
export const scaledGains = ({ gains, sides }: Division): number[] =>
  gains.map((gain) => gain / (2 * tf.util.sizeFromShape([...sides])));

export function portable(spectra: Spectra, division: Division): Complex {
  const { sides, kernelWeight, edgeWeights, identityWeight } = division;
  const [real, imaginary, kernelReal, kernelImaginary] = (
    ['real', 'imaginary', 'kernelReal', 'kernelImaginary'] as const
  ).map((name) => tf.reshape<tf.Rank.R3>(spectra[name], [...sides]));
  const [oppositeReal, oppositeImaginary] = [real, imaginary].map((part) =>
    sides.reduce((values, _, axis) => rearrange(values, axis, (place) => -place), part),
  );
  const squares = (a: tf.Tensor, b: tf.Tensor): tf.Tensor => tf.add(tf.square(a), tf.square(b));
  const divisor = sides.reduce(
    (sum, side, axis) => {
      const [cosine, sine] = tf.split(
        tf.slice(spectra.roots, rootsStart(sides, axis), 2 * side),
        2,
      );
      const own = tf.mul(squares(tf.sub(1, cosine), sine), edgeWeights[axis]);
      return tf.add(sum, tf.reshape(own, shapeAlong(sides, axis)));
    },
    tf.add(tf.mul(squares(kernelReal, kernelImaginary), kernelWeight), identityWeight + TINY),
  );
  const [first, second] = scaledGains(division);
  const aReal = tf.mul(tf.add(real, oppositeReal), first);
  const aImaginary = tf.mul(tf.sub(imaginary, oppositeImaginary), first);
  const [xReal, xImaginary] = [
    [
      tf.mul(kernelReal, aReal),
      tf.mul(kernelImaginary, aImaginary),
      tf.add(imaginary, oppositeImaginary),
    ],
    [
      tf.mul(kernelReal, aImaginary),
      tf.neg(tf.mul(kernelImaginary, aReal)),
      tf.sub(oppositeReal, real),
    ],
  ].map(([one, other, b]) => tf.div(tf.add(tf.add(one, other), tf.mul(b, second)), divisor));
  const rest = tf.sub(1, kernelImaginary);
  return [
    tf.sub(tf.mul(xReal, rest), tf.mul(xImaginary, kernelReal)),
    tf.add(tf.mul(xImaginary, rest), tf.mul(xReal, kernelReal)),
  ].map((part) => tf.reshape(part, spectra.real.shape)) as Complex;
}
