import * as tf from '@tensorflow/tfjs-core';
import { draw } from '../../../runtime/webgl/draw.js';
import { type GatherAttributes, gatheredShape, type GatherInputs } from './portable.js';

const SOURCE = `
void run(int index) {
  int row = int(rows(index / across));
  int column = int(columns(index % across));
  gathered = min(row, column) >= 0 ? samples(row * width + column) : isFresh > 0 ? 0.0 : into(index);
}`;

export function webgl({ samples, into }: GatherInputs, attributes: GatherAttributes): [tf.Tensor] {
  const { width, rows, columns } = attributes;
  return draw({
    source: SOURCE,
    inputs: {
      samples,
      into: into ?? samples,
      rows: tf.tensor1d(rows),
      columns: tf.tensor1d(columns),
    },
    integers: { width, across: columns.length, isFresh: Number(!into) },
    outputs: ['gathered'],
    shape: gatheredShape(attributes),
  });
}
