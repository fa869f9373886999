// Minimises ½ Σ w(x − y)² + λ₁‖x‖₁ + λ₂‖Dx‖₁, or with ½λ₂‖Dx‖² or x ≥ 0, by Mehrotra's
// predictor–corrector method. Each direction is one banded solve. Near the end it is plain which
// terms are 0, and one more solve, with those as equalities, lands on the solution itself.
import type { WasmFloat64 } from '../../../kernels/runtime/wasm/array.js';
import {
  combineAndSquare,
  sumMagnitudes,
} from '../../../kernels/host/linear-algebra/reductions/index.js';
import type { Run } from '../../core/run.js';
import type { BandedChain, ChainPoint, Squares } from './banded-chain.js';
import { Barrier, type Slopes } from '../../../kernels/host/signal/barrier/index.js';
import type { ChainSettings } from './types.js';

/** In the chain's units. */
export interface ChainPenalty {
  lambda: number;
  sparsity: number;
  isQuadratic: boolean;
  isNonNegative: boolean;
}

export interface Solution extends ChainPoint {
  gap: number;
  iterations: number;
  converged: boolean;
}

const DEFAULT_TOLERANCE = 1e-9;
const DEFAULT_ITERATIONS = 300;
/** How far past the tolerance to go before deciding which terms are 0. */
const DECISIVE = 1e-3;
/** A relative gap below this is rounding. */
const EXHAUSTED = 1e-20;
/** For each point. Where the fit is perfect, a gap has only the rounding in x to be compared with. */
const SMALLEST_SCALE = 1e-17;
/** The share of the way to the boundary that a step may go. */
const STEP_SHARE = 0.99;
/** A slope that no dual comes near stands for x ≥ 0. */
const WALL = 1e100;

export function rowPenalty({ lambda, isQuadratic }: ChainPenalty, z: WasmFloat64): number {
  if (!isQuadratic) return lambda * sumMagnitudes(z);
  return (lambda / 2) * combineAndSquare(z, z, 0, z);
}

function pointSlopes({ lambda, sparsity, isNonNegative }: ChainPenalty): Slopes | undefined {
  if (isNonNegative) {
    // As far inside as the rows' duals could balance.
    return { lower: -WALL, dual: Math.min(0, sparsity - Math.min(lambda, 1)), upper: sparsity };
  }
  return sparsity > 0 ? { lower: -sparsity, dual: 0, upper: sparsity } : undefined;
}

class InteriorPoint {
  readonly current: ChainPoint;
  /** Σ αs + βt over all terms: the duality gap of the current point. */
  complementarity: number;
  /** What a gap is relative to: the objective less its λ₁ term, which an offset in y would inflate. */
  scale: number;
  private readonly change: ChainPoint;
  private readonly residual: WasmFloat64;
  private readonly rows: Squares;
  private readonly points?: Barrier;
  private readonly barriers: Barrier[];
  private readonly pairCount: number;

  constructor(
    private readonly chain: BandedChain,
    private readonly penalty: ChainPenalty,
    start: ChainPoint,
  ) {
    const { workspace, size, rowCount } = chain;
    const { lambda, isQuadratic } = penalty;
    const slopes = pointSlopes(penalty);
    this.current = start;
    this.change = chain.newPoint();
    this.residual = workspace.float64(size);
    this.scale = this.measure(start);
    this.pairCount = 2 * ((isQuadratic ? 0 : rowCount) + (slopes ? size : 0));
    this.complementarity = this.scale;

    const mu = this.complementarity / this.pairCount;
    const rowSlopes = { lower: -lambda, dual: 0, upper: lambda };
    this.rows = isQuadratic
      ? {
          variances: workspace.float64(rowCount).fill(1 / lambda),
          targets: workspace.float64(rowCount),
        }
      : new Barrier(start.z, this.change.z, rowSlopes, mu, workspace);
    this.points = slopes && new Barrier(start.x, this.change.x, slopes, mu, workspace);
    this.barriers = [this.rows, this.points].filter((terms) => terms instanceof Barrier);
  }

