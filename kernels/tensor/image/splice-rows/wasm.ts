import type * as tf from '@tensorflow/tfjs-core';
import { rowTasks } from '../common/row-tasks.js';
import { parallel } from '../../../runtime/wasm/runtime.js';
import { valuesOf } from '../../../runtime/wasm/tensors.js';
import { rowCount, rowRuns, type SpliceAttributes, type SpliceInputs } from './portable.js';

/** In place: the margins are a small part of a tile. */
export function wasm(inputs: SpliceInputs, { margin }: SpliceAttributes): [tf.Tensor] {
  const { tile } = inputs;
  const width = tile.shape[tile.rank - 1];
  let target = valuesOf(tile);
  for (let layer = 0; target.length > 0; layer++) {
    for (const { source, start, count } of rowRuns(inputs, margin)) {
      if (source !== tile) {
        const rows = valuesOf(source).subarray((layer * rowCount(source) + start) * width);
        const { tasks, rowsPerTask } = rowTasks(count, width);
        parallel('copyRows', tasks, rows, target, count, width, rowsPerTask);
      }
      target = target.subarray(count * width);
    }
  }
  return [tile];
}
