import type * as tf from '@tensorflow/tfjs-core';
import { call, parallel, threadCount } from '../../../runtime/wasm/runtime.js';
import { outputTensor, valuesOf } from '../../../runtime/wasm/tensors.js';
import { withWorkspace } from '../../../runtime/wasm/workspace.js';
import { CELL, type CellAttributes, type CellOutputs, SUMMARY } from './portable.js';

export function wasm({ plane }: { plane: tf.Tensor2D }, { weights }: CellAttributes): CellOutputs {
  const [down, across] = plane.shape.map((side) => side / CELL);
  const count = down * across;
  const spectra = outputTensor<tf.Rank.R2>([count, weights.length]);
  const summaries = outputTensor<tf.Rank.R2>([SUMMARY.length, count]);
  withWorkspace((workspace) =>
    parallel(
      'measureCells',
      down,
      valuesOf(plane),
      across,
      count,
      workspace.float32(weights),
      valuesOf(spectra),
      valuesOf(summaries),
      workspace.uninitialised(Uint8Array, threadCount() * call('cellScratchBytes')),
    ),
  );
  return [spectra, summaries];
}
