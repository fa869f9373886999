import type * as tf from '@tensorflow/tfjs-core';
import { call, parallel, threadCount } from '../../../runtime/wasm/runtime.js';
import { outputTensor, valuesOf } from '../../../runtime/wasm/tensors.js';
import { withWorkspace } from '../../../runtime/wasm/workspace.js';
import { int16Unit, type SweepAttributes, type SweepInputs, sweepReach } from './portable.js';

const roundUp = (value: number, multiple: number): number => Math.ceil(value / multiple) * multiple;

/** As few blocks as give each thread a task, since each cut repeats a margin of work. */
function planBlocks(height: number, width: number, margin: number): [number, number] {
  const widest = call('sweepBlockColumns');
  const across = width <= widest ? 1 : Math.ceil(width / (widest - 2 * margin));
  const down = Math.ceil(threadCount() / 2 / across);
  return [roundUp(Math.max(height / down, 2 * margin), 2), roundUp(width / across, 8)];
}

export function wasm(
  { plane, dual, anchor, mask }: SweepInputs,
  { isotropic, lambda, sparsity, relaxations, allowsInt16, rows }: SweepAttributes,
): [tf.Tensor3D] {
  const [height, width] = plane.shape;
  const [firstRow, endRow] = rows ?? [0, height];
  const sweeps = relaxations.length;
  const margin = roundUp(sweepReach(sweeps), 8);
  const [blockRows, blockColumns] = planBlocks(endRow - firstRow, width, margin);
  const blocks = Math.ceil((endRow - firstRow) / blockRows) * Math.ceil(width / blockColumns);
  const result = outputTensor<tf.Rank.R3>([2, height, width]);

  withWorkspace((workspace) => {
    const scratchBytes = call('sweepScratchBytes', sweeps) * threadCount();
    parallel(
      'sweepBlock',
      2 * blocks,
      valuesOf(plane),
      dual ? valuesOf(dual) : null,
      anchor ? valuesOf(anchor) : null,
      mask ? valuesOf(mask) : null,
      valuesOf(result),
      height,
      width,
      firstRow,
      endRow,
      blockRows,
      blockColumns,
      margin,
      isotropic,
      lambda,
      sparsity,
      allowsInt16 ? Math.floor(lambda / int16Unit(lambda)) : 0,
      workspace.float32(relaxations),
      sweeps,
      workspace.int32(blocks),
      workspace.uninitialised(Uint8Array, scratchBytes),
    );
  });
  return [result];
}
