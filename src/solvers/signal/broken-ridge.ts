// Broken adaptive ridge on a chain (Dai, Chen and Li): from x̃ = y, the limit of minimising
// Σ w(x − y)² + λ₁ Σ x²/x̃² + λ₂ Σ (Dx)²/(Dx̃)², x̃ being the last iterate. A step is one banded solve.
import type { WasmFloat64 } from '../../../kernels/runtime/wasm/array.js';
import {
  clearPinnedRows,
  mergeFused,
  updateVariances,
} from '../../../kernels/host/signal/broken-ridge/index.js';
import { withScope } from '../../core/run.js';
import { chainMatrix } from '../../structures/chain.js';
import { multiply } from '../../structures/sparse.js';
import {
  BandedChain,
  type ChainPoint,
  type Squares,
  knotsOf,
  withinRange,
} from './banded-chain.js';
import { condense } from './condense.js';
import { fillGaps } from './gaps.js';
import type { ChainFit, ChainSettings, ChainSolver, ScaledSeries, Series } from './types.js';

/** BAR has converged once no term changes by more than this share in a step, as in regression. */
const DEFAULT_TOLERANCE = 1e-7;
/** The default `maxIterations`. The same as BAR in regression. */
const DEFAULT_ITERATIONS = 10_000;
/** The rounding error of a value, in the chain's units, where values are about 1. */
const ROUNDING = 4 * Number.EPSILON;
/**
 * A chain is condensed only if that shortens it by this factor, since condensing costs a few steps.
 */
const CONDENSATION = 8;
/** A shorter chain is never condensed, since its steps are cheap already. */
const SHORTEST_CONDENSED = 500;

/**
 * Starts from y, with missing points interpolated. That puts no knot among them, and BAR never adds
 * one.
 */
function startingPoint(chain: BandedChain): ChainPoint {
  const { size, rowCount, order, positions } = chain;
  const start = chain.newPoint();
  start.x.set(chain.y);
  fillGaps(chain, start.x, order);
  const groupStarts = Int32Array.of(0, size);
  const layout = { size, rowCount, order, groupStarts, positions: positions ?? undefined };
  multiply(chainMatrix({ kind: 'chain', ...layout }), start.x, start.z);
  return start;
}

/** Without fusion each point goes to the larger root of x² − yx + λ₁/w, or to 0 if there is none. */
function solveUnfused(
  series: Series,
  { sparsity, order }: ChainSettings,
  values: Float64Array,
): ChainFit {
  series.y.forEach((y, index) => {
    const discriminant = 1 - (sparsity && (4 * sparsity) / (series.weights?.[index] ?? 1) / y / y);
    values[index] = discriminant >= 0 ? y * ((1 + Math.sqrt(discriminant)) / 2) : 0;
  });
  if (sparsity === 0) fillGaps(series, values, order);
  return { iterations: 1, converged: true };
}

/** The iterates, on a chain that shrinks as its terms vanish. The lambdas are in the chain's units. */
class Iteration {
  private readonly current: ChainPoint;
  private readonly latest: ChainPoint;
  private readonly rows: Squares;
  private readonly points?: Squares;
  /** What is left of the chain. */
  private series: ScaledSeries;
  /** At order 1: how many points have merged into each. */
  private readonly sizes: WasmFloat64 | null = null;
  /** Above order 1, once condensed: maps each knot's present row to its original row. */
  private origins?: Map<number, number>;

  constructor(
    private readonly chain: BandedChain,
    private readonly lambda: number,
    private readonly sparsity: number,
  ) {
    const { workspace, size, rowCount } = chain;
    this.series = chain;
    if (chain.order === 1) {
      this.sizes = workspace.float64(size).fill(1);
      this.series = { ...chain, weights: workspace.float64(chain.weights ?? this.sizes) };
    }
    this.current = startingPoint(chain);
    this.latest = chain.newPoint();
    this.rows = { variances: workspace.float64(rowCount) };
    if (sparsity > 0) this.points = { variances: workspace.float64(size) };
    this.moveTo(this.current);
  }

