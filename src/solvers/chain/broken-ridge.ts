// Broken adaptive ridge on a chain (Dai, Chen and Li): from x̃ = y, the limit of minimising
// Σ w(x − y)² + λ₁ Σ x²/x̃² + λ₂ Σ (Dx)²/(Dx̃)², x̃ being the last iterate. A step is one banded solve.
import { call } from '../../../kernels/wasm/runtime.js';
import { withScope } from '../../core/run.js';
import { chainMatrix } from '../../structures/chain.js';
import { multiply } from '../../structures/sparse.js';
import { BandedChain, type ChainPoint, knotsOf, withinRange } from './banded-chain.js';
import { fillGaps } from './gaps.js';
import type { ChainFit, ChainSolver, Series } from './types.js';

/** On the relative change in every term that has not vanished. */
const DEFAULT_TOLERANCE = 1e-7;
const DEFAULT_ITERATIONS = 10_000;
/** The error in a value, in the chain's units. */
const ROUNDING = 4 * Number.EPSILON;

/** A gap starts with no knots inside it, and so never gains one. */
function startingPoint(chain: BandedChain): ChainPoint {
  const { size, rowCount, order, positions } = chain;
  const start = chain.newPoint();
  start.x.set(chain.y);
  fillGaps(chain, start.x, order === 1 ? 'nearest' : 'line');
  const groupStarts = Int32Array.of(0, size);
  const layout = { size, rowCount, order, groupStarts, positions: positions ?? undefined };
  multiply(chainMatrix({ kind: 'chain', ...layout }), start.x, start.z);
  return start;
}

/** Gives each original point the value of the run that it was merged into. */
function spreadOut(merged: Float64Array, sizes: Float64Array, x: Float64Array): void {
  let start = 0;
  merged.forEach((value, run) => x.fill(value, start, (start += sizes[run])));
}

/** Without fusion each point goes to the larger root of x² − yx + λ₁/w, or to 0 if there is none. */
function solveUnfused(series: Series, sparsity: number, values: Float64Array): ChainFit {
  series.y.forEach((y, index) => {
    const discriminant = 1 - (sparsity && (4 * sparsity) / (series.weights?.[index] ?? 1) / y / y);
    values[index] = discriminant >= 0 ? y * ((1 + Math.sqrt(discriminant)) / 2) : 0;
  });
  if (sparsity === 0) fillGaps(series, values, 'nearest');
  return { iterations: 1, converged: true };
}

export const solveBrokenRidge: ChainSolver = (series, settings, values, run) =>
  withScope(async ({ workspace }) => {
    if (settings.lambda === 0) return solveUnfused(series, settings.sparsity, values);
    const { order, tolerance = DEFAULT_TOLERANCE, maxIterations = DEFAULT_ITERATIONS } = settings;
    const isSparse = settings.sparsity > 0;
    // At order 1 fused points merge and their weights add up, so the problem shrinks as it goes.
    const sizes = order === 1 ? workspace.float64(values.length).fill(1) : null;
    const chain = new BandedChain(
      { ...series, weights: series.weights ?? sizes },
      order,
      !isSparse,
      workspace,
    );
    const { y, weights, valueUnit, weightUnit } = chain;
    const [lambda, sparsity] = [settings.lambda, settings.sparsity].map((factor) =>
      withinRange(factor / valueUnit / weightUnit / valueUnit),
    );
    // A value this small could be held up only by the weight of 10¹⁸ points.
    const floor = ROUNDING + 1e-9 * Math.sqrt(sparsity);
    const noise = isSparse ? 64 * ROUNDING : 0;

    const { x, z } = startingPoint(chain);
    const latest = chain.newPoint();
    const rows = { variances: workspace.float64(z.length) };
    const points = isSparse ? { variances: workspace.float64(x.length) } : undefined;
    let count = chain.size;

    const reweight = (from: ChainPoint): number => {
      let change = 0;
      if (points) {
        change = call(
          'reweight',
          from.x,
          x,
          points.variances,
          count,
          sparsity,
          sizes,
          floor,
          noise,
        );
        call('clearPinnedRows', x, from.z, count, order);
      } else x.set(from.x.subarray(0, count));
      const rowChange = call(
        'reweight',
        from.z,
        z,
        rows.variances,
        count - order,
        lambda,
        null,
        0,
        noise,
      );
      if (sizes) {
        const variances = points?.variances ?? null;
        count = call('mergeFused', count, weights, y, sizes, x, variances, z, rows.variances);
      }
      return Math.max(change, rowChange);
    };

    reweight({ x, z });
    let iterations = 0;
    let converged = false;
    while (!converged && iterations < maxIterations) {
      chain.solve(y.subarray(0, count), rows, points, latest);
      converged = reweight(latest) <= tolerance;
      iterations++;
      await run.checkpoint();
    }

    const result = x.subarray(0, count);
    if (sizes) spreadOut(result, sizes, values);
    chain.writeValues(sizes ? values : result, values);
    return { knots: sizes ? undefined : knotsOf(z), iterations, converged };
  });