  /** Returns false, having changed nothing, if rounding has spoilt the direction. */
  iterate(): boolean {
    const predictor = this.findDirection(0);
    const trial = Math.min(1, predictor.longestStep);
    const predicted = 1 - trial + (trial ** 2 * predictor.curvature) / this.complementarity;
    const centring = Math.min(Math.max(predicted ** 3, 1e-6), 1);
    const corrector = this.findDirection((centring * this.complementarity) / this.pairCount);
    const step = Math.min(1, STEP_SHARE * corrector.longestStep);
    if (!(step > 0) || !Number.isFinite(corrector.curvature)) return false;

    this.complementarity = this.barriers.reduce((sum, barrier) => sum + barrier.advance(step), 0);
    for (const part of ['x', 'z'] as const) {
      const values = this.current[part];
      combineAndSquare(values, values, step, this.change[part]);
    }
    this.scale = this.measure(this.current);
    return true;
  }

  /** The point with exact zeros that the iterates are heading for, valid until the next iteration. */
  limit(): ChainPoint & { gap: number } {
    const { chain, rows, points, current, change: limit } = this;
    this.findDirection(0);
    for (const barrier of this.barriers) barrier.poseLimit();
    chain.solve(
      chain,
      rows instanceof Barrier ? rows : { variances: rows.variances },
      points,
      limit,
    );
    points?.variances.forEach((variance, index) => {
      if (variance === 0 || (this.penalty.isNonNegative && limit.x[index] < 0)) limit.x[index] = 0;
    });

    let gap = chain.loss(limit.x, current.x, this.residual) + (points?.gap(limit.x) ?? 0);
    if (rows instanceof Barrier) gap += rows.gap(limit.z);
    else gap += rowPenalty(this.penalty, this.setRowTargets(limit.z, -1));
    this.measure(current);
    return { ...limit, gap: gap / this.scale };
  }

  private findDirection(mu: number): { longestStep: number; curvature: number } {
    for (const barrier of this.barriers) barrier.pose(mu);
    if (this.penalty.isQuadratic) this.setRowTargets(this.current.z, -2);
    this.chain.solve({ ...this.chain, y: this.residual }, this.rows, this.points, this.change);
    const parts = this.barriers.map((barrier) => barrier.follow());
    return {
      longestStep: Math.min(...parts.map((part) => part.longestStep)),
      curvature: parts.reduce((sum, part) => sum + part.curvature, 0),
    };
  }

  /** Sets them to z + multiple · (the current z). */
  private setRowTargets(z: WasmFloat64, multiple: number): WasmFloat64 {
    const targets = this.rows.targets as WasmFloat64;
    combineAndSquare(targets, z, multiple, this.current.z);
    return targets;
  }

  /** Brings the residual up to date, and returns the scale. */
  private measure({ x, z }: ChainPoint): number {
    const rounding = x.length * SMALLEST_SCALE;
    return this.chain.loss(this.chain.y, x, this.residual) + rowPenalty(this.penalty, z) + rounding;
  }
}

/** `start` must have z = 0, and is overwritten. */
export async function solveByInteriorPoint(
  chain: BandedChain,
  penalty: ChainPenalty,
  start: ChainPoint,
  { tolerance = DEFAULT_TOLERANCE, maxIterations = DEFAULT_ITERATIONS }: ChainSettings,
  run: Run,
): Promise<Solution> {
  const method = new InteriorPoint(chain, penalty, start);
  const relativeGap = (): number => method.complementarity / method.scale;
  let iterations = 0;
  while (iterations < maxIterations && relativeGap() > EXHAUSTED && method.iterate()) {
    iterations++;
    await run.checkpoint();
    if (relativeGap() > DECISIVE * tolerance) continue;
    const limit = method.limit();
    if (limit.gap <= tolerance) return { ...limit, iterations, converged: true };
  }
  const limit = method.limit();
  if (limit.gap <= tolerance) return { ...limit, iterations, converged: true };
  return {
    ...method.current,
    gap: Math.max(relativeGap(), limit.gap || 0),
    iterations,
    converged: false,
  };
}
