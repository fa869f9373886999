// Σ wᵢⱼ|βᵢ − βⱼ| + Σ aⱼ|βⱼ|: a D whose rows are edges of a graph, or have one entry and so pull a coefficient to 0.
import type { Workspace } from '../../kernels/runtime/wasm/workspace.js';
import { tabulate } from '../core/vector.js';
import { type ExplicitMatrix, type SparseMatrix, weightRows } from '../structures/index.js';
import { chainFusion } from './chain-fusion.js';
import { absoluteSum } from './difference-rows.js';
import { graphFusion } from './graph-fusion.js';
import type { Fusion } from './types.js';

/** The weight between each coefficient and the next, if no edge joins others, as with ordered levels alone. */
function asChain({ rows, columns, indices, values }: SparseMatrix): Float64Array | undefined {
  const weights = new Float64Array(columns);
  for (let at = 0; at < 2 * rows; at += 2) {
    if (Math.abs(indices[at] - indices[at + 1]) !== 1) return undefined;
    weights[Math.min(indices[at], indices[at + 1])] += Math.abs(values[at]);
  }
  return weights;
}

export function anchoredFusion(
  structure: ExplicitMatrix,
  fusionWeights: Float64Array | undefined,
  workspace: Workspace,
): Fusion {
  const { rows, starts, indices, values } = structure.matrix;
  const anchors = new Float64Array(structure.size);
  const edgeWeights = tabulate(rows, (row) => {
    const [at, weight] = [starts[row], fusionWeights?.[row] ?? 1];
    if (starts[row + 1] !== at + 1) return weight;
    anchors[indices[at]] += weight * Math.abs(values[at]);
    return 0;
  });
  const graph = graphFusion(structure, edgeWeights, workspace);
  const chain = asChain(graph.layout as SparseMatrix);
  const edges = chain ? { ...graph, prox: chainFusion(chain, workspace).prox } : graph;
  if (anchors.every((anchor) => anchor === 0)) return edges;
  const layout = weightRows(structure.matrix, fusionWeights);
  return { ...edges, anchors, layout, value: (coefficients) => absoluteSum(layout, coefficients) };
}
