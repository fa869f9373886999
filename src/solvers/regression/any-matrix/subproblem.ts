// ½‖y − Aβ‖² + Σ λₖ|(Tβ)ₖ|, as the interior-point method sees it.
import { dot } from '../../../../kernels/host/linear-algebra/dense/index.js';
import type { WasmFloat64 } from '../../../../kernels/runtime/wasm/array.js';
import type { Workspace } from '../../../../kernels/runtime/wasm/workspace.js';
import { tabulate } from '../../../core/vector.js';
import type { SparseMatrix } from '../../../structures/index.js';
import { type PenalisedSystem, positiveNorms } from '../../../linear-algebra/penalised-system.js';
import { squaresGradient } from '../problem.js';
import type { LeastSquares } from '../types.js';

/** The squared loss. */
export interface Smooth {
  problem: LeastSquares;
  /** ‖y‖ */
  responseNorm: number;
  /** ‖Aⱼ‖, or a stand-in above 0 for an empty column. */
  columnNorms: Float64Array;
  /** Returns the loss and writes its gradient. */
  evaluate(coefficients: WasmFloat64, gradient: WasmFloat64): number;
  ridge: Float64Array;
}

export interface Subproblem {
  smooth: Smooth;
  /** T, with no empty row. */
  matrix: SparseMatrix;
  /** λ, all above 0. */
  bounds: Float64Array;
  system: PenalisedSystem;
  /** How far each row may miss 0 for a unit of its multiplier: 0 unless the rows are softened. */
  compliance: Float64Array;
  /** Replaces `smooth` and `system` by those of the loss's model at an iterate. */
  remodel?(coefficients: Float64Array): void;
}

/**
 * The share of each column's curvature that is added to make every system definite: some hundreds
 * of rounding errors. It damps the steps, and does not change the solution.
 */
const RIDGE = 1e-13;

export function smoothPart(problem: LeastSquares, workspace: Workspace): Smooth {
  const { design, response } = problem;
  const squaredNorms = positiveNorms(design);
  const ridge = tabulate(
    design.columns,
    (at) => RIDGE * Math.sqrt(design.columns) * squaredNorms[at],
  );
  const errors = workspace.float64(design.rows);
  return {
    problem,
    responseNorm: Math.sqrt(dot(response, response)),
    columnNorms: tabulate(design.columns, (at) => Math.sqrt(squaredNorms[at])),
    evaluate: (coefficients, gradient) => squaresGradient(problem, coefficients, errors, gradient),
    ridge,
  };
}
