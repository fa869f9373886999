import * as tf from '@tensorflow/tfjs-core';
import { cachePer, givenInputs, type ShaderArguments, signatureOf } from '../shader.js';
import { launchInSlices } from '../slices.js';
import { activeDevice, type ComputeDevice } from './device.js';
import type { Binding } from './types.js';

export interface Dispatch extends ShaderArguments {
  /**
   * WGSL that defines `fn run(group: i32, lane: i32)`. Tensors are arrays of f32 or i32, numbers are
   * fields of `given`, and `LANES` is the size of a workgroup. No index may be out of bounds.
   */
  source: string;
  /** The shapes of float32 tensors, which start uninitialised; or tensors to overwrite. */
  outputs: Record<string, number[] | tf.Tensor>;
  groups: number;
  lanes: number;
  /** About how many elements a lane visits, counting each visit, where that is many. */
  visits?: number;
}

/** SwiftShader on two cores makes about this many visits in a tenth of a second. */
const FIRST_VISITS = 2 ** 20;

/** A tensor with uninitialised values, for a dispatch to fill. */
export function outputTensor(shape: number[], dtype: tf.NumericDataType = 'float32'): tf.Tensor {
  return activeDevice().outputTensor(shape, dtype);
}

/** WebGPU reuses the memory of a disposed tensor only after this, or some dispatches later. */
export const reclaimDisposed = (): void => activeDevice().reclaimDisposed();

/** Runs a compute shader once, and returns its outputs in the order given. `paced` may cut it into slices. */
export function dispatch<Outputs extends tf.Tensor[]>(job: Dispatch): Outputs {
  const { source, integers = {}, reals = {}, lanes, visits = 1 } = job;
  const outputs: Record<string, tf.Tensor> = {};
  let variant = `${lanes} ${signatureOf(job)}`;
  for (const [name, output] of Object.entries(job.outputs)) {
    outputs[name] = Array.isArray(output) ? outputTensor(output) : output;
    variant += ` ${name}:${outputs[name].dtype}`;
  }
  if (job.groups > 0) {
    launchInSlices({
      kind: source,
      firstBudget: FIRST_VISITS,
      units: job.groups,
      cost: lanes * visits,
      inputs: job.inputs,
      outputs,
      run: (inputs, outputs, firstGroup, groups) =>
        activeDevice().launch({
          source,
          variant,
          inputs: givenInputs({ inputs }),
          outputs: Object.entries(outputs) as Binding[],
          integers,
          reals,
          firstGroup,
          groups,
          lanes,
        }),
    });
  }
  return Object.values(outputs) as Outputs;
}

const ELEMENTWISE_LANES = 128;
const EACH_ELEMENT = `
fn run(group: i32, lane: i32) {
  if (group * LANES + lane < given.elements) { element(group * LANES + lane); }
}`;
const cachedElementwise = cachePer<ComputeDevice, string>();

/** Runs a source's `fn element(index: i32)` for each of `elements`: by default, those of its first output. */
export function dispatchElementwise<Outputs extends tf.Tensor[]>(
  job: Omit<Dispatch, 'groups' | 'lanes'> & { elements?: number },
): Outputs {
  const [first] = Object.values(job.outputs);
  const { elements = Array.isArray(first) ? tf.util.sizeFromShape(first) : first.size } = job;
  return dispatch({
    source: cachedElementwise(activeDevice(), job.source, () => job.source + EACH_ELEMENT),
    inputs: job.inputs,
    outputs: job.outputs,
    integers: { ...job.integers, elements },
    reals: job.reals,
    groups: Math.ceil(elements / ELEMENTWISE_LANES),
    lanes: ELEMENTWISE_LANES,
    visits: job.visits,
  });
}
