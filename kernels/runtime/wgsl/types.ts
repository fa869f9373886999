import type * as tf from '@tensorflow/tfjs-core';

export type Binding = [name: string, tensor: tf.Tensor];

/** One run of a shader, with its outputs allocated. */
export interface Launch {
  source: string;
  /** Launches of one source with the same `variant` declare the same names and types. */
  variant: string;
  inputs: Binding[];
  outputs: Binding[];
  integers: Record<string, number>;
  reals: Record<string, number>;
  /** A slice of a dispatch runs only the workgroups from this one on. */
  firstGroup: number;
  groups: number;
  lanes: number;
}

/** Launches that were recorded instead of run, with the memory that they use. */
export interface Recording {
  replay(times: number): void;
  dispose(): void;
}

export interface ComputeDevice {
  /** The size of the largest tensor, in elements. */
  largestTensor(): number;
  /** A tensor with uninitialised values. */
  outputTensor(shape: number[], dtype: tf.NumericDataType): tf.Tensor;
  launch(launch: Launch): void;
  /** Lets the next outputs use the memory of the tensors disposed so far. */
  reclaimDisposed(): void;
  /**
   * Records what `work` launches. It must read nothing back, and its inputs must outlive the
   * result.
   */
  record(work: () => void): Recording;
  /** Copies an array straight into a new tensor, where the device can. The array is then free again. */
  copyOf?(values: Float32Array, shape: number[]): tf.Tensor | undefined;
  /** Gets a new array ready for `readInto`, beside other work. */
  expectRead?(target: ArrayBufferView): void;
  /** Copies a tensor's first bytes straight into an array, where the device can. */
  readInto?(tensor: tf.Tensor, target: ArrayBufferView): Promise<void>;
  /** Resolves once the device has done all that it was given. */
  finish(): Promise<void>;
}
