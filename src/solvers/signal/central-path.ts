// Minimises ½ Σ w(x − y)² + λ₁‖x‖₁ + λ₂‖Dx‖₁, or with ½λ₂‖Dx‖² or x ≥ 0, by the interior-point
// method. Each direction is one banded solve. Near the end it is clear which terms are 0, and one
// more solve, with those as equality constraints, gives the exact solution.
import type { WasmFloat64 } from '../../../kernels/runtime/wasm/array.js';
import { Barrier } from '../../../kernels/host/interior-point/barrier/index.js';
import {
  combineAndSquare,
  sumMagnitudes,
} from '../../../kernels/host/linear-algebra/reductions/index.js';
import type { Run } from '../../core/run.js';
import { InteriorPoint, limitingSign } from '../interior-point/index.js';
import type { BandedChain, ChainPoint, Squares } from './banded-chain.js';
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

/** The relative duality gap that counts as converged. It is regression's default too. */
const DEFAULT_TOLERANCE = 1e-9;
/** The default `maxIterations`: ten times the 15 to 30 that a fit takes. */
const DEFAULT_ITERATIONS = 300;
/**
 * The gap must be this share of the tolerance before it is decided which terms are 0. Deciding
 * sooner more often fails, and wastes a solve.
 */
const DECISIVE = 1e-3;
/** The iteration stops below this relative gap, since only rounding error is left. */
const EXHAUSTED = 1e-20;
/**
 * A perfect fit has an objective of 0, so a gap is measured against at least this much for each
 * point.
 */
const SMALLEST_SCALE = 1e-17;
/**
 * A step aims at no less than this share of the present gap, which keeps it near the central path.
 */
const LEAST_CENTRING = 1e-6;
/**
 * A term with a larger variance, where weights are about 1, is too weakly constrained to be fixed
 * at 0.
 */
const UNDECIDED_VARIANCE = 1e6;
/** The slope that stands for x ≥ 0: far above the 1e60 at which `withinRange` caps any other. */
const WALL = 1e100;

/** The terms max(lower·z, upper·z), and a dual strictly between the two to start from. */
interface Slopes {
  lower: number;
  dual: number;
  upper: number;
}

/** The terms on the values or on the differences, as the squares that the banded solve takes. */
interface Terms extends Required<Squares> {
  part: keyof ChainPoint;
  /** None for the smoother's differences, which are squares already. */
  barrier?: Barrier;
}

export function rowPenalty({ lambda, isQuadratic }: ChainPenalty, z: WasmFloat64): number {
  if (!isQuadratic) return lambda * sumMagnitudes(z);
  return (lambda / 2) * combineAndSquare(z, z, 0, z);
}

function pointSlopes({ lambda, sparsity, isNonNegative }: ChainPenalty): Slopes | undefined {
  if (isNonNegative) {
    // The starting dual goes no further inside the feasible region than the rows' duals could
    // balance.
    return { lower: -WALL, dual: Math.min(0, sparsity - Math.min(lambda, 1)), upper: sparsity };
  }
  return sparsity > 0 ? { lower: -sparsity, dual: 0, upper: sparsity } : undefined;
}

/**
 * After a predictor step: fixes each vanishing term at 0, and gives each other term the slope at
 * its bound.
 */
function writeLimit({ variances, targets }: Terms, barrier: Barrier, values: Float64Array): void {
  for (let index = 0; index < values.length; index++) {
    const sign = limitingSign(barrier, index);
    if (sign === 0 && variances[index] < UNDECIDED_VARIANCE) variances[index] = 0;
    const pull = barrier.duals[index] + sign * barrier.slack(index, sign);
    targets[index] = (sign && values[index]) - pull * variances[index];
  }
}

class CentralPath {
  readonly method: InteriorPoint;
  /** What a gap is relative to: the objective less its λ₁ term, which an offset in y would inflate. */
  scale: number;
  private readonly change: ChainPoint;
  private readonly residual: WasmFloat64;
  private readonly rows: Terms;
  private readonly points?: Terms;
  private readonly terms: Terms[];

