import * as tf from '@tensorflow/tfjs-core';
import { dispatchElementwise } from '../../../runtime/wgsl/dispatch.js';
import { sampleSource } from '../common/samples.js';
import { type GatherAttributes, gatheredShape, type GatherInputs } from './portable.js';

const SOURCE = `
fn element(index: i32) {
  let row = rows[index / given.across];
  let column = columns[index % given.across];
  if (min(row, column) >= 0) {
    gathered[index] = sampleAt(row * given.width + column);
  } else if (given.isFresh > 0) {
    gathered[index] = 0;
  }
}`;

export function wgsl({ samples, into }: GatherInputs, attributes: GatherAttributes): [tf.Tensor] {
  const { type, width, rows, columns } = attributes;
  return dispatchElementwise({
    source: sampleSource(type) + SOURCE,
    inputs: { samples, rows: tf.tensor1d(rows, 'int32'), columns: tf.tensor1d(columns, 'int32') },
    integers: { width, across: columns.length, isFresh: Number(!into) },
    outputs: { gathered: into ?? gatheredShape(attributes) },
  });
}
