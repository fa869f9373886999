// The convex fits that need banded systems, D being the differences of order 1 to 3:
// ½ Σ w(x − y)² + λ₁‖x‖₁, plus λ₂‖Dx‖₁ for a trend filter or ½λ₂‖Dx‖² for a smoother.
import { sumMagnitudes } from '../../../kernels/host/linear-algebra/reductions/index.js';
import { type Run, withScope } from '../../core/run.js';
import { BandedChain, type ChainPoint, knotsOf, withinRange } from './banded-chain.js';
import {
  type ChainPenalty,
  rowPenalty,
  type Solution,
  solveByInteriorPoint,
} from './central-path.js';
import type { ChainSettings, ChainSolver } from './types.js';

/**
 * The variance that makes the fit a polynomial to the last bit, while z/variance still gives the
 * duals. Any far below ε² and above underflow would do.
 */
const STIFF_VARIANCE = 1e-100;

function solveWithVariance(chain: BandedChain, variance: number): ChainPoint {
  const point = chain.newPoint();
  const variances = chain.workspace.float64(chain.rowCount).fill(variance);
  chain.solve(chain, { variances }, undefined, point);
  chain.workspace.release(variances);
  return point;
}

async function minimise(
  chain: BandedChain,
  penalty: ChainPenalty,
  settings: ChainSettings,
  run: Run,
): Promise<Solution> {
  const exactly = (point: ChainPoint): Solution => ({
    ...point,
    gap: 0,
    iterations: 1,
    converged: true,
  });
  const { y, weights } = chain;
  if (penalty.sparsity > 0 || penalty.isNonNegative) {
    const zero = chain.newPoint();
    const isEmpty = y.every(
      (value, i) => (weights?.[i] ?? 1) * Math.abs(value) <= penalty.sparsity,
    );
    return isEmpty ? exactly(zero) : solveByInteriorPoint(chain, penalty, zero, settings, run);
  }
  if (penalty.isQuadratic) return exactly(solveWithVariance(chain, 1 / penalty.lambda));

  const polynomial = solveWithVariance(chain, STIFF_VARIANCE);
  const isOptimal = polynomial.z.every((z) => Math.abs(z) <= penalty.lambda * STIFF_VARIANCE);
  polynomial.z.fill(0);
  if (isOptimal) return exactly(polynomial);
  return solveByInteriorPoint(chain, penalty, polynomial, settings, run);
}

function convexSolver(kind: Pick<ChainPenalty, 'isQuadratic' | 'isNonNegative'>): ChainSolver {
  return (series, settings, values, run) =>
    withScope(async ({ workspace }) => {
      const canCentre = settings.sparsity === 0 && !kind.isNonNegative;
      const chain = new BandedChain(series, settings.order, canCentre, workspace);
      const { valueUnit, weightUnit, differenceUnit } = chain;
      const perDifference = (settings.lambda / weightUnit) * differenceUnit;
      const lambda = kind.isQuadratic ? perDifference * differenceUnit : perDifference / valueUnit;
      const sparsity = settings.sparsity / weightUnit / valueUnit;
      const penalty = {
        ...kind,
        lambda: withinRange(lambda),
        sparsity: settings.sparsity && withinRange(sparsity),
      };

      const { x, z, ...outcome } = await minimise(chain, penalty, settings, run);
      const objective =
        chain.loss(chain.y, x, values) +
        rowPenalty({ ...penalty, lambda: Math.min(lambda, penalty.lambda) }, z) +
        Math.min(sparsity, penalty.sparsity) * sumMagnitudes(x);
      chain.writeValues(x, values);
      const knots = kind.isQuadratic ? undefined : knotsOf(z);
      return { ...outcome, knots, objective: chain.objectiveInUserUnits(objective) };
    });
}

export const solveTrendFilter = convexSolver({ isQuadratic: false, isNonNegative: false });
const solveWithWall = convexSolver({
  isQuadratic: false,
  isNonNegative: true,
});
export const solveSmoother = convexSolver({ isQuadratic: true, isNonNegative: false });

/**
 * A trend filter with x ≥ 0. Without sparsity the constraint seldom binds, so the quicker and more
 * accurate unconstrained fit is tried first.
 */
export const solveNonNegativeTrendFilter: ChainSolver = async (series, settings, values, run) => {
  if (settings.sparsity === 0) {
    const fit = await solveTrendFilter(series, settings, values, run);
    if (values.every((value) => value >= 0)) return fit;
  }
  return solveWithWall(series, settings, values, run);
};
