import * as tf from '@tensorflow/tfjs-core';
import type { SampleType } from '../../../runtime/transfer.js';
import { unpack } from '../common/samples.js';

export interface GatherInputs {
  /** It may have any shape, and is read as rows of `width`. */
  samples: tf.Tensor;
  /**
   * The values to keep where nothing is gathered. The default is 0. A kernel may overwrite and
   * return this tensor.
   */
  into?: tf.Tensor;
}

export interface GatherAttributes {
  type: SampleType;
  width: number;
  /** Where each row and each column of the result comes from, or −1 for nowhere. */
  rows: Int32Array;
  columns: Int32Array;
  /** Reshapes the result to a stack of this many matrices, splitting the rows equally. */
  layers?: number;
}

export const gatheredShape = ({ rows, columns, layers }: GatherAttributes): number[] =>
  layers ? [layers, rows.length / layers, columns.length] : [rows.length, columns.length];

export function portable(
  { samples, into }: GatherInputs,
  attributes: GatherAttributes,
): [tf.Tensor] {
  const { type, width, rows, columns } = attributes;
  const values = unpack(samples, type);
  const height = Math.floor(values.size / width);
  const gathered = [rows, columns].reduce(
    (matrix, places, axis) =>
      tf.gather(
        matrix,
        places.map((place) => Math.max(place, 0)),
        axis,
      ),
    tf.reshape<tf.Rank.R2>(tf.slice(values, 0, height * width), [height, width]),
  );
  const isGathered = tf.greaterEqual(
    tf.minimum(tf.reshape(tf.tensor1d(rows), [-1, 1]), tf.tensor1d(columns)),
    0,
  );
  const rest = into ? tf.reshape(into, gathered.shape) : tf.zerosLike(gathered);
  return [tf.reshape(tf.where(isGathered, gathered, rest), gatheredShape(attributes))];
}