  /** Returns the largest relative change in a term. */
  step(): number {
    this.chain.solve(this.series, this.rows, this.points, this.latest);
    return this.moveTo(this.latest);
  }

  /** Writes the values in the chain's units, and returns the knots if the order is above 1. */
  finish(values: Float64Array): number[] | undefined {
    const { chain, series, sizes, origins, current, rows } = this;
    if (sizes) {
      for (let run = 0, start = 0; run < series.y.length; run++) {
        values.fill(current.x[run], start, (start += sizes[run]));
      }
      return undefined;
    }
    let knots = this.knots();
    if (origins) {
      knots = this.moveKnots(
        knots,
        knots.map((row) => origins.get(row) as number),
      );
      chain.solve(chain, rows, undefined, current);
    }
    values.set(current.x);
    return knots;
  }

  private moveTo(from: ChainPoint): number {
    const { chain, points, rows, sizes, lambda, sparsity } = this;
    const { x, z } = this.current;
    const count = this.series.y.length;
    // Without sparsity the values are centred, and z is never a small difference of large ones.
    const noise = points ? 64 * ROUNDING : 0;
    let change = 0;
    if (points) {
      // Values below this become 0. Only a weight of 10¹⁸ points could keep one so small from
      // vanishing.
      const floor = ROUNDING + 1e-9 * Math.sqrt(sparsity);
      const terms = { ...points, count, values: x, lambda: sparsity, factors: sizes };
      change = updateVariances(terms, from.x, { floor, noise });
      clearPinnedRows(terms, from.z, chain.order);
    } else x.set(from.x.subarray(0, count));
    const rowTerms = { ...rows, count: count - chain.order, values: z, lambda };
    const rowChange = updateVariances(rowTerms, from.z, { noise });
    if (sizes) this.merge(sizes);
    else if (!points) this.condenseIfWorthwhile();
    return Math.max(change, rowChange);
  }

  private merge(sizes: WasmFloat64): void {
    const { y, weights } = this.series;
    const variances = { rowVariances: this.rows.variances, pointVariances: this.points?.variances };
    const count = mergeFused({ y, weights, sizes, ...this.current, ...variances });
    this.series = { y: y.subarray(0, count), weights, positions: null };
  }

  private condenseIfWorthwhile(): void {
    const { order, workspace } = this.chain;
    const knots = this.knots();
    const size = this.series.y.length;
    if (size < SHORTEST_CONDENSED || knots.length * (2 * order + 1) * CONDENSATION > size) return;
    const condensed = condense(this.series, knots, order, workspace);
    const origins = knots.map((row) => this.origins?.get(row) ?? row);
    this.origins = new Map(condensed.knots.map((row, index) => [row, origins[index]]));
    this.series = condensed.series;
    this.moveKnots(knots, condensed.knots);
  }

  private knots(): number[] {
    return knotsOf(this.current.z.subarray(0, this.series.y.length - this.chain.order));
  }

  private moveKnots(from: number[], to: number[]): number[] {
    for (const array of [this.current.z, this.rows.variances]) {
      const moved = from.map((row) => array[row]);
      array.fill(0);
      to.forEach((row, index) => (array[row] = moved[index]));
    }
    return to;
  }
}

export const solveBrokenRidge: ChainSolver = (series, settings, values, run) =>
  withScope(async ({ workspace }) => {
    const { order, lambda, sparsity } = settings;
    if (lambda === 0) return solveUnfused(series, settings, values);
    const { tolerance = DEFAULT_TOLERANCE, maxIterations = DEFAULT_ITERATIONS } = settings;
    const chain = new BandedChain(series, order, sparsity === 0, workspace);
    const inChainUnits = (factor: number): number =>
      factor && withinRange(factor / chain.valueUnit / chain.weightUnit / chain.valueUnit);
    const iteration = new Iteration(chain, inChainUnits(lambda), inChainUnits(sparsity));

    let iterations = 0;
    let converged = false;
    for (; !converged && iterations < maxIterations; iterations++) {
      converged = iteration.step() <= tolerance;
      await run.checkpoint();
    }
    const knots = iteration.finish(values);
    chain.writeValues(values, values);
    return { knots, iterations, converged };
  });
