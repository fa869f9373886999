// Minimises ½ Σ wᵢ(xᵢ − yᵢ)² plus, over the edges of a graph, λ Σ e|xᵢ − xⱼ| or ½λ Σ e(xᵢ − xⱼ)².
import { GraphProx, type WeightedGraph } from '../../../kernels/host/prox/graph/index.js';
import type { WasmFloat64 } from '../../../kernels/runtime/wasm/array.js';
import { withWorkspace } from '../../../kernels/runtime/wasm/workspace.js';
import { weightedMean } from '../../core/statistics.js';
import { sumOver, tabulate } from '../../core/vector.js';
import { solveIteratively } from '../../linear-algebra/iterate.js';
import { totalDeviance } from './losses.js';
import type { ChainFit, ChainSettings, Series } from './types.js';

export type { WeightedGraph };

type GraphSolver = (
  graph: WeightedGraph,
  series: Series,
  settings: ChainSettings,
  values: WasmFloat64,
) => ChainFit;

/**
 * The prox needs a positive mass on every node, so a missing one gets this share of the mean mass.
 * It moves a level by about the same share.
 */
const MISSING_MASS = 1e-9;
const SMOOTH_TOLERANCE = 1e-9;

/** For each node, the lowest node that it reaches along the edges that `joins` accepts. */
export function connectedParts(
  { size, ends }: WeightedGraph,
  joins: (from: number, to: number) => boolean = () => true,
): Int32Array {
  const roots = new Int32Array(size).map((_, node) => node);
  const rootOf = (node: number): number => {
    while (roots[node] !== node) node = roots[node] = roots[roots[node]];
    return node;
  };
  for (let at = 0; at < ends.length; at += 2) {
    if (!joins(ends[at], ends[at + 1])) continue;
    const [one, other] = [rootOf(ends[at]), rootOf(ends[at + 1])];
    roots[Math.max(one, other)] = Math.min(one, other);
  }
  for (let node = 0; node < size; node++) roots[node] = roots[roots[node]];
  return roots;
}

export function regionsOf(graph: WeightedGraph, values: Float64Array): Int32Array {
  return connectedParts(graph, (from, to) => values[from] === values[to]);
}

/** Σ e·term(xᵢ, xⱼ) */
export function sumOverEdges(
  { ends, weights }: WeightedGraph,
  values: Float64Array,
  term: (one: number, other: number) => number,
): number {
  return sumOver(
    weights.length,
    (edge) => weights[edge] * term(values[ends[2 * edge]], values[ends[2 * edge + 1]]),
  );
}

/**
 * The level of a region with no observation is not unique, so it joins the neighbouring region
 * nearest in level.
 */
function joinUnobservedRegions(
  graph: WeightedGraph,
  weights: Float64Array,
  values: Float64Array,
): void {
  const { size, ends } = graph;
  for (let hasMoved = true; hasMoved;) {
    const regions = regionsOf(graph, values);
    const isFixed = new Uint8Array(size);
    for (let node = 0; node < size; node++) if (weights[node] > 0) isFixed[regions[node]] = 1;
    const nearest = new Map<number, number>();
    for (let at = 0; at < ends.length; at++) {
      const [own, other] = [regions[ends[at]], regions[ends[at ^ 1]]];
      if (isFixed[own] || own === other) continue;
      const distance = (region: number): number => Math.abs(values[region] - values[own]);
      const known = nearest.get(own);
      if (known === undefined || distance(other) < distance(known)) nearest.set(own, other);
    }
    // In one round, a region that has been joined does not move, and a region that has moved is not
    // joined.
    const moves = new Map<number, number>();
    for (const [own, other] of nearest) {
      if (isFixed[own] || moves.has(other)) continue;
      moves.set(own, values[other]);
      isFixed[other] = 1;
    }
    for (let node = 0; node < size; node++) values[node] = moves.get(regions[node]) ?? values[node];
    hasMoved = moves.size > 0;
  }
}

const weightsOf = ({ y, weights }: Series): Float64Array =>
  weights ?? new Float64Array(y.length).fill(1);

export const solveGraphVariation: GraphSolver = (graph, series, { lambda }, values) => {
  const [{ y }, weights] = [series, weightsOf(series)];
  const centre = weightedMean(y, weights);
  const least = (MISSING_MASS * sumOver(y.length, (node) => weights[node])) / y.length;
  const masses = series.weights ? tabulate(y.length, (node) => weights[node] || least) : undefined;
  for (let node = 0; node < y.length; node++)
    values[node] = weights[node] > 0 ? y[node] - centre : 0;
  withWorkspace((workspace) =>
    new GraphProx(workspace, { ...graph, masses }).apply(values, lambda),
  );
  for (let node = 0; node < y.length; node++) values[node] += centre;
  if (weights.includes(0)) joinUnobservedRegions(graph, weights, values);
  const penalty = sumOverEdges(graph, values, (one, other) => Math.abs(one - other));
  const objective = totalDeviance({ y, weights }, values) / 2 + lambda * penalty;
  return { objective, iterations: 1, converged: true };
};

/** Conjugate gradients on (W + λL)x = Wy, measured from the mean, which a part with no observation keeps. */
export const solveGraphSmoother: GraphSolver = (graph, series, settings, values) => {
  const [{ y }, weights, { ends }] = [series, weightsOf(series), graph];
  const { lambda, tolerance = SMOOTH_TOLERANCE, maxIterations = 1000 + 10 * y.length } = settings;
  const centre = weightedMean(y, weights);
  const diagonal = Float64Array.from(weights);
  ends.forEach((node, at) => (diagonal[node] += lambda * graph.weights[at >> 1]));
  const scales = diagonal.map((entry) => 1 / Math.sqrt(entry || 1));
  const scale = (vector: Float64Array): void => {
    for (let node = 0; node < y.length; node++) vector[node] *= scales[node];
  };
  let iterations = 0;
  const multiply = (vector: Float64Array, product: Float64Array): void => {
    iterations++;
    for (let node = 0; node < y.length; node++) product[node] = weights[node] * vector[node];
    for (let at = 0; at < ends.length; at += 2) {
      const flow = lambda * graph.weights[at >> 1] * (vector[ends[at]] - vector[ends[at + 1]]);
      product[ends[at]] += flow;
      product[ends[at + 1]] -= flow;
    }
  };
  for (let node = 0; node < y.length; node++) values[node] = weights[node] * (y[node] - centre);
  const triangle = { solve: scale, solveTransposed: scale };
  const converged = solveIteratively(
    { method: 'gradients', triangle, multiply, tolerance, maximumSteps: maxIterations },
    values,
  );
  for (let node = 0; node < y.length; node++) values[node] += centre;
  const penalty = sumOverEdges(graph, values, (one, other) => (one - other) ** 2);
  return {
    objective: (totalDeviance({ y, weights }, values) + lambda * penalty) / 2,
    iterations,
    converged,
  };
};
