import * as tf from '@tensorflow/tfjs-core';
import type { Complex, Sides } from '../common/grid.js';
import { type Pass, passesOf } from './passes.js';

export interface FourierInputs {
  real: tf.Tensor2D;
  imaginary: tf.Tensor2D;
  /** From `gridRoots`. */
  roots: tf.Tensor1D;
}

export interface FourierGrid {
  sides: Sides;
}

type Product = (left: tf.Tensor, right: tf.Tensor) => tf.Tensor;

const multiply = ([a, b]: tf.Tensor[], [c, d]: tf.Tensor[], times: Product): tf.Tensor[] => [
  tf.sub(times(a, c), times(b, d)),
  tf.add(times(a, d), times(b, c)),
];

function runPass(parts: tf.Tensor[], roots: tf.Tensor1D, pass: Pass): tf.Tensor[] {
  const { side, stride, radix, done, firstRoot } = pass;
  const [left, inner] = [side / (radix * done), done * stride];
  /** ω^(step·k·j), with a row for each k below the radix. */
  const powers = (columns: number, step: number, shape: number[]): tf.Tensor[] => {
    const places = Int32Array.from(
      { length: radix * columns },
      (_, at) => firstRoot + ((step * Math.floor(at / columns) * (at % columns)) % side),
    );
    return [places, places.map((place) => place + side)].map((own) =>
      tf.reshape(tf.gather(roots, tf.tensor1d(own, 'int32')), shape),
    );
  };
  const terms = parts.map((part) =>
    tf.reshape(tf.transpose(tf.reshape(part, [-1, radix, left * inner]), [1, 0, 2]), [radix, -1]),
  );
  const sums = multiply(powers(radix, side / radix, [radix, radix]), terms, tf.matMul);
  const turned = multiply(
    powers(left, done, [radix, 1, left, 1]),
    sums.map((part) => tf.reshape(part, [radix, -1, left, inner])),
    tf.mul,
  );
  return turned.map((part) => tf.reshape(tf.transpose(part, [1, 2, 0, 3]), parts[0].shape));
}

export function portable(
  { real, imaginary, roots }: FourierInputs,
  { sides }: FourierGrid,
): Complex {
  return passesOf(sides).reduce<tf.Tensor[]>(
    (parts, pass) => tf.tidy(() => runPass(parts, roots, pass)),
    [real, imaginary],
  ) as Complex;
}
