// Host kernels between a user's interleaved pixels and the planes that the solvers work on.
import type { NumericArray } from '../../../runtime/numeric-array.js';
import type { WasmArray, WasmFloat32 } from '../../../runtime/wasm/array.js';
import { call, parallel, threadCount } from '../../../runtime/wasm/runtime.js';
import { withWorkspace, type Workspace } from '../../../runtime/wasm/workspace.js';

const ELEMENT_TYPES = {
  Float32Array,
  Float64Array,
  Int8Array,
  Int16Array,
  Int32Array,
  Uint16Array,
  Uint32Array,
  Uint8Array,
  Uint8ClampedArray,
};

const ACTIONS = ['measure', 'toPlanes', 'fromPlanes'] as const;
const PAGE_BYTES = 4096;
const PIXELS_PER_TASK = 2 ** 14;
/** Pixels reach the kernels' memory in pieces of this size, so a large image is never held twice. */
const STAGE_BYTES = 2 ** 23;

/** A plane holds (value − offset) / scale. */
export interface PlaneEncoding {
  offset: number;
  scale: number;
  opponent: boolean;
}

const bytesOf = ({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array =>
  new Uint8Array(buffer, byteOffset, byteLength);

/** A zeroed array of the same element type. */
export function pixelsLike(data: NumericArray, length: number): NumericArray {
  return new ELEMENT_TYPES[data[Symbol.toStringTag]](length);
}

/** Unlike `slice`, this copies a Node Buffer too. */
export function copyPixels(data: NumericArray): NumericArray {
  const copy = pixelsLike(data, data.length);
  copy.set(data);
  return copy;
}

/** Writes to each page of a new array, which the system supplies only then, at some cost. */
export function* touchPages(pixels: NumericArray): Generator<void> {
  const bytes = bytesOf(pixels);
  for (let page = 0; page * PAGE_BYTES < bytes.length; page++) {
    // Some bands of the result may be in place already.
    Atomics.or(bytes, page * PAGE_BYTES, 0);
    if (page % 16 === 0) yield;
  }
}

/** Streams one image's pixels through a stage in the kernels' memory. */
export class PixelStream {
  private readonly type: number;
  private readonly pixelBytes: number;
  private readonly stagePixels: number;
  private readonly stage: WasmArray<Uint8Array>;
  private readonly scratch: WasmArray<Uint8Array>;
  /** The input's bytes that the stage holds now. */
  private staged = '';

  constructor(
    private readonly data: NumericArray,
    private readonly channels: number,
    workspace: Workspace,
  ) {
    this.type = Object.keys(ELEMENT_TYPES).indexOf(data[Symbol.toStringTag]);
    this.pixelBytes = channels * data.BYTES_PER_ELEMENT;
    this.stagePixels = Math.min(data.length / channels, Math.floor(STAGE_BYTES / this.pixelBytes));
    this.stage = workspace.uninitialised(Uint8Array, this.stagePixels * this.pixelBytes);
    this.scratch = workspace.uninitialised(Uint8Array, threadCount() * call('pixelScratchBytes'));
  }

  /** The least and the greatest colour value. NaN if any value is not finite. */
  range(): [number, number] {
    let [least, greatest] = [Infinity, -Infinity];
    for (const [start, count] of this.pieces(0, this.data.length / this.channels)) {
      withWorkspace((workspace) => {
        const ranges = workspace.float64(2 * Math.ceil(count / PIXELS_PER_TASK));
        this.load(start, count);
        this.pass('measure', count, { offset: 0, scale: 1, opponent: false }, [ranges]);
        [least, greatest] = [Math.min(least, ...ranges), Math.max(greatest, ...ranges)];
      });
    }
    return [least, greatest];
  }

  /** Fills the planes with the pixels from `first` on. */
  read(first: number, encoding: PlaneEncoding, planes: WasmFloat32[]): void {
    for (const [start, count] of this.pieces(first, planes[0].length)) {
      this.load(start, count);
      this.pass(
        'toPlanes',
        count,
        encoding,
        planes.map((plane) => plane.subarray(start - first)),
      );
    }
  }

  /** Writes the planes into `target` from pixel `first` on, with the input's alpha. */
  write(first: number, encoding: PlaneEncoding, planes: WasmFloat32[], target: NumericArray): void {
    for (const [start, count] of this.pieces(first, planes[0].length)) {
      if (this.channels > planes.length) this.load(start, count);
      this.staged = '';
      this.pass(
        'fromPlanes',
        count,
        encoding,
        planes.map((plane) => plane.subarray(start - first)),
      );
      bytesOf(target).set(this.stage.subarray(0, count * this.pixelBytes), start * this.pixelBytes);
    }
  }

  private *pieces(first: number, count: number): Generator<[number, number]> {
    for (let done = 0; done < count; done += this.stagePixels) {
      yield [first + done, Math.min(this.stagePixels, count - done)];
    }
  }

  private load(start: number, count: number): void {
    const [from, to] = [start * this.pixelBytes, (start + count) * this.pixelBytes];
    if (this.staged !== `${from}-${to}`) this.stage.set(bytesOf(this.data).subarray(from, to));
    this.staged = `${from}-${to}`;
  }

  private pass(
    action: (typeof ACTIONS)[number],
    count: number,
    { opponent, offset, scale }: PlaneEncoding,
    [first, second = first, third = first]: WasmArray[],
  ): void {
    parallel(
      'passOverPixels',
      Math.ceil(count / PIXELS_PER_TASK),
      ACTIONS.indexOf(action),
      this.type,
      this.stage,
      this.pixelBytes,
      count,
      PIXELS_PER_TASK,
      this.channels,
      opponent,
      offset,
      scale,
      first,
      second,
      third,
      this.scratch,
    );
  }
}
