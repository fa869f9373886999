// Between an image and the float32 planes, of magnitude at most 1, that the solvers work on.
import type * as tf from '@tensorflow/tfjs-core';
import { PixelStream, type PlaneEncoding } from '../../../kernels/host/image/pixels/index.js';
import { downloadAll, uploadAll } from '../../../kernels/runtime/transfer.js';
import type { Run, Scope } from '../../core/run.js';
import type { NumericArray } from '../../core/vector.js';
import { planTiles, type Tiling } from '../../solvers/image/tiling.js';
import { colourCount, nonFinitePixel } from './check-image.js';
import type { Image } from './types.js';

/** The median of a spread of pixels, which an outlier cannot drag away from the rest. */
function typicalValue({ data, channels }: Image): number {
  const pixels = data.length / channels;
  const picks = Float64Array.from(
    { length: 63 },
    (_, pick) => data[Math.floor(((pick * 0.618034) % 1) * pixels) * channels],
  );
  return picks.sort()[picks.length >> 1];
}

export class ImagePlanes {
  readonly range: [number, number];
  readonly encoding: PlaneEncoding;
  readonly tiling: Tiling;
  private readonly stream: PixelStream;

  /** Centring keeps float32's precision for the detail, but is wrong where zero is special. */
  constructor(
    readonly image: Image,
    { opponent, centre }: { opponent: boolean; centre: boolean },
    private readonly scope: Scope,
  ) {
    this.tiling = planTiles(image.height, image.width);
    this.stream = new PixelStream(image.data, image.channels, scope.workspace);
    this.range = this.stream.range();
    if (!this.range.every(Number.isFinite)) throw nonFinitePixel(image);
    const offset = centre ? typicalValue(image) : 0;
    const reach = Math.max(...this.range.map((value) => Math.abs(value - offset))) || 1;
    // Rotating three values of magnitude 1 can give √3.
    const scale = opponent && colourCount(image) > 1 ? Math.sqrt(3) * reach : reach;
    this.encoding = { offset, scale, opponent };
  }

  /** The tiles of each plane. */
  async upload(run: Run): Promise<tf.Tensor2D[][]> {
    const { width, tiles } = this.tiling;
    const planes = Array.from({ length: colourCount(this.image) }, (): tf.Tensor2D[] => []);
    for (const { firstRow, rows } of tiles) {
      const tensors = uploadAll<tf.Rank.R2>(
        planes.map(() => [rows, width]),
        (arrays) => this.stream.read(firstRow * width, this.encoding, arrays),
      );
      tensors.forEach((tensor, plane) => planes[plane].push(this.scope.own(tensor)));
      await run.checkpoint();
    }
    return planes;
  }

  /** Writes the tiles of each plane into pixels of the image's element type, with its alpha. */
  async download(planes: tf.Tensor2D[][], pixels: NumericArray): Promise<void> {
    const { width, tiles } = this.tiling;
    for (const [tile, { firstRow, ownStart, ownEnd }] of tiles.entries()) {
      await downloadAll(
        planes.map((plane) => plane[tile]),
        (arrays) => {
          const owned = arrays.map((values) => values.subarray(ownStart * width, ownEnd * width));
          this.stream.write((firstRow + ownStart) * width, this.encoding, owned, pixels);
        },
      );
    }
  }
}
