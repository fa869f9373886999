// Each cosine coefficient c of an 8 × 8 patch, but for its mean, is multiplied by
//
//   with no pilot   f = 0 or 1, as c² is under or over λ
//   with a pilot    f = x̃² / (x̃² + λ), BAR's step from the pilot's coefficient x̃
//
// where λ is that coefficient's variance in ../common/patch-noise.ts. Patches start at every second
// row and column of the plane mirrored at its borders, so 16 cover each pixel. They are averaged with
// the weights 1 / (WEIGHT_FLOOR + Σf²), which favour those that keep the least noise.
import * as tf from '@tensorflow/tfjs-core';
import { TINY } from '../common/model.js';
import { COSINES, mirror, PATCH, type PatchNoise } from '../common/patch-noise.js';
import { curvesAt, pick, transformBlocks } from '../common/portable.js';

export interface ShrinkInputs {
  plane: tf.Tensor2D;
  /** The plane whose patch means are the brightness. */
  guide: tf.Tensor2D;
  pilot?: tf.Tensor2D;
}

/**
 * Bounds the weight of a patch that keeps nothing. From 0.3 to 1, the benchmark's sets differ by
 * under 0.05 dB.
 */
export const WEIGHT_FLOOR = 0.6;
/**
 * The threshold is a ramp of this slope in c²/λ, centred on 1. A jump would let the rounding of a
 * backend, or the image's units, decide some coefficients.
 */
export const THRESHOLD_SLOPE = 4;

/**
 * How far before the plane the first patch starts. With a pilot, the patches are offset by one
 * pixel from those that made the pilot, which gains as much as starting a patch at every pixel.
 */
export const leadOf = ({ pilot }: ShrinkInputs): number => PATCH - (pilot ? 1 : 2);

/** A shape in whole patches that covers the plane, wherever the first patch starts. */
export const coveredShape = (inputs: ShrinkInputs): number[] =>
  inputs.plane.shape.map((side) => PATCH * Math.ceil((side + leadOf(inputs)) / PATCH));

function lambdasOf(brightness: tf.Tensor, noise: PatchNoise): tf.Tensor {
  const [white, grain] = curvesAt(brightness, noise);
  const spectrum = tf.tensor(noise.spectrum, [1, PATCH, 1, PATCH]);
  return tf.add(tf.maximum(white, TINY), tf.mul(tf.maximum(grain, 0), spectrum));
}

/**
 * For one set of non-overlapping patches: the weighted amount removed from each pixel, and the
 * weight.
 */
function shrinkBlocks({ plane, guide, pilot }: ShrinkInputs, noise: PatchNoise): tf.Tensor2D[] {
  const [height, width] = plane.shape;
  const blocks = [height / PATCH, PATCH, width / PATCH, PATCH];
  const inverse = tf.tensor2d(COSINES);
  const forward = tf.transpose(inverse);
  const sum = (values: tf.Tensor): tf.Tensor => tf.sum(tf.sum(values, 3, true), 1, true);

  const lambdas = lambdasOf(tf.div(sum(tf.reshape(guide, blocks)), PATCH ** 2), noise);
  const varying = Float32Array.from({ length: PATCH ** 2 }, (_, index) => Number(index > 0));
  const isVarying = tf.tensor(varying, [1, PATCH, 1, PATCH]);
  const coefficients = tf.mul(tf.reshape(transformBlocks(plane, forward), blocks), isVarying);
  let kept: tf.Tensor;
  if (pilot) {
    const squares = tf.square(
      tf.mul(tf.reshape(transformBlocks(pilot, forward), blocks), isVarying),
    );
    kept = tf.div(squares, tf.add(squares, lambdas));
  } else {
    const ramp = tf.mul(tf.sub(tf.div(tf.square(coefficients), lambdas), 1), THRESHOLD_SLOPE);
    kept = tf.minimum(tf.maximum(tf.add(ramp, 0.5), 0), 1);
  }

  const weights = tf.div(1, tf.add(sum(tf.square(kept)), WEIGHT_FLOOR));
  const removed = tf.mul(tf.mul(coefficients, tf.sub(1, kept)), weights);
  return [
    transformBlocks(tf.reshape(removed, plane.shape), inverse),
    tf.reshape(tf.tile(weights, [1, PATCH, 1, PATCH]), plane.shape),
  ];
}

export function portable(inputs: ShrinkInputs, noise: PatchNoise): [tf.Tensor2D] {
  const { plane } = inputs;
  const lead = leadOf(inputs);
  const covered = coveredShape(inputs);
  const padded = Object.entries(inputs).flatMap(([name, values]: [string, tf.Tensor2D?]) => {
    const mirrored = (tensor: tf.Tensor2D, axis: number): tf.Tensor2D =>
      pick(tensor, axis, covered[axis] + PATCH, (index) => mirror(index - lead, plane.shape[axis]));
    return values ? [[name, mirrored(mirrored(values, 0), 1)] as const] : [];
  });

  // One set of non-overlapping patches at a time, so that memory stays at a few planes.
  let sums: tf.Tensor2D[] = [tf.zerosLike(plane), tf.zerosLike(plane)];
  for (let row = 0; row < PATCH; row += 2) {
    for (let column = 0; column < PATCH; column += 2) {
      const old = sums;
      sums = tf.tidy(() => {
        const shifted = padded.map(([name, values]) => [
          name,
          tf.slice(values, [row, column], covered),
        ]);
        return shrinkBlocks(Object.fromEntries(shifted), noise).map((terms, index) =>
          tf.add<tf.Tensor2D>(
            old[index],
            tf.slice(terms, [lead - row, lead - column], plane.shape),
          ),
        );
      });
      tf.dispose(old);
    }
  }
  return [tf.sub(plane, tf.div(sums[0], sums[1]))];
}
