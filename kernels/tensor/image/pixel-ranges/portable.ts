// For each group of pixels: its least colour value, its greatest, and 1 if it is irregular, or else 0. It is
// irregular if an alpha is 0, or a colour is `nodata` or not finite. Its range is then given as 0 to 0.
import * as tf from '@tensorflow/tfjs-core';
import type { ShaderArguments } from '../../../runtime/shader.js';
import { channelsOf, coloursIn, type PixelFormat } from '../common/samples.js';

export interface RangeAttributes extends PixelFormat {
  count: number;
  /** A finite float32. */
  nodata?: number;
}

/** Few enough pixels for one fragment to loop over, and enough to make the result small. */
export const GROUP = 4096;

export const groupsOf = ({ count }: RangeAttributes): number => Math.ceil(count / GROUP);

/**
 * The shaders' arguments. Shaders cannot compare with NaN, so a flag says whether there is a
 * `nodata`.
 */
export function rangeNumbers(attributes: RangeAttributes): Omit<ShaderArguments, 'inputs'> {
  const { channels, count, nodata } = attributes;
  return {
    integers: {
      count,
      channels,
      colours: coloursIn(attributes),
      hasNodata: Number(nodata !== undefined),
    },
    reals: { nodata: nodata ?? 0 },
  };
}

export function portable(
  { samples }: { samples: tf.Tensor },
  attributes: RangeAttributes,
): [tf.Tensor2D] {
  const { count, nodata = NaN } = attributes;
  const grouped = channelsOf(samples, attributes, count).map((values) => {
    const repeatedLast = tf.tile(tf.slice(values, count - 1, 1), [GROUP]);
    const padded = tf.slice(tf.concat([values, repeatedLast]), 0, groupsOf(attributes) * GROUP);
    return tf.reshape(padded, [-1, GROUP]);
  });
  const colours = tf.concat(grouped.splice(0, coloursIn(attributes)), 1);
  const isSound = tf.logicalAnd(tf.less(tf.abs(colours), Infinity), tf.notEqual(colours, nodata));
  const isRegular = tf.all(
    tf.concat([isSound, ...grouped.map((alpha) => tf.notEqual(alpha, 0))], 1),
    1,
  );
  const ends = [tf.min(colours, 1), tf.max(colours, 1)].map((end) =>
    tf.where(isRegular, end, tf.zerosLike(end)),
  );
  return [tf.stack([...ends, tf.sub(1, tf.cast(isRegular, 'float32'))], 1) as tf.Tensor2D];
}
