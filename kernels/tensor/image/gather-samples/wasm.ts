import type * as tf from '@tensorflow/tfjs-core';
import { call, parallel } from '../../../runtime/wasm/runtime.js';
import { outputTensor, valuesOf } from '../../../runtime/wasm/tensors.js';
import { withWorkspace } from '../../../runtime/wasm/workspace.js';
import { rowTasks } from '../common/row-tasks.js';
import { type GatherAttributes, gatheredShape, type GatherInputs } from './portable.js';

/** Three numbers for each run of adjacent columns: where it comes from, where it goes, and its length. */
function runsOf(columns: Int32Array): number[] {
  const runs: number[] = [];
  for (let at = 0; at < columns.length; at++) {
    if (columns[at] > 0 && columns[at] === columns[at - 1] + 1) runs[runs.length - 1]++;
    else if (columns[at] >= 0) runs.push(columns[at], at, 1);
  }
  return runs;
}

export function wasm({ samples, into }: GatherInputs, attributes: GatherAttributes): [tf.Tensor] {
  const { type, width, rows, columns } = attributes;
  const result = into ?? outputTensor(gatheredShape(attributes));
  const target = valuesOf(result);
  if (!into && (rows.includes(-1) || columns.includes(-1)))
    call('clearBytes', target, target.byteLength);
  const { tasks, rowsPerTask } = rowTasks(rows.length, columns.length);
  const runs = runsOf(columns);
  withWorkspace((workspace) => {
    const source = [valuesOf(samples), type.bits, type.isSigned, width] as const;
    const places = [workspace.int32(rows), workspace.int32(runs), runs.length / 3] as const;
    parallel(
      'gatherRows',
      tasks,
      rowsPerTask,
      ...source,
      ...places,
      target,
      rows.length,
      columns.length,
    );
  });
  return [result];
}
