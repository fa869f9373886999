// A card's context, and the one queue on which all our work runs in order.
import { CUDA, type Driver, type DriverFunction } from './driver.js';
import { stored } from './native.js';

/** Small uploads wait here, in memory that the card reads by itself, so that the host need not wait. */
const STAGING_BYTES = 4 * 2 ** 20;
/**
 * An array of this size is pinned, so that the card copies it directly. On an H100 that is over
 * twice as fast at 512 MiB, and gains little at 36 MB.
 */
const PINNED_BYTES = 2 ** 25;
/**
 * The pause between two polls of the card is this share of the wait so far, within these limits.
 */
const [PAUSE_SHARE, SHORTEST_PAUSE_MILLISECONDS, LONGEST_PAUSE_MILLISECONDS] = [1 / 8, 0.05, 20];

/** Timers cannot wait for less than a millisecond, which is long for a card. */
function pause(milliseconds: number): Promise<void> {
  if (milliseconds >= 1) return new Promise((resolve) => setTimeout(resolve, milliseconds));
  if (milliseconds >= SHORTEST_PAUSE_MILLISECONDS) {
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
  }
  return new Promise((resolve) => setImmediate(resolve));
}

export class Stream {
  readonly handle: unknown;
  private readonly context: unknown;
  private readonly staging: Uint8Array;
  private staged = 0;

  /** The primary context is the one that other CUDA libraries in the process share. */
  constructor(
    readonly driver: Driver,
    private readonly device: number,
  ) {
    this.context = stored((context) => driver.call('cuDevicePrimaryCtxRetain', context, device));
    this.handle = stored((stream) =>
      this.call('cuStreamCreate', stream, CUDA.CU_STREAM_NON_BLOCKING),
    );
    const pinned = stored((memory) => this.call('cuMemHostAlloc', memory, STAGING_BYTES, 0));
    this.staging = new Uint8Array(driver.native.koffi.view(pinned, STAGING_BYTES));
  }

  /** Calls the driver in this card's context. Other code on the thread may have left another current. */
  call(name: DriverFunction, ...values: unknown[]): void {
    this.driver.call('cuCtxSetCurrent', this.context);
    this.driver.call(name, ...values);
  }

  /** For cleaning up, which must not throw: a fault shows again at the next real call. */
  attempt(name: DriverFunction, ...values: unknown[]): number {
    const { functions } = this.driver;
    return functions.cuCtxSetCurrent(this.context) || functions[name](...values);
  }

  /** `values` may be changed as soon as this returns. */
  upload(address: bigint, values: ArrayBufferView): void {
    const { buffer, byteOffset, byteLength } = values;
    if (byteLength > STAGING_BYTES / 4) {
      return this.transfer(values, () =>
        this.call('cuMemcpyHtoDAsync_v2', address, values, byteLength, this.handle),
      );
    }
    if (this.staged + byteLength > STAGING_BYTES) this.finishNow();
    const place = this.staging.subarray(this.staged, (this.staged += byteLength));
    place.set(new Uint8Array(buffer, byteOffset, byteLength));
    this.call('cuMemcpyHtoDAsync_v2', address, place, byteLength, this.handle);
  }

  download(values: ArrayBufferView, address: bigint): void {
    this.transfer(values, () =>
      this.call('cuMemcpyDtoHAsync_v2', values, address, values.byteLength, this.handle),
    );
  }

  /** Queues a copy and waits for it. An array that the system will not pin is only copied more slowly. */
  private transfer(values: ArrayBufferView, copy: () => void): void {
    const isPinned =
      values.byteLength >= PINNED_BYTES &&
      this.attempt('cuMemHostRegister_v2', values, values.byteLength, 0) === 0;
    try {
      copy();
      this.finishNow();
    } finally {
      if (isPinned) this.attempt('cuMemHostUnregister', values);
    }
  }

  /** Blocks the thread until all queued work is done. */
  finishNow(): void {
    this.call('cuStreamSynchronize', this.handle);
    this.staged = 0;
  }

  /** Waits for the stream without blocking the event loop. */
  async finish(): Promise<void> {
    const event = stored((event) =>
      this.call('cuEventCreate', event, CUDA.CU_EVENT_DISABLE_TIMING),
    );
    try {
      this.call('cuEventRecord', event, this.handle);
      for (const start = performance.now(); ;) {
        const status = this.attempt('cuEventQuery', event);
        if (status !== CUDA.CUDA_ERROR_NOT_READY) return this.driver.check('cuEventQuery', status);
        await pause(
          Math.min(PAUSE_SHARE * (performance.now() - start), LONGEST_PAUSE_MILLISECONDS),
        );
      }
    } finally {
      this.attempt('cuEventDestroy_v2', event);
    }
  }

  /** Makes a graph of what `launch` queues, which then takes one call to run. Destroy it when done. */
  capture(launch: () => void): unknown {
    const graph = [null];
    this.call('cuStreamBeginCapture_v2', this.handle, CUDA.CU_STREAM_CAPTURE_MODE_THREAD_LOCAL);
    try {
      try {
        launch();
      } finally {
        this.call('cuStreamEndCapture', this.handle, graph);
      }
      return stored((ready) => this.call('cuGraphInstantiateWithFlags', ready, graph[0], 0));
    } finally {
      if (graph[0]) this.attempt('cuGraphDestroy', graph[0]);
    }
  }

  close(): void {
    this.attempt('cuStreamSynchronize', this.handle);
    this.attempt('cuStreamDestroy_v2', this.handle);
    this.attempt('cuMemFreeHost', this.staging);
    this.attempt('cuDevicePrimaryCtxRelease_v2', this.device);
  }
}
