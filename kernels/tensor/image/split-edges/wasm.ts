import type * as tf from '@tensorflow/tfjs-core';
import { parallel } from '../../../runtime/wasm/runtime.js';
import { outputTensor, valuesOf } from '../../../runtime/wasm/tensors.js';
import { withWorkspace } from '../../../runtime/wasm/workspace.js';
import { rowTasks } from '../common/row-tasks.js';
import type { EdgeStep, EdgeTerm, SplitEdges } from './portable.js';

export function wasm(inputs: SplitEdges, term: EdgeTerm): EdgeStep {
  const { plane } = inputs;
  const { tasks, rowsPerTask } = rowTasks(...plane.shape);
  const [state, reflection] = [0, 1].map(() => outputTensor<tf.Rank.R2>(inputs.state.shape));
  const pull = outputTensor<tf.Rank.R2>(plane.shape);
  withWorkspace((workspace) => {
    const grid = workspace.int32([...term.sides, ...term.extent]);
    const factors = workspace.float32([...term.weights, term.relaxation, term.threshold]);
    parallel(
      'stepSplitEdges',
      tasks,
      rowsPerTask,
      grid,
      factors,
      term.isotropic,
      valuesOf(plane),
      valuesOf(inputs.state),
      valuesOf(inputs.reflection),
      valuesOf(state),
      valuesOf(reflection),
    );
    parallel(
      'pullOfEdges',
      tasks,
      rowsPerTask,
      grid,
      factors,
      valuesOf(reflection),
      valuesOf(pull),
    );
  });
  return [state, reflection, pull];
}
