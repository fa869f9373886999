// Most of BAR's reweightings move only a few regions, but a sweep visits every pixel. So a plane
// that needs many is finished on the host, on the graph of its regions.
import type * as tf from '@tensorflow/tfjs-core';
import { RegionGraph } from '../../../kernels/host/image/region-graph/index.js';
import { download, upload } from '../../../kernels/runtime/transfer.js';
import type { WasmFloat32 } from '../../../kernels/runtime/wasm/array.js';
import type { Workspace } from '../../../kernels/runtime/wasm/workspace.js';
import type { PlanePenalty } from '../../../kernels/tensor/image/common/model.js';
import { regionLimits } from '../../../kernels/tensor/image/region-means/portable.js';
import { withScope } from '../../core/run.js';
import type { TiledPlane } from './tiled-plane.js';

/** Limits that leave room in WebAssembly's 4 GiB for the image's other colour planes. */
const MOST = { pixels: 2 ** 25, graphBytes: 2 ** 30 };

async function joinTiles(
  plane: TiledPlane,
  tensors: tf.Tensor2D[],
  workspace: Workspace,
): Promise<WasmFloat32> {
  const { width, tiles } = plane.tiling;
  const whole = workspace.uninitialised(Float32Array, plane.pixels);
  for (const [at, { firstRow, ownStart, ownEnd }] of tiles.entries()) {
    await download(tensors[at], (values) =>
      whole.set(values.subarray(ownStart * width, ownEnd * width), (firstRow + ownStart) * width),
    );
  }
  return whole;
}

/**
 * Continues BAR from the plane's anchors, and replaces them with the result. `goesOn` is told how
 * far each reweighting moved the pixels, and says whether to continue. It does nothing if the
 * regions do not fit in memory.
 */
export async function reweightByRegions(
  plane: TiledPlane,
  penalty: PlanePenalty,
  negligible: number,
  goesOn: (moved: number) => Promise<boolean>,
): Promise<void> {
  const { right: vanished } = regionLimits({}, penalty);
  if (plane.pixels > MOST.pixels || vanished === 0) return;
  const { width, tiles } = plane.tiling;
  await withScope(async ({ workspace }) => {
    const values = await joinTiles(plane, plane.anchors, workspace);
    const problem = {
      ...{ values, width, vanished, lambda: penalty.lambda, sparsity: penalty.sparsity },
      plane: await joinTiles(plane, plane.planes, workspace),
      mask: plane.masks.length > 0 ? await joinTiles(plane, plane.masks, workspace) : undefined,
    };
    const graph = new RegionGraph(problem, workspace);
    if (graph.bytes > MOST.graphBytes) return;
    graph.build();
    while (await goesOn(graph.update(negligible)));
    graph.paint();
    tiles.forEach(({ firstRow, rows }, at) => {
      const own = values.subarray(firstRow * width, (firstRow + rows) * width);
      const tile = upload<tf.Rank.R2>([rows, width], (target) => target.set(own));
      plane.replace(plane.anchors, at, tile);
    });
  });
}
