// The only file that touches tfjs's internals for the wasm kernels.
//
// Threads cannot share the tfjs wasm backend's memory, so fused kernels keep their tensors in a
// store of their own. tfjs moves a tensor between stores when an operation needs it elsewhere: a
// loop of fused kernels copies nothing, and one that mixes in stock operations copies each time.
import * as tf from '@tensorflow/tfjs-core';
import type { WasmArray } from './array.js';
import { heap } from './runtime.js';
import { allocateArray } from './workspace.js';

type Values = Float32Array | Int32Array;
type DataId = object;

interface Entry {
  values: Values;
  references: number;
}

class SharedStore extends tf.KernelBackend {
  readonly entries = new Map<DataId, Entry>();

  allocate(dataId: DataId, size: number, dtype: tf.DataType, references: number): Values {
    if (dtype !== 'float32' && dtype !== 'int32') {
      throw new Error(`A wasm kernel takes float32 and int32 tensors, not ${dtype}`);
    }
    const values = allocateArray<Values>(dtype === 'int32' ? Int32Array : Float32Array, size);
    this.entries.set(dataId, { values, references });
    return values;
  }

  entry(dataId: DataId): Entry {
    if (!this.entries.has(dataId)) tf.engine().moveData(this, dataId);
    return this.entries.get(dataId) as Entry;
  }

  override move(
    dataId: DataId,
    values: tf.backend_util.BackendValues,
    _shape: number[],
    dtype: tf.DataType,
    references: number,
  ): void {
    this.allocate(dataId, values.length, dtype, references).set(values as Values);
  }

  override readSync(dataId: DataId): Values {
    return this.entry(dataId).values.slice();
  }

  override async read(dataId: DataId): Promise<Values> {
    return this.readSync(dataId);
  }

  override refCount(dataId: DataId): number {
    return this.entries.get(dataId)?.references ?? 0;
  }

  override incRef(dataId: DataId): void {
    this.entry(dataId).references++;
  }

  override disposeData(dataId: DataId, force = false): boolean {
    const entry = this.entries.get(dataId);
    if (!entry) return true;
    if (--entry.references > 0 && !force) return false;
    heap().free(entry.values.byteOffset);
    return this.entries.delete(dataId);
  }
}

const store = new SharedStore();

/** A tensor's own values, in the kernels' memory. Valid until a stock operation uses the tensor. */
export function valuesOf<View extends Values = Float32Array>(tensor: tf.Tensor): WasmArray<View> {
  return store.entry(tensor.dataId).values as WasmArray<View>;
}

/** A tensor with uninitialised values in the kernels' memory, for a fused kernel to fill. */
export function outputTensor<Rank extends tf.Rank = tf.Rank>(
  shape: number[],
  dtype: 'float32' | 'int32' = 'float32',
): tf.Tensor<Rank> {
  const dataId = {};
  store.allocate(dataId, tf.util.sizeFromShape(shape), dtype, 1);
  return tf.engine().makeTensorFromTensorInfo({ dataId, shape, dtype }, store) as tf.Tensor<Rank>;
}

/** Whether the tensor's values are in the kernels' memory already. */
export function isResident(tensor: tf.Tensor): boolean {
  return store.entries.has(tensor.dataId);
}

/** Another tensor on the same values, which stay in the kernels' memory. */
export function aliasOf<Given extends tf.Tensor>({ dataId, shape, dtype }: Given): Given {
  store.incRef(dataId);
  return tf.engine().makeTensorFromTensorInfo({ dataId, shape, dtype }, store) as Given;
}
