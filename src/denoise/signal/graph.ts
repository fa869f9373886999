// A signal on a map or network: its edges, its noise and its regions.
import { formatCount, formatMembers } from '../../core/display.js';
import { invalidOption } from '../../core/options.js';
import type { Run } from '../../core/run.js';
import { weightedMean } from '../../core/statistics.js';
import { readVector } from '../../core/vector.js';
import { connectedParts, regionsOf, type WeightedGraph } from '../../solvers/signal/graph.js';
import { readStructure } from '../../structures/index.js';
import type { Extent } from '../../structures/types.js';
import type { SignalProblem } from './problem.js';
import type { Region, SignalOptions } from './types.js';

/** Loops and edges of weight 0 add nothing to the penalty, and are dropped. */
export async function readSignalGraph(
  { structure, fusionWeights }: SignalOptions,
  extent: Extent,
): Promise<WeightedGraph | undefined> {
  if (structure === undefined) return undefined;
  const checked = await readStructure(structure, extent);
  if (checked.kind !== 'graph')
    throw invalidOption('structure.kind', '"graph" or "grid" for a signal', checked.kind);
  const { size, edges, rowCount } = checked;
  const given =
    fusionWeights === undefined
      ? new Float64Array(rowCount).fill(1)
      : await readVector('fusionWeights', fusionWeights, {
          length: { count: rowCount, of: 'the edges' },
          nonNegative: true,
        });
  const isKept = (edge: number): boolean =>
    given[edge] > 0 && edges[2 * edge] !== edges[2 * edge + 1];
  return {
    size,
    ends: edges.filter((_, at) => isKept(at >> 1)),
    weights: given.filter((_, edge) => isKept(edge)),
  };
}

/** In the order of their first members. */
export function findRegions(graph: WeightedGraph, values: Float64Array): Region[] {
  const regions = new Map<number, Region>();
  regionsOf(graph, values).forEach((first, node) => {
    if (first === node) regions.set(first, { value: values[node], members: [] });
    regions.get(first)?.members.push(node);
  });
  return [...regions.values()];
}

/**
 * Gives the overall mean to any connected component without an observed node, since its level is
 * undetermined.
 */
export function fillEmptyParts(
  { y, weights }: SignalProblem,
  graph: WeightedGraph,
  values: Float64Array,
  run: Run,
): void {
  if (!weights) return;
  const parts = connectedParts(graph);
  const observed = new Set(parts.filter((_, node) => weights[node] > 0));
  const adrift = [...parts.keys()].filter((node) => !observed.has(parts[node]));
  if (adrift.length === 0) return;
  const mean = weightedMean(y, weights);
  for (const node of adrift) values[node] = mean;
  run.warn(
    `No path leads to an observed value from ${formatCount(adrift.length, 'node')}, counted from 0: ${formatMembers(adrift)}. The fit there is only the mean of the whole signal.`,
  );
}
