import type * as tf from '@tensorflow/tfjs-core';
import { parallel } from '../../../runtime/wasm/runtime.js';
import { outputTensor, valuesOf } from '../../../runtime/wasm/tensors.js';
import { withWorkspace } from '../../../runtime/wasm/workspace.js';
import type { Complex } from '../common/grid.js';
import { TINY } from '../common/model.js';
import { rowTasks } from '../common/row-tasks.js';
import { type Division, scaledGains, type Spectra } from './portable.js';

export function wasm(spectra: Spectra, division: Division): Complex {
  const { shape } = spectra.real;
  const { sides, kernelWeight, identityWeight, edgeWeights } = division;
  const { tasks, rowsPerTask } = rowTasks(...shape);
  const [real, imaginary] = [0, 1].map(() => outputTensor<tf.Rank.R2>(shape));
  const weights = [...scaledGains(division), kernelWeight, identityWeight + TINY, ...edgeWeights];
  withWorkspace((workspace) =>
    parallel(
      'divideSpectrumRows',
      tasks,
      rowsPerTask,
      valuesOf(spectra.real),
      valuesOf(spectra.imaginary),
      valuesOf(spectra.kernelReal),
      valuesOf(spectra.kernelImaginary),
      valuesOf(spectra.roots),
      valuesOf(real),
      valuesOf(imaginary),
      ...sides,
      workspace.float32(weights),
    ),
  );
  return [real, imaginary];
}
