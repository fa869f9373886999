declare const inWasm: unique symbol;

/**
 * A typed array in the kernels' memory, which is the only kind that a wasm function can read.
 * `subarray` keeps the type, and a copy such as `slice` loses it.
 */
export type WasmArray<View = ArrayBufferView> = {
  readonly [inWasm]: true;
  subarray(begin?: number, end?: number): WasmArray<View>;
} & View;

export type WasmFloat64 = WasmArray<Float64Array>;
export type WasmFloat32 = WasmArray<Float32Array>;
export type WasmInt32 = WasmArray<Int32Array>;
