import type * as tf from '@tensorflow/tfjs-core';
import { cachePer, givenInputs, type ShaderArguments, signatureOf } from '../shader.js';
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
}

/** A tensor with uninitialised values, for a dispatch to fill. */
export function outputTensor(shape: number[], dtype: tf.NumericDataType = 'float32'): tf.Tensor {
  return activeDevice().outputTensor(shape, dtype);
}

/** WebGPU reuses the memory of a disposed tensor only after this, or some dispatches later. */
export const reclaimDisposed = (): void => activeDevice().reclaimDisposed();

/** Runs a compute shader once, and returns its outputs in the order given. */
export function dispatch<Outputs extends tf.Tensor[]>(job: Dispatch): Outputs {
  const { source, integers = {}, reals = {}, groups, lanes } = job;
  let variant = `${lanes} ${signatureOf(job)}`;
  const outputs = Object.entries(job.outputs).map(([name, output]): Binding => {
    const tensor = Array.isArray(output) ? outputTensor(output) : output;
    variant += ` ${name}:${tensor.dtype}`;
    return [name, tensor];
  });
  if (groups > 0) {
    const inputs = givenInputs(job);
    activeDevice().launch({ source, variant, inputs, outputs, integers, reals, groups, lanes });
  }
  return outputs.map(([, tensor]) => tensor) as Outputs;
}

const ELEMENTWISE_LANES = 128;
const EACH_ELEMENT = `
fn run(group: i32, lane: i32) {
  if (group * LANES + lane < given.size) { element(group * LANES + lane); }
}`;
const cachedElementwise = cachePer<ComputeDevice, string>();

/** Runs a `source` that defines `fn element(index: i32)` for each element of its first output. */
export function dispatchElementwise<Output extends tf.Tensor>(
  job: Omit<Dispatch, 'groups' | 'lanes'>,
): [Output] {
  const [first] = Object.values(job.outputs);
  const size = Array.isArray(first) ? first.reduce((count, side) => count * side, 1) : first.size;
  return dispatch({
    source: cachedElementwise(activeDevice(), job.source, () => job.source + EACH_ELEMENT),
    inputs: job.inputs,
    outputs: job.outputs,
    integers: { ...job.integers, size },
    reals: job.reals,
    groups: Math.ceil(size / ELEMENTWISE_LANES),
    lanes: ELEMENTWISE_LANES,
  });
}
