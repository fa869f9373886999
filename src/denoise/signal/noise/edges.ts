// The noise on a graph, from the differences along its edges.
import type { WeightedGraph } from '../../../solvers/signal/graph.js';
import type { SignalProblem } from '../problem.js';
import { type Contrast, contrastOf, fitDispersion } from './dispersion.js';
import { deviation, isCoarse } from './level.js';

/**
 * Borders between regions inflate the mean square of count differences, so it is capped at this
 * many times the robust estimate.
 */
const TAIL_ALLOWANCE = 1.25;

/** The rate over each node and its neighbours, as a sum and a weight. */
function neighbourhoods({ y, weights }: SignalProblem, { ends }: WeightedGraph): Float64Array[] {
  const own = weights ?? new Float64Array(y.length).fill(1);
  const [sums, totals] = [y.map((value, node) => value * own[node]), own.slice()];
  ends.forEach((node, at) => {
    sums[node] += own[ends[at ^ 1]] * y[ends[at ^ 1]];
    totals[node] += own[ends[at ^ 1]];
  });
  return [sums, totals];
}

/** `variance` is that of a node of weight 1, or for counts their dispersion. */
export function noiseOnEdges(
  problem: SignalProblem,
  graph: WeightedGraph,
): { variance: number; isCoarse: boolean } {
  const { y, weights, loss, leastDispersion = 0 } = problem;
  const [sums, totals] = neighbourhoods(problem, graph);
  const contrasts: Contrast[] = [];
  for (let at = 0; at < graph.ends.length; at += 2) {
    const [one, other] = [graph.ends[at], graph.ends[at + 1]];
    const [weight, otherWeight] = [weights?.[one] ?? 1, weights?.[other] ?? 1];
    if (weight === 0 || otherWeight === 0) continue;
    const level = (sums[one] + sums[other]) / (totals[one] + totals[other]);
    const contrast = contrastOf(problem, y[one] - y[other], weight, otherWeight, level);
    if (contrast) contrasts.push({ ratio: contrast.ratio, variance: 0 });
  }
  const sizes = Float64Array.from(contrasts, ({ ratio }) => Math.sqrt(ratio));
  const [robust, coarse] = [deviation(sizes) ** 2, isCoarse(sizes)];
  if (!loss && robust > 0) return { variance: robust, isCoarse: coarse };
  const { constant } = fitDispersion(contrasts, 0);
  const variance = coarse ? constant : Math.min(constant, TAIL_ALLOWANCE * robust);
  return { variance: Math.max(leastDispersion, variance), isCoarse: coarse };
}
