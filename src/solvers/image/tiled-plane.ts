import type * as tf from '@tensorflow/tfjs-core';
import { imageGap } from '../../../kernels/tensor/image/gap/index.js';
import { imagePrimal } from '../../../kernels/tensor/image/primal/index.js';
import { regionMeans, type RegionRule } from '../../../kernels/tensor/image/region-means/index.js';
import { rowDistances } from '../../../kernels/tensor/image/row-distances/index.js';
import { imageSweeps } from '../../../kernels/tensor/image/sweeps/index.js';
import type { PlanePenalty, PlaneState } from '../../../kernels/tensor/image/common/model.js';
import { spliceRows } from '../../../kernels/tensor/image/splice-rows/index.js';
import type { Scope } from '../../core/run.js';
import { type Checkpoints, runKernel } from './checkpoints.js';
import type { Tiling } from './tiling.js';

export interface StoppingRule {
  tolerance: number;
  /** A gap that other planes of the same objective have left unused, in the objective's units. */
  spareGap: number;
  maxIterations: number;
  onProgress(fraction: number, warning?: string): Promise<void>;
}

export interface PlaneSolution {
  /** By tile, owned by the plane's scope. */
  values: tf.Tensor2D[];
  iterations: number;
  /** The relative gap, or what stands in for it. */
  gap: number;
  objective?: number;
}

/**
 * One plane, or volume, and its dual, in overlapping tiles that stay on the device. The overlaps are renewed
 * before an error at a cut can cross them, so the iterates are those of the whole plane.
 */
export class TiledPlane {
  readonly duals: tf.Tensor3D[] = [];
  anchors: tf.Tensor2D[] = [];

  constructor(
    readonly planes: tf.Tensor2D[],
    /** Empty where no pixel is left out. */
    readonly masks: tf.Tensor2D[],
    readonly tiling: Tiling,
    readonly scope: Scope,
    readonly run: Checkpoints,
  ) {}

  get pixels(): number {
    const { width, tiles } = this.tiling;
    return width * tiles.reduce((rows, { ownStart, ownEnd }) => rows + ownEnd - ownStart, 0);
  }

  state(tile: number): PlaneState {
    return {
      plane: this.planes[tile],
      dual: this.duals[tile],
      anchor: this.anchors[tile],
      mask: this.masks[tile],
    };
  }

  async sweep(penalty: PlanePenalty, relaxations: number[], allowsInt16 = false): Promise<void> {
    const rounds = Math.ceil(relaxations.length / this.tiling.sweepsPerRound);
    const startOf = (round: number): number => Math.ceil((round * relaxations.length) / rounds);
    for (let round = 0; round < rounds; round++) {
      const attributes = {
        ...penalty,
        allowsInt16: allowsInt16 && this.masks.length === 0,
        relaxations: relaxations.slice(startOf(round), startOf(round + 1)),
      };
      for (const [tile, { ownStart, ownEnd }] of this.tiling.tiles.entries()) {
        const [dual] = await runKernel(this, () =>
          imageSweeps(this.state(tile), { ...attributes, rows: [ownStart, ownEnd] }),
        );
        this.replace(this.duals, tile, dual);
        await this.run.checkpoint();
      }
      await this.renewMargins(this.duals);
    }
  }

  async primal(tile: number, penalty: PlanePenalty): Promise<tf.Tensor2D> {
    return (await runKernel(this, () => imagePrimal(this.state(tile), penalty)))[0];
  }

  /** One tile's `values` with each flat region at its mean. It releases them. */
  async flatten(tile: number, values: tf.Tensor2D, rule: RegionRule): Promise<tf.Tensor2D> {
    const { dual, anchor, mask } = this.state(tile);
    const inputs = { values, dual: anchor ? undefined : dual, mask };
    const [means] = await runKernel(this, () => regionMeans(inputs, rule));
    this.scope.release(values);
    return means;
  }

  /** The duality gap and the objective of total variation, at `values` or else at the dual's own primal. */
  async certify(penalty: PlanePenalty, values?: tf.Tensor2D[]): Promise<number[]> {
    const rowSums = (tile: number): Promise<tf.Tensor[]> =>
      runKernel(this, () => imageGap({ ...this.state(tile), candidate: values?.[tile] }, penalty));
    return this.total(await this.byTile(async (tile) => (await rowSums(tile))[0]));
  }

  /** The primal of every tile. With several tiles, each one's dual is freed as it goes. */
  finish(penalty: PlanePenalty): Promise<tf.Tensor2D[]> {
    return this.byTile(async (tile) => {
      const values = await this.primal(tile, penalty);
      if (this.planes.length > 1) this.scope.release(this.duals[tile]);
      return values;
    });
  }

  /** One tile after another, so that few temporaries are held at once. */
  async byTile<Result>(work: (tile: number) => Promise<Result>): Promise<Result[]> {
    const results: Result[] = [];
    for (const tile of this.planes.keys()) results.push(await work(tile));
    return results;
  }

  /** The squared distance between each row of two tiles. */
  async distances(from: tf.Tensor2D, to: tf.Tensor2D): Promise<tf.Tensor1D> {
    return (await runKernel(this, () => rowDistances({ from, to }, {})))[0];
  }

  replace<Held extends tf.Tensor>(tensors: Held[], tile: number, next: Held): void {
    if (tensors[tile] !== next) this.scope.release(tensors[tile]);
    tensors[tile] = this.scope.own(next);
  }

  async renewMargins(tensors: tf.Tensor[]): Promise<void> {
    if (tensors.length === 1) return;
    for (const [index, tile] of tensors.entries()) {
      const inputs = { above: tensors[index - 1], tile, below: tensors[index + 1] };
      const [spliced] = await runKernel(this, () =>
        spliceRows(inputs, { margin: this.tiling.margin }),
      );
      this.replace(tensors, index, spliced);
    }
  }

  /** Adds up, in float64, each column of a kernel's row sums over the rows that the tiles own. It releases them. */
  async total(tensors: tf.Tensor[]): Promise<number[]> {
    const sums = await Promise.all(tensors.map((tensor) => tensor.data()));
    const totals = new Array<number>(tensors[0].shape[1] ?? 1).fill(0);
    this.scope.release(...tensors);
    for (const [tile, { ownStart, ownEnd }] of this.tiling.tiles.entries()) {
      for (let column = 0; column < totals.length; column++) {
        let total = totals[column];
        for (let row = ownStart; row < ownEnd; row++)
          total += sums[tile][row * totals.length + column];
        totals[column] = total;
      }
    }
    return totals;
  }
}
