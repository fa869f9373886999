import type * as tf from '@tensorflow/tfjs-core';
import type { WasmArray, WasmFloat32 } from '../../../../runtime/wasm/array.js';
import { call, parallel, threadCount } from '../../../../runtime/wasm/runtime.js';
import { outputTensor, valuesOf } from '../../../../runtime/wasm/tensors.js';
import { withWorkspace, type Workspace } from '../../../../runtime/wasm/workspace.js';
import { edgeLambdas, sidesOf } from '../../common/model.js';
import { paddedWidth, rowTasks } from '../../common/row-tasks.js';
import { isotropicRate, int16Unit, type SweepAttributes, type SweepInputs } from '../portable.js';
import { wasm as primal } from '../../primal/wasm.js';

/** Sweeps in one pass through memory. At 256 voxels a row, their int16 wavefront takes about 1 MB of cache. */
const SWEEPS_PER_PASS = 8;
/** The least height of a band. Each sweep leaves out two more rows on each side of it. */
const BAND_ROWS = 4 * SWEEPS_PER_PASS;
/** A narrower volume's int16 copy would be mostly padding. */
const NARROWEST_INT16 = 16;

/** The arrays that the sweeps update in place, and the dual's bounds in the same units. */
interface State {
  unshrunk: WasmArray;
  dual?: WasmArray;
  edges?: WasmArray;
  bounds: WasmFloat32;
}

function sweepBands(
  inputs: SweepInputs,
  attributes: SweepAttributes,
  state: State,
  workspace: Workspace,
): void {
  const { anchor, mask } = inputs;
  const { isotropic, volume } = attributes;
  const [width, height, depth] = sidesOf(inputs.plane, volume);
  const rate = isotropic ? isotropicRate(attributes) : 1;
  const relaxations = workspace.float32(attributes.relaxations.map((omega) => rate * omega));
  const weights = isotropic && volume ? workspace.float32([...volume.weights, 1]) : null;
  const bands = Math.max(Math.floor(height / BAND_ROWS), 1);
  for (let first = 0; first < relaxations.length; first += SWEEPS_PER_PASS) {
    for (const isSeam of bands > 1 ? [false, true] : [false]) {
      parallel(
        'sweepVolumeBand',
        bands - Number(isSeam),
        isSeam,
        state.unshrunk,
        state.dual ?? null,
        anchor ? valuesOf(anchor) : null,
        mask ? valuesOf(mask) : null,
        state.edges ?? null,
        depth,
        height,
        width,
        bands,
        state.bounds,
        weights,
        attributes.lambda,
        attributes.sparsity,
        relaxations,
        first,
        Math.min(SWEEPS_PER_PASS, relaxations.length - first),
      );
    }
  }
}

function sweepInFloat32(
  inputs: SweepInputs,
  attributes: SweepAttributes,
  swept: tf.Tensor3D,
  workspace: Workspace,
): void {
  const { plane, dual } = inputs;
  const [rows, width] = [3 * plane.shape[0], plane.shape[1]];
  const { tasks, rowsPerTask } = rowTasks(rows, width);
  if (dual) parallel('copyRows', tasks, valuesOf(dual), valuesOf(swept), rows, width, rowsPerTask);
  else call('clearBytes', valuesOf(swept), valuesOf(swept).byteLength);
  const [u] = primal({ plane, dual: swept }, { ...attributes, sparsity: 0 });
  const bounds = workspace.float32(edgeLambdas(attributes));
  sweepBands(
    inputs,
    attributes,
    { unshrunk: valuesOf(u), dual: valuesOf(swept), bounds },
    workspace,
  );
}

function sweepInInt16(
  inputs: SweepInputs,
  attributes: SweepAttributes,
  swept: tf.Tensor3D,
  workspace: Workspace,
): void {
  const { plane, dual } = inputs;
  const [rows, width] = plane.shape;
  const { tasks, rowsPerTask } = rowTasks(rows, width);
  const lambdas = edgeLambdas(attributes);
  const factor =
    Math.floor(attributes.lambda / int16Unit(attributes.lambda, attributes.volume)) /
    attributes.lambda;
  const bounds = workspace.float32(lambdas.map((lambda) => Math.round(factor * lambda)));
  const factors = [factor, ...lambdas.map((lambda, layer) => bounds[layer] / lambda || 0)];

  const field = call('int16FieldBytes', width) / Int16Array.BYTES_PER_ELEMENT;
  const state = workspace.uninitialised(Int16Array, 8 * field * (rows + 1) + field);
  state.fill(0, 8 * field * rows);
  const edges = workspace.uninitialised(Int16Array, 2 * field).fill(0);
  edges.fill(bounds[0], 0, width >> 1).fill(bounds[0], field + 1, field + ((width + 1) >> 1));
  parallel(
    'packVolumeRows',
    tasks,
    valuesOf(plane),
    dual ? valuesOf(dual) : null,
    state,
    rows,
    sidesOf(plane, attributes.volume)[1],
    width,
    rowsPerTask,
    workspace.float32(factors),
  );
  sweepBands(inputs, attributes, { unshrunk: state, edges, bounds }, workspace);
  parallel(
    'unpackVolumeRows',
    tasks,
    state,
    valuesOf(swept),
    rows,
    width,
    rowsPerTask,
    workspace.float32(lambdas),
    bounds,
    workspace.uninitialised(Float32Array, threadCount() * paddedWidth(width)),
    paddedWidth(width),
  );
}

export function wasm(inputs: SweepInputs, attributes: SweepAttributes): [tf.Tensor3D] {
  const { shape } = inputs.plane;
  const swept = outputTensor<tf.Rank.R3>([3, ...shape]);
  const sweep =
    attributes.allowsInt16 && shape[1] >= NARROWEST_INT16 ? sweepInInt16 : sweepInFloat32;
  withWorkspace((workspace) => sweep(inputs, attributes, swept, workspace));
  return [swept];
}
