// An image's interleaved pixels on the device, tile by tile, in their own element type.
import type * as tf from '@tensorflow/tfjs-core';
import {
  download,
  downloadSamples,
  FLOAT_SAMPLES,
  samplesPerElement,
  sampleTypeOf,
  upload,
  uploadSamples,
} from '../../../kernels/runtime/transfer.js';
import type { PixelFormat, PlaneEncoding } from '../../../kernels/tensor/image/common/samples.js';
import { decodePlanes } from '../../../kernels/tensor/image/decode-planes/index.js';
import { encodePlanes } from '../../../kernels/tensor/image/encode-planes/index.js';
import { gatherSamples } from '../../../kernels/tensor/image/gather-samples/index.js';
import { pixelRanges } from '../../../kernels/tensor/image/pixel-ranges/index.js';
import type { NumericArray } from '../../core/vector.js';
import { type KernelJob, runKernel } from '../../solvers/image/checkpoints.js';
import type { Extent, Tile } from '../../solvers/image/tiling.js';
import { alphaChannel, storedNodata } from './check-image.js';
import { narrow, type Narrowing, widen, withBinaryUnit } from './narrowing.js';
import type { Image } from './types.js';
import { Uploads } from './uploads.js';

export function extentOf({ data, width, height, channels }: Image): Extent {
  return {
    height,
    width,
    elementsPerPixel: channels / samplesPerElement(sampleTypeOf(data) ?? FLOAT_SAMPLES),
  };
}

/** The encoding of the values that the device holds. */
function heldEncoding(
  { offset, scale, opponent }: PlaneEncoding,
  narrowing?: Narrowing,
): PlaneEncoding {
  const { origin = 0, unit = 1 } = narrowing ?? {};
  return { offset: (offset - origin) / unit, scale: scale / unit, opponent };
}

export class DevicePixels {
  readonly format: PixelFormat;
  private readonly uploads: Uploads;
  private readonly narrowing?: Narrowing;

  constructor(
    readonly image: Image,
    readonly tiles: Tile[],
    private readonly job: KernelJob,
    /** `uploads` may hold tiles already. A type that no tensor holds needs a `narrowing`. */
    { uploads, narrowing }: { uploads?: Uploads; narrowing?: Narrowing } = {},
  ) {
    const type = (narrowing ? undefined : sampleTypeOf(image.data)) ?? FLOAT_SAMPLES;
    this.format = { type, channels: image.channels };
    this.uploads = uploads ?? new Uploads(job.scope);
    this.narrowing = narrowing;
  }

  /** The least and the greatest colour value. Undefined if one is not finite or is `nodata`, or an alpha is 0. */
  async range(nodata = NaN): Promise<[number, number] | undefined> {
    const stored = Math.fround(storedNodata({ ...this.image, nodata }));
    const attributes = { ...this.format, nodata: Number.isFinite(stored) ? stored : undefined };
    const tensors: tf.Tensor[] = [];
    for (const tile of this.tiles) {
      const count = tile.rows * this.image.width;
      tensors.push(
        ...(await this.runOn(tile, (samples) =>
          pixelRanges({ samples }, { ...attributes, count }),
        )),
      );
    }
    const tables = await Promise.all(tensors.map((tensor) => tensor.data()));
    this.job.scope.release(...tensors);
    let [least, greatest] = [Infinity, -Infinity];
    for (const ranges of tables) {
      for (let at = 0; at < ranges.length; at += 3) {
        if (ranges[at + 2]) return undefined;
        least = Math.min(least, ranges[at]);
        greatest = Math.max(greatest, ranges[at + 1]);
      }
    }
    return [least, greatest];
  }

  /** What the device holds for these values. */
  held(values: number[]): number[] {
    return this.narrowing ? [...narrow(Float64Array.from(values), this.narrowing)] : values;
  }

