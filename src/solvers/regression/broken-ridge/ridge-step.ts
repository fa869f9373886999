// One step of BAR: minimises loss + ½ Σ stiffnessₖ · zₖ² within a subspace.
import { addMultiple } from '../../../../kernels/host/linear-algebra/dense/index.js';
import { SparseQr } from '../../../../kernels/host/linear-algebra/sparse-qr/index.js';
import { sumOver, tabulate } from '../../../core/vector.js';
import type { Loss } from '../../../losses/index.js';
import { rowMagnitude } from '../../../penalties/difference-rows.js';
import { addNormalProduct, multiply, transposed } from '../../../structures/sparse.js';
import {
  PenalisedSystem,
  positiveNorms,
  repaysIterating,
} from '../../../linear-algebra/penalised-system.js';
import { forAnyLoss } from '../irls/index.js';
import { combineColumns, inFloat32, squaresGradient } from '../problem.js';
import type { Estimate, LeastSquaresMethod, Problem, Solution, SolverContext } from '../types.js';
import { freeValues, type Subspace } from './subspace.js';

/**
 * A proximal term towards the last iterate, as a share of each column's squared norm. It fixes
 * directions that neither the data nor the penalty determines, and cannot move a fixed point.
 */
const DAMPING = 1e-11;
/**
 * The tolerance of IRLS within a step. It can be loose: it leaves an error of about its square, and
 * none at BAR's limit.
 */
const NEWTON_TOLERANCE = 1e-2;
/**
 * The tolerance of conjugate gradients, which run twice, or once in each step of IRLS. An error of
 * its square seldom decides whether a term survives, and none is left at BAR's limit.
 */
const STEP_TOLERANCE = 1e-3;
/** While IRLS is far from converged that tolerance is relaxed, up to this, which saves products. */
const LOOSEST = 0.1;

function leastSquaresStep(
  { terms }: Subspace,
  stiffness: Float64Array,
  { isQuadratic }: Loss,
  { scope }: SolverContext,
): LeastSquaresMethod {
  const size = terms.columns;
  const qr = new SparseQr(scope.workspace, terms);
  return ({ design, response }, { scope: { workspace } }) => {
    const norms = positiveNorms(design);
    const damping = tabulate(size, (at) => DAMPING * norms[at]);
    // A step of IRLS has an error of about its length squared anyway.
    const byMove = (size: number): number =>
      Math.max(STEP_TOLERANCE, Math.min(size / Math.sqrt(design.totalWeight), LOOSEST));
    const system = new PenalisedSystem(
      workspace,
      terms,
      design,
      isQuadratic ? STEP_TOLERANCE : byMove,
      qr,
    );
    const [values, step] = [workspace.float64(size), workspace.float64(size)];
    const residual = workspace.float64(design.rows);
    return {
      async solve(_lambdas, start) {
        if (start) values.set(start.coefficients);
        system.factor(stiffness, damping);
        for (let pass = 0; pass < (system.isIterating && isQuadratic ? 2 : 1); pass++) {
          squaresGradient({ design, response }, values, residual, step);
          addNormalProduct(terms, stiffness, values, step);
          system.solve(step);
          addMultiple(values, -1, step);
        }
        return {
          coefficients: new Float64Array(values),
          intercept: 0,
          converged: true,
          iterations: 1,
        };
      },
    };
  };
}

/**
 * Returns a function that takes one step from the last, with the current `stiffness`. Given a
 * `gap`, a large problem is solved in float32.
 */
export function ridgeStep(
  problem: Problem,
  subspace: Subspace,
  stiffness: Float64Array,
  start: Estimate,
  { run, scope, gap }: SolverContext,
): () => Promise<Solution> {
  const { basis, terms } = subspace;
  const value = (values: Float64Array): number =>
    sumOver(terms.rows, (row) => stiffness[row] * rowMagnitude(terms, row, values) ** 2) / 2;
  const isWhole = basis.columns === basis.rows;
  const reduced = isWhole ? problem : combineColumns(problem, transposed(basis), scope.workspace);
  const usesFloat32 = gap !== undefined && repaysIterating(reduced.design, true);
  const context = { run, scope, tolerance: NEWTON_TOLERANCE };
  const solver = forAnyLoss(leastSquaresStep(subspace, stiffness, problem.loss, context), {
    value,
  })(usesFloat32 ? inFloat32(reduced, scope.workspace) : reduced, context);
  let last = { coefficients: freeValues(subspace, start.coefficients), intercept: start.intercept };
  return async () => {
    const solution = await solver.solve({ lambda1: 0, lambda2: 0 }, last);
    last = solution;
    return { ...solution, coefficients: multiply(basis, solution.coefficients) };
  };
}
