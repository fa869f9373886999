import type * as tf from '@tensorflow/tfjs-core';
import { dispatchElementwise } from '../../../runtime/wgsl/dispatch.js';
import { rowCount, rowRuns, type SpliceAttributes, type SpliceInputs } from './portable.js';

const SOURCE = `
fn element(index: i32) {
  let layer = index / given.length;
  let place = index % given.length;
  tile[layer * given.tileLayer + given.into + place] = owner[layer * given.ownerLayer + given.start + place];
}`;

/** In place: the margins are a small part of a tile. */
export function wgsl(inputs: SpliceInputs, { margin }: SpliceAttributes): [tf.Tensor] {
  const { tile } = inputs;
  const width = tile.shape[tile.rank - 1];
  const tileLayer = rowCount(tile) * width;
  let into = 0;
  for (const { source: owner, start, count } of rowRuns(inputs, margin)) {
    const [length, ownerLayer] = [count * width, rowCount(owner) * width];
    if (owner !== tile) {
      dispatchElementwise({
        source: SOURCE,
        inputs: { owner },
        integers: { length, tileLayer, ownerLayer, into, start: start * width },
        outputs: { tile },
        elements: (length * tile.size) / tileLayer,
      });
    }
    into += length;
  }
  return [tile];
}
