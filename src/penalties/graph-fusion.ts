// Σ wᵢⱼ|βᵢ − βⱼ| over the edges of a graph: a grid, a list of edges, or pairs with weights of their own.
import { GraphProx } from '../../kernels/host/prox/graph/index.js';
import type { Workspace } from '../../kernels/runtime/wasm/workspace.js';
import { type CheckedStructure, differenceMatrix, weightRows } from '../structures/index.js';
import { absoluteSum, labelTies } from './difference-rows.js';
import type { Fusion } from './types.js';

/** Every row of the structure must be a multiple of a difference. */
export function graphFusion(
  structure: CheckedStructure,
  fusionWeights: Float64Array | undefined,
  workspace: Workspace,
): Fusion {
  const matrix = weightRows(differenceMatrix(structure), fusionWeights);
  const weights = new Float64Array(matrix.rows).map((_, edge) => Math.abs(matrix.values[2 * edge]));
  const graph = { size: matrix.columns, ends: matrix.indices, weights };
  // A prox resumes from its last call, so calls that want only the results below 0 get a separate
  // one.
  const proxes: GraphProx[] = [];
  const proxFor = (high?: number): GraphProx =>
    (proxes[Number(high === Infinity)] ??= new GraphProx(workspace, graph));
  return {
    layout: matrix,
    value: (coefficients) => absoluteSum(matrix, coefficients),
    prox: (values, lambda, low, high) => proxFor(high).apply(values, lambda, low, high),
    label: (coefficients, labels) => labelTies(matrix, coefficients, labels),
  };
}
