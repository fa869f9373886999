// Scratches touch few of a plane's tiles. Those tiles, each with a margin, are laid side by side in a smaller plane.
import * as tf from '@tensorflow/tfjs-core';
import { mirror, PATCH } from '../../../../kernels/tensor/image/common/patch-noise.js';
import type { Scope } from '../../../core/run.js';

const TILE = 4 * PATCH;
const CELL = TILE + 2 * PATCH;
/** An atlas larger than this share of the plane saves too little. */
const LARGEST_SHARE = 0.7;

/** The index of the top left pixel of each tile that has a hole. */
function tilesWithHoles(known: Float32Array, width: number): number[] {
  const corners = new Set<number>();
  for (let at = known.indexOf(0); at >= 0;) {
    const [row, left] = [Math.floor(at / width), (at % width) - ((at % width) % TILE)];
    corners.add((row - (row % TILE)) * width + left);
    at = known.indexOf(0, row * width + Math.min(left + TILE, width));
  }
  return [...corners];
}

export class Atlas {
  private constructor(
    /** For each pixel of the atlas, its index in the plane. */
    private readonly sources: tf.Tensor2D,
    /** For each pixel of a tile that has holes, its index in the atlas. */
    private readonly places: tf.Tensor2D,
    private readonly scope: Scope,
  ) {}

  /** `known` is 0 in the holes. Undefined where there are none, or too many. */
  static of(known: Float32Array, width: number, scope: Scope): Atlas | undefined {
    const height = known.length / width;
    const corners = tilesWithHoles(known, width);
    if (corners.length === 0) return undefined;
    const across = Math.ceil(Math.sqrt(corners.length));
    const shape: [number, number] = [CELL * Math.ceil(corners.length / across), CELL * across];
    if (shape[0] * shape[1] > LARGEST_SHARE * known.length) return undefined;

    const [sources, places] = [new Int32Array(shape[0] * shape[1]), new Int32Array(known.length)];
    for (const [cell, corner] of corners.entries()) {
      const [top, left] = [Math.floor(corner / width), corner % width];
      for (let y = -PATCH; y < TILE + PATCH; y++) {
        const start =
          (Math.floor(cell / across) * CELL + y + PATCH) * shape[1] +
          (cell % across) * CELL +
          PATCH;
        const row = mirror(top + y, height) * width;
        for (let x = -PATCH; x < TILE + PATCH; x++)
          sources[start + x] = row + mirror(left + x, width);
        if (y < 0 || y >= TILE || top + y >= height) continue;
        for (let x = 0; x < Math.min(TILE, width - left); x++) places[row + left + x] = start + x;
      }
    }
    return new Atlas(
      scope.own(tf.tensor2d(sources, shape, 'int32')),
      scope.own(tf.tensor2d(places, [height, width], 'int32')),
      scope,
    );
  }

  pack(plane: tf.Tensor2D): tf.Tensor2D {
    return this.gather(plane, this.sources);
  }

  /** Only the tiles that have holes get their own values. */
  unpack(atlas: tf.Tensor2D): tf.Tensor2D {
    return this.gather(atlas, this.places);
  }

  private gather(values: tf.Tensor2D, indices: tf.Tensor2D): tf.Tensor2D {
    const flat = (own: tf.Tensor2D): tf.Tensor => tf.reshape(own, [-1]);
    return this.scope.own(
      tf.tidy(() => tf.reshape<tf.Rank.R2>(tf.gather(flat(values), flat(indices)), indices.shape)),
    );
  }
}