  constructor(
    private readonly chain: BandedChain,
    private readonly penalty: ChainPenalty,
    readonly current: ChainPoint,
  ) {
    const { workspace, size, rowCount } = chain;
    const { lambda, isQuadratic } = penalty;
    const slopes = pointSlopes(penalty);
    this.change = chain.newPoint();
    this.residual = workspace.float64(size);
    this.scale = this.measure(current);

    const mu = this.scale / (2 * ((isQuadratic ? 0 : rowCount) + (slopes ? size : 0)));
    const termsOn = (part: keyof ChainPoint, own?: Slopes): Terms => {
      const [values, count] = [current[part], current[part].length];
      const squares = {
        part,
        variances: workspace.float64(count),
        targets: workspace.float64(count),
      };
      if (!own) return { ...squares, variances: squares.variances.fill(1 / lambda) };
      const barrier = new Barrier({ count, mu, values, squares }, workspace);
      for (let index = 0; index < count; index++) {
        barrier.start(index, own.dual, own.upper - own.dual, own.dual - own.lower);
      }
      return { ...squares, barrier };
    };
    this.rows = termsOn('z', isQuadratic ? undefined : { lower: -lambda, dual: 0, upper: lambda });
    this.points = slopes && termsOn('x', slopes);
    this.terms = this.points ? [this.rows, this.points] : [this.rows];
    const barriers = this.terms.flatMap(({ barrier }) => barrier ?? []);
    this.method = new InteriorPoint(barriers, () => this.findStep());
  }

  /** Returns false, having changed nothing, if rounding has made the direction unusable. */
  iterate(): boolean {
    const { method, current, change } = this;
    method.predict();
    const step = method.correct(LEAST_CENTRING * method.gap);
    if (step === 0) return false;
    method.advance(step);
    for (const part of ['x', 'z'] as const) {
      combineAndSquare(current[part], current[part], step, change[part]);
    }
    this.scale = this.measure(current);
    return true;
  }

  /** The point with exact zeros that the iterates are heading for, valid until the next iteration. */
  limit(): ChainPoint & { gap: number } {
    const { chain, rows, points, current, change: limit } = this;
    this.method.predict();
    for (const terms of this.terms) {
      if (terms.barrier) writeLimit(terms, terms.barrier, current[terms.part]);
      else terms.targets.fill(0);
    }
    chain.solve(chain, rows, points, limit);
    points?.variances.forEach((variance, index) => {
      if (variance === 0 || (this.penalty.isNonNegative && limit.x[index] < 0)) limit.x[index] = 0;
    });

    let gap = chain.loss(limit.x, current.x, this.residual);
    for (const { barrier, part } of this.terms) {
      gap +=
        barrier?.gapAt(limit[part]) ?? rowPenalty(this.penalty, this.setRowTargets(limit.z, -1));
    }
    this.measure(current);
    return { ...limit, gap: gap / this.scale };
  }

  private findStep(): void {
    if (!this.rows.barrier) this.setRowTargets(this.current.z, -2);
    this.chain.solve({ ...this.chain, y: this.residual }, this.rows, this.points, this.change);
    for (const { barrier, part } of this.terms) barrier?.follow(this.change[part]);
  }

  /** Sets the rows' targets to z + multiple · (the current z). */
  private setRowTargets(z: WasmFloat64, multiple: number): WasmFloat64 {
    const { targets } = this.rows;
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
  const path = new CentralPath(chain, penalty, start);
  const relativeGap = (): number => path.method.gap / path.scale;
  let iterations = 0;
  while (iterations < maxIterations && relativeGap() > EXHAUSTED && path.iterate()) {
    iterations++;
    await run.checkpoint();
    if (relativeGap() > DECISIVE * tolerance) continue;
    const limit = path.limit();
    if (limit.gap <= tolerance) return { ...limit, iterations, converged: true };
  }
  const limit = path.limit();
  if (limit.gap <= tolerance) return { ...limit, iterations, converged: true };
  return {
    ...path.current,
    gap: Math.max(relativeGap(), limit.gap || 0),
    iterations,
    converged: false,
  };
}
