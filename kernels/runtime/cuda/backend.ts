// The TensorFlow.js backend, and the only file that touches tfjs's internals for it.
//
// It extends the cpu backend. A tensor's values are on the host, on the card, or both, and are copied
// when first wanted in the other place. So every operation of the cpu backend works here as it is.
import type { MathBackendCPU } from '@tensorflow/tfjs-backend-cpu';
import * as tf from '@tensorflow/tfjs-core';
import type { ComputeDevice, Launch, Recording } from '../wgsl/types.js';
import { type Card, closeCard } from './card.js';
import { fetchPages } from './pages.js';
import { type Block, Shelf } from './pool.js';

type DataId = object;
type Values = tf.backend_util.BackendValues;
type Entry = ReturnType<MathBackendCPU['data']['get']>;

interface Recorder {
  launches: (() => void)[];
  /** Blocks that the recorded kernels write, and those of them that later ones may write again. */
  written: Set<Block>;
  scratch: Shelf;
  /** Other blocks that were freed. They hold constants, which every replay reads. */
  constants: Block[];
}

export interface CudaBackend extends MathBackendCPU, ComputeDevice {
  readonly card: Card;
  /** Switches to another card. Tensors are copied over through the host. */
  useCard(card: Card): void;
}

/** The cpu backend's package is loaded on demand, so the class is made when it has been. */
export function createBackend(Base: typeof MathBackendCPU, first: Card): CudaBackend {
  class Cuda extends Base implements CudaBackend {
    card = first;
    private readonly blocks = new Map<Entry, Block>();
    private recorder?: Recorder;

    /** Kernels index with 32-bit integers, and add an offset to an index. */
    largestTensor(): number {
      return 2 ** 30;
    }

    outputTensor(shape: number[], dtype: tf.NumericDataType): tf.Tensor {
      const size = tf.util.sizeFromShape(shape);
      const block = this.recorder?.scratch.take(4 * size) ?? this.card.pool.allocate(4 * size);
      this.recorder?.written.add(block);
      const tensor = this.makeOutput(undefined as unknown as Values, shape, dtype);
      const entry = this.data.get(tensor.dataId);
      this.blocks.set(entry, block);
      this.forgetHostCopy(entry, size);
      return tensor;
    }

    launch(launch: Launch): void {
      const addresses = [...launch.inputs, ...launch.outputs].map(
        ([, { dataId }]) => this.blockOf(this.data.get(dataId)).address,
      );
      const run = this.card.launcher.prepare(launch, addresses);
      for (const [, { dataId, size }] of launch.outputs) {
        const entry = this.data.get(dataId);
        if (isOnHost(entry)) this.forgetHostCopy(entry, size);
      }
      if (this.recorder) this.recorder.launches.push(run);
      else run();
    }

    reclaimDisposed(): void {}

    record(work: () => void): Recording {
      const { stream, pool } = this.card;
      const recorder: Recorder = {
        launches: [],
        written: new Set(),
        scratch: new Shelf(),
        constants: [],
      };
      let graph: unknown;
      const dispose = (): void => {
        if (graph) stream.attempt('cuGraphExecDestroy', graph);
        graph = undefined;
        for (const block of [...recorder.scratch.takeAll(), ...recorder.constants.splice(0)])
          pool.put(block);
      };
      try {
        this.recorder = recorder;
        // Allocations, uploads and compiling are not allowed during a capture, so they come first.
        work();
        graph = stream.capture(() => recorder.launches.forEach((run) => run()));
      } catch (error) {
        dispose();
        throw error;
      } finally {
        this.recorder = undefined;
      }
      const replay = (times: number): void => {
        for (let time = 0; time < times; time++) stream.call('cuGraphLaunch', graph, stream.handle);
      };
      return { replay, dispose };
    }

    finish(): Promise<void> {
      return this.card.stream.finish();
    }

    copyOf(values: Float32Array, shape: number[]): tf.Tensor | undefined {
      // Not during a recording: the new tensor could reuse a recorded kernel's scratch, which every
      // replay overwrites.
      if (this.recorder || values.length === 0) return undefined;
      const tensor = this.outputTensor(shape, 'float32');
      this.card.stream.upload(this.blockOf(this.data.get(tensor.dataId)).address, values);
      return tensor;
    }

    expectRead(target: ArrayBufferView): void {
      fetchPages(this.card.stream.driver.native, target);
    }

    async readInto({ dataId }: tf.Tensor, target: ArrayBufferView): Promise<void> {
      await this.finish();
      if (target.byteLength === 0) return;
      this.card.stream.download(target, this.blockOf(this.data.get(dataId)).address);
    }

    useCard(card: Card): void {
      if (card === this.card) return;
      for (const entry of [...this.blocks.keys()]) {
        void entry.values;
        this.release(entry);
      }
      closeCard(this.card);
      this.card = card;
    }

    override async read(dataId: DataId): Promise<Values> {
      if (isOnHost(this.data.get(dataId))) return this.readSync(dataId);
      // A caller may dispose of the tensor, or use it on another backend, while it waits.
      const entry = this.data.get(dataId);
      entry.refCount++;
      try {
        await this.finish();
        return entry.values as Values;
      } finally {
        const owner = tf.engine().state.tensorInfo.get(dataId)?.backend;
        if (owner?.disposeData(dataId)) tf.engine().removeDataId(dataId, owner);
      }
    }

    override disposeData(dataId: DataId, force = false): boolean {
      const entry = this.data.has(dataId) ? this.data.get(dataId) : undefined;
      const isGone = super.disposeData(dataId, force);
      if (isGone && entry) this.release(entry);
      return isGone;
    }

    override async time(work: () => void): Promise<tf.BackendTimingInfo> {
      this.card.stream.finishNow();
      return super.time(() => (work(), this.card.stream.finishNow()));
    }

    override memory(): ReturnType<MathBackendCPU['memory']> & { numBytesInGPU: number } {
      return { ...super.memory(), numBytesInGPU: this.card.pool.bytesHeld };
    }

    /** Drops the host's copy, so that the next read of `entry.values` downloads from the card. */
    private forgetHostCopy(entry: Entry, size: number): void {
      const get = (): Values => {
        if (this.recorder) throw new Error('A recorded iteration cannot read a tensor back');
        const words = entry.dtype === 'float32' ? new Float32Array(size) : new Int32Array(size);
        if (size > 0) this.card.stream.download(words, this.blockOf(entry).address);
        const value = entry.dtype === 'bool' ? Uint8Array.from(words) : words;
        Object.defineProperty(entry, 'values', { value });
        return value;
      };
      Object.defineProperty(entry, 'values', { get, configurable: true });
    }

    /** On the card every element has four bytes. */
    private blockOf(entry: Entry): Block {
      const known = this.blocks.get(entry);
      if (known) return known;
      const values = entry.values as Float32Array | Int32Array | Uint8Array;
      const Words = entry.dtype === 'float32' ? Float32Array : Int32Array;
      const words = values instanceof Words ? values : Words.from(values);
      const block = this.card.pool.allocate(words.byteLength);
      this.blocks.set(entry, block);
      if (words.length > 0) this.card.stream.upload(block.address, words);
      return block;
    }

    private release(entry: Entry): void {
      const block = this.blocks.get(entry);
      if (!block) return;
      this.blocks.delete(entry);
      if (!this.recorder) this.card.pool.put(block);
      else if (this.recorder.written.has(block)) this.recorder.scratch.put(block);
      else this.recorder.constants.push(block);
    }
  }
  // Without this, the first tensor prints an advertisement.
  return Object.assign(new Cuda(), { firstUse: false });
}

function isOnHost(entry: Entry): boolean {
  return !Object.getOwnPropertyDescriptor(entry, 'values')?.get;
}
