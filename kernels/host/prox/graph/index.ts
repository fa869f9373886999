import type { WasmFloat64, WasmInt32 } from '../../../runtime/wasm/array.js';
import { call } from '../../../runtime/wasm/runtime.js';
import type { Workspace } from '../../../runtime/wasm/workspace.js';

/** Edge e joins nodes ends[2e] and ends[2e + 1], which differ. */
export interface WeightedGraph {
  size: number;
  ends: Int32Array;
  weights: Float64Array;
  /** Each node's weight in the sum of squares, above 0. The default is 1. */
  masses?: Float64Array;
}

/** The exact prox of total variation on a graph. Each call starts from the flow and the clusters of the last. */
export class GraphProx {
  private readonly network: WasmInt32;

  constructor(workspace: Workspace, { size, ends, weights, masses }: WeightedGraph) {
    const starts = workspace.int32(size + 1);
    for (const node of ends) starts[node + 1]++;
    for (let node = 0; node < size; node++) starts[node + 1] += starts[node];

    const heads = workspace.int32(ends.length);
    const twins = workspace.int32(ends.length);
    const arcWeights = workspace.float64(ends.length);
    const next = starts.slice();
    weights.forEach((weight, edge) => {
      const from = ends[2 * edge];
      const to = ends[2 * edge + 1];
      const arc = next[from]++;
      const twin = next[to]++;
      heads[arc] = to;
      heads[twin] = from;
      twins[arc] = twin;
      twins[twin] = arc;
      arcWeights[arc] = arcWeights[twin] = weight;
    });

    const nodeMasses = masses ? workspace.float64(masses) : workspace.float64(size).fill(1);
    const reals = [ends.length, size, size].map((length) => workspace.float64(length));
    const integers = [size, size, size + 1, size, size].map((length) => workspace.int32(length));
    const arrays = [starts, heads, twins, arcWeights, nodeMasses, ...reals, ...integers];
    // The layout of Network: three float64 values, the size, then pointers.
    this.network = workspace.int32([
      0,
      0,
      0,
      0,
      0,
      0,
      size,
      ...arrays.map((array) => array.byteOffset),
    ]);
  }

  /** Overwrites `values`. Results between `low` and `high` may become 0. */
  apply(values: WasmFloat64, lambda: number, low = 0, high = 0): void {
    call('graphProx', this.network, values, lambda, low, high);
  }
}
