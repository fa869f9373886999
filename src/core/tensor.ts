/**
 * A TensorFlow.js tensor, described by its members. Naming `tf.Tensor` would put TensorFlow.js's
 * declarations in every user's program, and they compile only under `skipLibCheck`.
 */
export interface Tensor {
  readonly shape: number[];
  readonly rank: number;
  readonly size: number;
  readonly dtype: 'float32' | 'int32' | 'bool' | 'complex64' | 'string';
  readonly isDisposed: boolean;
  data(): Promise<Float32Array | Int32Array | Uint8Array>;
  dataSync(): Float32Array | Int32Array | Uint8Array;
  array(): Promise<unknown>;
  arraySync(): unknown;
  dispose(): void;
}
