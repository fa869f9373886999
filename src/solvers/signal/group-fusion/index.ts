// The group fused lasso: minimises ½ Σ w(y − x)² + λ Σᵢ ‖xᵢ₊₁ − xᵢ‖₂, where xᵢ has a value for each sample.
//
// It is solved on a working set of knots. The dual at any place is the sum of the weighted residuals before
// it, and a place joins the set where that is longer than λ. Each round takes one pass over the data.
import type { Run } from '../../../core/run.js';
import { weightedMean } from '../stack.js';
import type { ChainSettings } from '../types.js';
import { fitKnots, type Pieces } from './knots.js';

export interface Sample {
  y: Float64Array;
  weights: Float64Array;
}

export interface GroupFit {
  /** Where each segment begins, followed by the length. */
  bounds: number[];
  /** For each segment and sample. */
  levels: Float64Array;
  /** The η of each knot: the length of its step, over λ. */
  variances: Float64Array;
  /** Σ w(y − x)² */
  error: number;
  /** The degrees of freedom, without the constant part that no lambda removes. */
  freedom: number;
  objective: number;
  gap: number;
  /** The largest norm of any dual. From that λ on, a fit with no knot is optimal. */
  longestDual: number;
  iterations: number;
  converged: boolean;
}

type Knots = Pick<GroupFit, 'bounds' | 'variances'>;

const TOLERANCE = 1e-9;
const MOST_ROUNDS = 300;
/** While the working set is incomplete, it is solved only to this share of the worst violation. */
const LOOSENESS = 0.03;

function condense(samples: Sample[], bounds: number[]): Pieces {
  const [weights, means] = [0, 1].map(() => new Float64Array((bounds.length - 1) * samples.length));
  samples.forEach((one, sample) => {
    for (let piece = 0, at = sample; piece + 1 < bounds.length; piece++, at += samples.length) {
      ({ mean: means[at], weight: weights[at] } = weightedMean(
        one,
        bounds[piece],
        bounds[piece + 1],
      ));
    }
  });
  return { samples: samples.length, weights, means };
}

/** Writes the squared length of the dual before each point. */
function measureDuals(
  samples: Sample[],
  { bounds, levels }: Pick<GroupFit, 'bounds' | 'levels'>,
  squares: Float64Array,
): { error: number; steps: Float64Array; alignment: number } {
  const steps = new Float64Array(bounds.length - 2);
  let [error, alignment] = [0, 0];
  squares.fill(0);
  samples.forEach(({ y, weights }, sample) => {
    let dual = 0;
    let own = 0;
    for (let piece = 0, at = sample; piece + 1 < bounds.length; piece++, at += samples.length) {
      const level = levels[at];
      if (piece > 0) {
        const step = level - levels[at - samples.length];
        steps[piece - 1] += step * step;
        alignment += step * dual;
      }
      for (let point = bounds[piece], end = bounds[piece + 1]; point < end; point++) {
        squares[point] += dual * dual;
        const excess = level - y[point];
        dual += weights[point] * excess;
        own += weights[point] * excess * excess;
      }
    }
    error += own;
  });
  return { error, steps: steps.map(Math.sqrt), alignment };
}

/** The knots of `fit` and, between them, the peak of each run of duals whose squares pass `limit`. */
function withViolators(fit: Knots, squares: Float64Array, limit: number): Knots {
  const [bounds, variances]: number[][] = [[0], []];
  for (let piece = 1; piece < fit.bounds.length; piece++) {
    const end = fit.bounds[piece];
    for (let point = fit.bounds[piece - 1] + 1, peak = 0; point <= end; point++) {
      if (point < end && squares[point] > limit) {
        if (peak === 0 || squares[point] > squares[peak]) peak = point;
      } else if (peak > 0) {
        bounds.push(peak);
        variances.push(0);
        peak = 0;
      }
    }
    bounds.push(end);
    if (piece <= fit.variances.length) variances.push(fit.variances[piece - 1]);
  }
  return { bounds, variances: Float64Array.from(variances) };
}

/** The fit at a lambda of 0. A sample keeps its level across its missing points, so that they add no break. */
export function unfused(samples: Sample[]): GroupFit {
  const { length } = samples[0].y;
  const current = samples.map(({ y, weights }) => y[weights.findIndex(Boolean)] ?? 0);
  const [bounds, levels]: number[][] = [[], []];
  for (let point = 0; point < length; point++) {
    let changes = point === 0;
    samples.forEach(({ y, weights }, sample) => {
      if (weights[point] === 0 || y[point] === current[sample]) return;
      [current[sample], changes] = [y[point], true];
    });
    if (!changes) continue;
    bounds.push(point);
    for (const level of current) levels.push(level);
  }
  return {
    bounds: [...bounds, length],
    levels: Float64Array.from(levels),
    variances: new Float64Array(bounds.length - 1).fill(Infinity),
    ...{ error: 0, freedom: levels.length - samples.length, objective: 0, gap: 0, longestDual: 0 },
    iterations: 1,
    converged: true,
  };
}

/** Every point has weight in some sample, and lambda is above 0. `start` may be the fit at another lambda. */
export async function solveGroupFusion(
  samples: Sample[],
  settings: Pick<ChainSettings, 'lambda' | 'tolerance' | 'maxIterations'>,
  run: Run,
  start?: GroupFit,
): Promise<GroupFit> {
  const { lambda, tolerance = TOLERANCE, maxIterations = MOST_ROUNDS } = settings;
  const [count, { length }] = [samples.length, samples[0].y];
  const squares = new Float64Array(length);
  let working: Knots = start ?? { bounds: [0, length], variances: new Float64Array(0) };
  for (let iterations = 1, violation = 1; ; iterations++) {
    const accuracy = Math.max(tolerance / 4, LOOSENESS * Math.min(1, violation));
    const pieces = condense(samples, working.bounds);
    const knots = await fitKnots(pieces, working.variances, lambda, accuracy, () =>
      run.checkpoint(),
    );
    const isKept = (piece: number): boolean => knots.variances[piece - 1] !== 0;
    const fit = {
      bounds: working.bounds.filter((_, piece) => isKept(piece)),
      levels: knots.levels.filter((_, at) => isKept(Math.floor(at / count))),
      variances: knots.variances.filter((variance) => variance !== 0),
    };

    const { error, steps, alignment } = measureDuals(samples, fit, squares);
    const longestDual = Math.sqrt(squares.reduce((most, square) => Math.max(most, square)));
    const penalty = lambda * steps.reduce((sum, step) => sum + step, 0);
    // The duals, shortened until none is longer than λ, are feasible.
    const shrink = Math.min(1, lambda / longestDual);
    const objective = error / 2 + penalty;
    const gap =
      Math.max(0, ((1 - shrink) ** 2 * error) / 2 + penalty - shrink * alignment) / objective || 0;
    const converged = gap <= tolerance && 1 - shrink <= Math.sqrt(tolerance);
    if (converged || iterations >= maxIterations) {
      // A step's length is free, and its direction is shrunk towards that of the dual.
      let freedom = 0;
      knots.variances.forEach((variance, knot) => {
        if (variance > 0)
          freedom += 1 + ((count - 1) * variance * knots.curvatures[knot]) / lambda ** 2;
      });
      return { ...fit, error, freedom, objective, gap, longestDual, iterations, converged };
    }
    violation = Math.min(Math.max(longestDual / lambda - 1, gap), 10 * accuracy);
    working = withViolators(fit, squares, (lambda * (1 + accuracy)) ** 2);
    await run.checkpoint();
  }
}
