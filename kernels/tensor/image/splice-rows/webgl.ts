import type * as tf from '@tensorflow/tfjs-core';
import { draw } from '../../../runtime/webgl/draw.js';
import { rowCount, type SpliceAttributes, type SpliceInputs } from './portable.js';

/** The sizes are those of one layer, and 0 for a neighbour that is missing. */
const SOURCE = `
void run(int index) {
  int layer = index / size;
  int place = index % size;
  if (aboveSize > 0 && place < margin) spliced = above((layer + 1) * aboveSize - 2 * margin + place);
  else if (belowSize > 0 && place >= size - margin) spliced = below(layer * belowSize + 2 * margin + place - size);
  else spliced = tile(index);
}`;

export function webgl(
  { above, tile, below }: SpliceInputs,
  { margin }: SpliceAttributes,
): [tf.Tensor] {
  const width = tile.shape[tile.rank - 1];
  const [aboveSize, size, belowSize] = [above, tile, below].map((rows) =>
    rows ? rowCount(rows) * width : 0,
  );
  return draw({
    source: SOURCE,
    inputs: { above: above ?? tile, tile, below: below ?? tile },
    integers: { aboveSize, size, belowSize, margin: margin * width },
    outputs: ['spliced'],
    shape: tile.shape,
  });
}
