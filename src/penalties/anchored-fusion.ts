// Σ wᵢⱼ|βᵢ − βⱼ| + Σ aⱼ|βⱼ|: a D whose rows are edges of a graph, or have one entry and so pull a coefficient to 0.
import type { Workspace } from '../../kernels/runtime/wasm/workspace.js';
import { tabulate } from '../core/vector.js';
import { type ExplicitMatrix, weightRows } from '../structures/index.js';
import { absoluteSum } from './difference-rows.js';
import { graphFusion } from './graph-fusion.js';
import type { Fusion } from './types.js';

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
  const edges = graphFusion(structure, edgeWeights, workspace);
  if (anchors.every((anchor) => anchor === 0)) return edges;
  const layout = weightRows(structure.matrix, fusionWeights);
  return { ...edges, anchors, layout, value: (coefficients) => absoluteSum(layout, coefficients) };
}
