import type { WasmArray, WasmFloat32, WasmFloat64, WasmInt32 } from './array.js';
import { ALIGNMENT } from './heap.js';
import { call, heap } from './runtime.js';

/** Small arrays share slabs, since a fit of few rows would otherwise spend a tenth of its time in the heap. */
const [SMALL_BYTES, SLAB_BYTES] = [1 << 10, 1 << 13];

export interface ArrayType<View> {
  new (buffer: ArrayBuffer, byteOffset: number, length: number): View;
  readonly BYTES_PER_ELEMENT: number;
}

/** An uninitialised array in the kernels' memory, to be returned with `heap().free`. */
export function allocateArray<View>(Type: ArrayType<View>, length: number): WasmArray<View> {
  const offset = heap().allocate(length * Type.BYTES_PER_ELEMENT);
  return new Type(heap().buffer, offset, length) as WasmArray<View>;
}

/**
 * Owns arrays in the kernels' memory, which wasm functions can take as pointers whatever the tfjs
 * backend. They die with the workspace: `slice()` whatever must outlive it.
 */
export class Workspace {
  private readonly offsets = new Set<number>();
  /** What is left of the last slab. */
  private next = 0;
  private end = 0;

  uninitialised<View extends ArrayBufferView>(
    Type: ArrayType<View>,
    length: number,
  ): WasmArray<View> {
    const bytes = length * Type.BYTES_PER_ELEMENT;
    if (bytes >= 0 && bytes <= SMALL_BYTES) {
      const offset = this.carve(bytes);
      return new Type(heap().buffer, offset, length) as WasmArray<View>;
    }
    const array = allocateArray(Type, length);
    this.offsets.add(array.byteOffset);
    return array;
  }

  /** Zeros for a length, otherwise a copy. */
  float64(source: number | ArrayLike<number>): WasmFloat64 {
    return this.filled(Float64Array, source);
  }

  float32(source: number | ArrayLike<number>): WasmFloat32 {
    return this.filled(Float32Array, source);
  }

  int32(source: number | ArrayLike<number>): WasmInt32 {
    return this.filled(Int32Array, source);
  }

  /** Frees one array early, unless it is small. */
  release(array: WasmArray): void {
    if (this.offsets.delete(array.byteOffset)) heap().free(array.byteOffset);
  }

  dispose(): void {
    for (const offset of this.offsets) heap().free(offset);
    this.offsets.clear();
    this.next = this.end = 0;
  }

  /**
   * Takes a block from a slab, with the heap's alignment and its spare line. No array begins where
   * its slab does, so `release` never frees a slab.
   */
  private carve(bytes: number): number {
    const taken = (Math.ceil(bytes / ALIGNMENT) + 1) * ALIGNMENT;
    if (this.next + taken > this.end) {
      const slab = heap().allocate(SLAB_BYTES);
      this.offsets.add(slab);
      this.next = slab + ALIGNMENT;
      this.end = slab + SLAB_BYTES;
    }
    return (this.next += taken) - taken;
  }

  private filled<View extends Float64Array | Float32Array | Int32Array>(
    Type: ArrayType<View>,
    source: number | ArrayLike<number>,
  ): WasmArray<View> {
    const array = this.uninitialised(Type, typeof source === 'number' ? source : source.length);
    if (typeof source === 'number') call('clearBytes', array, array.byteLength);
    else array.set(source);
    return array;
  }
}

/** Runs synchronous work with a workspace that is freed afterwards. */
export function withWorkspace<Result>(work: (workspace: Workspace) => Result): Result {
  const workspace = new Workspace();
  try {
    return work(workspace);
  } finally {
    workspace.dispose();
  }
}
