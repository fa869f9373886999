import type * as tf from '@tensorflow/tfjs-core';
import type { Volume } from '../../../kernels/tensor/image/common/model.js';
import { spreadIndices } from '../../core/statistics.js';
import type { ImagePlanes } from './planes.js';

/** Patches from all over an image, side by side. The image's scope owns the tensors. */
export interface Sample {
  planes: tf.Tensor2D[];
  width: number;
  height: number;
  /** The colour values before encoding, interleaved with any alpha. */
  samples: tf.Tensor2D;
  /** 0 for each pixel that is left out, if any are. */
  kept?: Uint8Array;
  /** Where it is a volume, whose planes lie one below another. */
  volume?: Volume;
}

/** Where the patches start along one side of the image, and their length. */
export interface Runs {
  starts: number[];
  length: number;
}

/** Wide enough that a patch's cuts hardly change what total variation makes of it. */
const PATCH = 48;
/**
 * The side of the sample. A larger one takes longer, and moves the chosen lambda by only a few per
 * cent.
 */
const SIDE = 384;
/** A volume's sample is bricks of this many planes and rows, in `voxels` altogether. */
const BRICKS = { planes: 16, rows: 32, columns: 3 * PATCH, voxels: 2 * SIDE ** 2, tried: 8 };

/** `length` consecutive indices from each start. */
export function indicesFrom(starts: number[], length: number): Int32Array {
  const indices = new Int32Array(starts.length * length);
  for (let at = 0; at < indices.length; at++)
    indices[at] = starts[Math.floor(at / length)] + (at % length);
  return indices;
}

function gatherMask(
  kept: Uint8Array,
  width: number,
  rows: Int32Array,
  columns: Int32Array,
): Uint8Array {
  const gathered = new Uint8Array(rows.length * columns.length);
  for (let row = 0, filled = 0; row < rows.length; row++) {
    for (let column = 0; column < columns.length; column++)
      gathered[filled++] = kept[rows[row] * width + columns[column]];
  }
  return gathered;
}

export async function gatherSample(
  { image, pixels, encoding, kept }: ImagePlanes,
  down: Runs,
  across: Runs,
): Promise<Sample> {
  const [rows, columns] = [down, across].map(({ starts, length }) => indicesFrom(starts, length));
  const [samples, ...planes] = await pixels.gather(rows, columns, encoding);
  const [height, width] = [rows.length, columns.length];
  return {
    planes,
    width,
    height,
    samples,
    kept: kept && gatherMask(kept, image.width, rows, columns),
  };
}

/** Patches that add up to `total` along a side, or the whole side if it is short. */
export function spread(first: number, side: number, total: number, length = PATCH): Runs {
  if (side <= total) return { starts: [first], length: side };
  const count = Math.floor(total / length);
  const starts = Array.from(
    { length: count },
    (_, index) => first + Math.floor(((index + 0.5) * side) / count - length / 2),
  );
  return { starts, length };
}

/** About SIDE² pixels, picked alike from rows and columns so that transposing changes nothing. */
export function sampleImage(image: ImagePlanes): Promise<Sample> {
  const { top, left, height, width } = image.bounds;
  const rows = spread(top, height, Math.max(SIDE, SIDE ** 2 / width));
  return gatherSample(image, rows, spread(left, width, Math.max(SIDE, SIDE ** 2 / height)));
}

/** Bricks from all over a stack of volumes, one below another in each plane of the sample. */
export async function sampleVolume(
  image: ImagePlanes,
  volume: Volume & { depth: number },
): Promise<Sample> {
  const { image: tall, bounds, kept } = image;
  const { depth, height } = volume;
  const volumes = tall.height / (depth * height);
  if (volumes === 1 && tall.height * tall.width <= BRICKS.voxels) {
    const [rows, columns] = [tall.height, tall.width].map((length) => ({ starts: [0], length }));
    return { ...(await gatherSample(image, rows, columns)), volume };
  }

  const [planes, rows] = [Math.min(depth, BRICKS.planes), Math.min(height, BRICKS.rows)];
  const columns = spread(bounds.left, bounds.width, BRICKS.columns);
  const count = Math.ceil(BRICKS.voxels / (planes * rows * columns.starts.length * columns.length));
  const centred = (middle: number, length: number, side: number): number =>
    Math.min(Math.max(middle - (length >> 1), 0), side - length);
  const corners = spreadIndices(BRICKS.tried * count, bounds.height)
    .map((row) => bounds.top + row)
    .filter((row) => !kept || kept.subarray(row * tall.width, (row + 1) * tall.width).includes(1))
    .slice(0, count)
    .map((row) => {
      const plane = Math.floor(row / height);
      const first = plane - (plane % depth) + centred(plane % depth, planes, depth);
      return first * height + centred(row % height, rows, height);
    });
  const starts = Array.from({ length: planes }, (_, plane) =>
    corners.map((corner) => corner + plane * height),
  );
  return {
    ...(await gatherSample(image, { starts: starts.flat(), length: rows }, columns)),
    volume: { ...volume, height: corners.length * rows },
  };
}
