// Minimises ½ Σ wᵢ(xᵢ − yᵢ)² + λ₁ Σ |xᵢ| + λ₂ Σ |xᵢ₊₁ − xᵢ| exactly, by reducing it to total variation.
//
// The set {i : xᵢ > t} solves a problem of its own for each level t. Above 0, λ₁ acts only as a shift
// of y by −λ₁/w, and below 0 by +λ₁/w; so x is the positive part of one solution plus the negative
// part of another. The same argument removes a gap of m missing points: where both its neighbours are
// in the set it costs c = min(mλ₁, 2λ₂), as does an edge of λ₂ − c/2 with c/2 more λ₁ on each of them.
import type { TotalVariationProblem } from '../../../kernels/host/prox/total-variation/index.js';
import type { Workspace } from '../../../kernels/runtime/wasm/workspace.js';
import { type Run, withScope } from '../../core/run.js';
import { fillGaps, forEachGap } from './gaps.js';
import { solveTotalVariation } from './total-variation.js';
import type { ChainFit, ChainSettings, ChainSolver, Series } from './types.js';

/** The observed points alone, each with its factor on |x|. */
interface Observed extends TotalVariationProblem {
  sparsities: Float64Array;
}

function dropGaps(series: Series, settings: ChainSettings, workspace: Workspace): Observed {
  const { lambda, sparsity } = settings;
  const isObserved = (_: number, index: number): boolean => series.weights?.[index] !== 0;
  const y = series.weights ? workspace.float64(series.y.filter(isObserved)) : series.y;
  const kept = series.weights?.filter(isObserved);
  const weights = kept?.some((weight) => weight !== 1) ? workspace.float64(kept) : null;
  const sparsities = new Float64Array(sparsity > 0 ? y.length : 0).fill(sparsity);
  let edgeWeights: Float64Array | null = null;

  let dropped = 0;
  forEachGap(series, (start, end) => {
    if (sparsity === 0 || lambda === 0) return;
    const next = start - dropped;
    const cost = (end - start) * sparsity;
    dropped += end - start;
    if (next === 0 || next === y.length) {
      sparsities[Math.max(0, next - 1)] += Math.min(cost, lambda);
      return;
    }
    const half = Math.min(cost / 2, lambda);
    sparsities[next - 1] += half;
    sparsities[next] += half;
    edgeWeights ??= workspace.float64(y.length).fill(1);
    edgeWeights[next - 1] = 1 - half / lambda;
  });
  return { y, weights, edgeWeights, lambda, sparsities };
}

/** Writes the solution to `values`, and returns its duality gap. */
async function solveSparse(
  observed: Observed,
  values: Float64Array,
  workspace: Workspace,
  run: Run,
): Promise<number> {
  const { y, weights, sparsities } = observed;
  const [shifted, part] = [workspace.float64(y.length), workspace.float64(y.length)];
  let gap = 0;
  values.fill(0);
  for (const sign of [1, -1]) {
    let reachesSide = false;
    for (let index = 0; index < y.length; index++) {
      shifted[index] = y[index] - (sign * sparsities[index]) / (weights ? weights[index] : 1);
      reachesSide ||= sign * shifted[index] > 0;
    }
    if (!reachesSide) continue;
    gap += (await solveTotalVariation({ ...observed, y: shifted }, part, run)).gap;
    for (let index = 0; index < y.length; index++) {
      if (sign * part[index] > 0) values[index] = part[index];
    }
  }
  return gap;
}

/** A gap takes the level nearest 0 between its neighbours, or 0 if the steps to it are cheaper. */
function fillSparseGaps(series: Series, settings: ChainSettings, values: Float64Array): void {
  forEachGap(series, (start, end) => {
    const neighbours = [values[start - 1], values[end]].filter((value) => value !== undefined);
    const holdsOn = (end - start) * settings.sparsity < neighbours.length * settings.lambda;
    const level = Math.max(Math.min(...neighbours), Math.min(Math.max(...neighbours), 0));
    values.fill(holdsOn ? level : 0, start, end);
  });
}

function objectiveOf({ y, weights }: Series, settings: ChainSettings, x: Float64Array): number {
  let objective = 0;
  for (let index = 0; index < x.length; index++) {
    objective += 0.5 * (weights ? weights[index] : 1) * (x[index] - y[index]) ** 2;
    objective += settings.sparsity * Math.abs(x[index]);
    if (index > 0) objective += settings.lambda * Math.abs(x[index] - x[index - 1]);
  }
  return objective;
}

function exactFit({ objective, gap }: { objective: number; gap: number }): ChainFit {
  // An objective that overflows or is 0 leaves nothing to measure against.
  return { objective, gap: gap / objective || 0, iterations: 1, converged: true };
}

export const solveFusedSignal: ChainSolver = (series, settings, values, run) =>
  withScope(async ({ workspace }) => {
    const observed = dropGaps(series, settings, workspace);
    const solution = values.subarray(0, observed.y.length);
    const spreadOut = (): void => {
      for (let index = values.length - 1, from = solution.length - 1; index > from; index--) {
        if (series.weights?.[index] !== 0) values[index] = solution[from--];
      }
    };

    if (settings.sparsity === 0) {
      const measures = await solveTotalVariation(observed, solution, run);
      spreadOut();
      fillGaps(series, values, settings.order);
      return exactFit(measures);
    }
    const gap = await solveSparse(observed, solution, workspace, run);
    spreadOut();
    fillSparseGaps(series, settings, values);
    return exactFit({ objective: objectiveOf(series, settings, values), gap });
  });
