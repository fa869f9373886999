/**
 * A TensorFlow.js tensor, described by its members. Naming `tf.Tensor` would put TensorFlow.js's
 * declarations in every user's program, and they compile only under `skipLibCheck`.
 */
export interface Tensor {
  /** The length of each dimension. */
  readonly shape: number[];
  /** The number of dimensions. */
  readonly rank: number;
  /** The number of values. */
  readonly size: number;
  /** The type of the values. Strings and complex numbers are refused. */
  readonly dtype: 'float32' | 'int32' | 'bool' | 'complex64' | 'string';
  /** A disposed tensor is refused, so keep an input alive until the call has finished. */
  readonly isDisposed: boolean;
  data(): Promise<Float32Array | Int32Array | Uint8Array>;
  dataSync(): Float32Array | Int32Array | Uint8Array;
  array(): Promise<unknown>;
  arraySync(): unknown;
  dispose(): void;
}
