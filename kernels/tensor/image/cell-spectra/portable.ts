// A cell is 16 × 16 pixels: four patches, or one at half size. Cells count row by row. The outputs are
//
//   spectra     [cells, 64]   each coefficient's mean square over the four patches; 0 for their mean
//   summaries   [6, cells]    a row for each name in SUMMARY
import * as tf from '@tensorflow/tfjs-core';
import { COSINES, PATCH } from '../common/patch-noise.js';
import { transformBlocks } from '../common/portable.js';

export const CELL = 2 * PATCH;

/**
 * A cell's mean; its weighted energy in the coefficients whose frequencies have an even sum, and an odd
 * one; its mean energy; the share of its 2 × 2 blocks that are constant; and the mean energy of the five
 * lowest frequencies at half size, where white noise keeps its variance.
 */
export const SUMMARY = [
  'mean',
  'evenEnergy',
  'oddEnergy',
  'energy',
  'constantShare',
  'coarseEnergy',
] as const;

export interface CellAttributes {
  /** The weight of each cosine coefficient in the weighted energies. */
  weights: number[];
}

export type CellOutputs = [spectra: tf.Tensor2D, summaries: tf.Tensor2D];

/** Cuts the plane into squares of `side` pixels, and makes each a row of the result. */
function squaresOf(plane: tf.Tensor, side: number): tf.Tensor2D {
  const grid = tf.reshape(plane, [-1, side, (plane.shape[1] as number) / side, side]);
  return tf.reshape(tf.transpose(grid, [0, 2, 1, 3]), [-1, side ** 2]);
}

export function portable(
  { plane }: { plane: tf.Tensor2D },
  { weights }: CellAttributes,
): CellOutputs {
  const forward = tf.transpose(tf.tensor2d(COSINES));
  const rings = weights.map((_, index) => Math.floor(index / PATCH) + (index % PATCH));
  const quarters = tf.reshape(squaresOf(tf.square(transformBlocks(plane, forward)), CELL), [
    -1,
    2,
    PATCH,
    2,
    PATCH,
  ]);
  const spectra = tf.mul<tf.Tensor2D>(
    tf.reshape(tf.sum(tf.sum(quarters, 3), 1), [-1, PATCH ** 2]),
    rings.map((ring) => (ring > 0 ? 1 / 4 : 0)),
  );

  const blocks = squaresOf(plane, 2);
  const halfShape: [number, number] = [plane.shape[0] / 2, plane.shape[1] / 2];
  const isConstant = tf.cast(tf.equal(tf.min(blocks, 1), tf.max(blocks, 1)), 'float32');
  const halved = tf.reshape<tf.Rank.R2>(tf.div(tf.sum(blocks, 1), 2), halfShape);
  const coarse = squaresOf(tf.square(transformBlocks(halved, forward)), PATCH);
  const weigh = (energies: tf.Tensor, weight: (ring: number, index: number) => number): tf.Tensor =>
    tf.sum(tf.mul(energies, rings.map(weight)), 1);
  const summaries = [
    tf.mean(squaresOf(plane, CELL), 1),
    ...[0, 1].map((parity) =>
      weigh(spectra, (ring, index) => (ring % 2 === parity ? weights[index] : 0)),
    ),
    weigh(spectra, () => 1 / 63),
    tf.mean(squaresOf(tf.reshape(isConstant, halfShape), PATCH), 1),
    weigh(coarse, (ring) => (ring === 1 || ring === 2 ? 1 / 5 : 0)),
  ];
  return [spectra, tf.stack(summaries) as tf.Tensor2D];
}