  /** The pixels in some rows and columns: as float32 samples, and as planes. */
  async gather(
    rows: Int32Array,
    columns: Int32Array,
    encoding: PlaneEncoding,
  ): Promise<[samples: tf.Tensor2D, ...planes: tf.Tensor2D[]]> {
    const { type, channels } = this.format;
    const places = new Int32Array(columns.length * channels);
    for (let at = 0; at < places.length; at++)
      places[at] = columns[Math.floor(at / channels)] * channels + (at % channels);
    const matrix = { type, width: this.image.width * channels, columns: places };

    let gathered: tf.Tensor | undefined;
    for (const tile of this.tiles) {
      const { firstRow, ownStart, ownEnd } = tile;
      const own = new Int32Array(rows.length).fill(-1);
      for (let at = 0; at < rows.length; at++) {
        const row = rows[at] - firstRow;
        if (row >= ownStart && row < ownEnd) own[at] = row;
      }
      if (own.every((row) => row < 0)) continue;
      const into = gathered;
      [gathered] = await this.runOn(tile, (samples) =>
        gatherSamples({ samples, into }, { ...matrix, rows: own }),
      );
      if (into !== gathered) this.job.scope.release(into);
    }
    const samples = gathered as tf.Tensor2D;
    const attributes = { ...heldEncoding(encoding, this.narrowing), type: FLOAT_SAMPLES, channels };
    const planes = await runKernel(this.job, () =>
      encodePlanes({ samples }, { ...attributes, shape: [rows.length, columns.length] }),
    );
    return [samples, ...planes];
  }

  /** One tile of each plane. Its pixels then leave the device, unless `download` will want their alpha. */
  async planes(tile: Tile, encoding: PlaneEncoding): Promise<tf.Tensor2D[]> {
    const attributes = { ...this.format, ...heldEncoding(encoding, this.narrowing) };
    const planes = await this.runOn(tile, (samples) =>
      encodePlanes({ samples }, { ...attributes, shape: [tile.rows, this.image.width] }),
    );
    if (alphaChannel(this.image) === undefined) this.drop([tile]);
    return planes;
  }

  /** Writes the rows that a tile owns into pixels like the image's, with its alpha. */
  async download(
    tile: Tile,
    [first, second, third]: tf.Tensor2D[],
    encoding: PlaneEncoding,
    pixels: NumericArray,
  ): Promise<void> {
    const { image } = this;
    const narrowing = this.narrowing && withBinaryUnit(this.narrowing);
    const { firstRow, ownStart, ownEnd } = tile;
    const attributes = { ...this.format, ...heldEncoding(encoding, narrowing) };
    const decode = (samples?: tf.Tensor): [tf.Tensor] =>
      decodePlanes({ first, second, third, samples }, { ...attributes, span: [ownStart, ownEnd] });
    const [decoded] = await (alphaChannel(image) === undefined
      ? runKernel(this.job, decode)
      : this.runOn(tile, decode));
    this.drop([tile]);

    const owned = { firstRow: firstRow + ownStart, rows: ownEnd - ownStart };
    const target = this.rowsOf(pixels, owned);
    const original = { ...image, data: this.rowsOf(image.data, owned) };
    if (narrowing) await download(decoded, (values) => widen(values, narrowing, original, target));
    else await downloadSamples(decoded, target);
    this.job.scope.release(decoded);
  }

  drop(tiles = this.tiles): void {
    for (const tile of tiles) this.uploads.drop(this.rowsOf(this.image.data, tile));
  }

  private rowsOf(
    values: NumericArray,
    { firstRow, rows }: Pick<Tile, 'firstRow' | 'rows'>,
  ): NumericArray {
    const length = this.image.width * this.image.channels;
    return values.subarray(firstRow * length, (firstRow + rows) * length);
  }

  private runOn<Outputs extends tf.Tensor[]>(
    tile: Tile,
    callKernel: (samples: tf.Tensor) => Outputs,
  ): Promise<Outputs> {
    const { narrowing, format } = this;
    const part = this.rowsOf(this.image.data, tile);
    return this.uploads.withTensor(
      part,
      () =>
        narrowing
          ? upload([part.length], (values) => narrow(part, narrowing, values))
          : uploadSamples(part, format.type),
      (samples) => runKernel(this.job, () => callKernel(samples)),
    );
  }
}
