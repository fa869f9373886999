// The last phase of broken adaptive ridge on a plane. It works in float64, on flat regions instead
// of pixels.
import type { WasmArray, WasmFloat32, WasmInt32 } from '../../../runtime/wasm/array.js';
import { call } from '../../../runtime/wasm/runtime.js';
import type { Workspace } from '../../../runtime/wasm/workspace.js';

export interface RegionProblem {
  plane: WasmFloat32;
  /** The iterate so far, and where `paint` writes. */
  values: WasmFloat32;
  /** 0 for each pixel that is left out. */
  mask?: WasmFloat32;
  width: number;
  lambda: number;
  sparsity: number;
  /** Neighbours that differ by less than this belong to one region. It is above 0. */
  vanished: number;
}

export class RegionGraph {
  /** The memory that `build` allocates. */
  readonly bytes: number;
  private readonly labels: WasmInt32;
  private readonly regions: number;
  private graph: WasmArray | null = null;

  constructor(
    private readonly problem: RegionProblem,
    private readonly workspace: Workspace,
  ) {
    const { values, mask = null, width, vanished } = problem;
    const counts = workspace.int32(2);
    this.labels = workspace.uninitialised(Int32Array, values.length);
    call('numberRegions', values, mask, width, values.length, vanished, this.labels, counts);
    this.regions = counts[0];
    this.bytes = call('regionGraphBytes', counts[0], counts[1]);
  }

  build(): void {
    const { plane, values, mask = null, width } = this.problem;
    this.graph = this.workspace.uninitialised(Uint8Array, this.bytes);
    const { labels, graph, regions } = this;
    call('buildRegionGraph', plane, values, mask, width, values.length, labels, graph, regions);
  }

  /**
   * One reweighting of each region that has moved by more than `negligible`, or whose neighbour has.
   * Returns the root mean square by which the pixels moved.
   */
  update(negligible: number): number {
    const { values, lambda, sparsity, vanished } = this.problem;
    const { graph, regions } = this;
    const moved = call('updateRegions', graph, regions, lambda, sparsity, vanished, negligible);
    return Math.sqrt(moved / values.length);
  }

  paint(): void {
    const { values } = this.problem;
    call('paintRegionGraph', this.graph, this.labels, values.length, values);
  }
}
