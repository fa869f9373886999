// Minimises least squares plus a convex bound on the absolute fused penalty. With many columns it keeps
// to a working set, and reads the whole of X only to see whether any other column wants to enter.
import { withWorkspace } from '../../../../kernels/runtime/wasm/workspace.js';
import { withScope } from '../../../core/run.js';
import {
  type MagnitudeTerms,
  magnitudePenalty,
  restrictTerms,
} from '../../../penalties/absolute-fusion.js';
import type { Lambdas, ProximalPenalty } from '../../../penalties/types.js';
import { NewtonSolver } from '../newton/index.js';
import { largestMagnitude } from '../../../core/vector.js';
import { scaleLambdas } from '../scale.js';
import type { LeastSquares, LeastSquaresMethod, Solution, SolverContext } from '../types.js';
import { descend } from './barzilai-borwein.js';

/** Up to this many values of X, a working set saves less than it costs. */
const SMALL_PROBLEM = 100_000;

/** The columns outside the working set that a proximal step would move, the furthest first. */
function entrants(
  { design, response }: LeastSquares,
  penalty: ProximalPenalty,
  lambdas: Lambdas,
  coefficients: Float64Array,
  working: Set<number>,
): number[] {
  return withWorkspace((workspace) => {
    const [point, target] = [workspace.float64(coefficients), workspace.float64(design.columns)];
    const residual = workspace.float64(design.rows);
    design.multiply(point, residual);
    for (let row = 0; row < design.rows; row++) residual[row] = response[row] - residual[row];
    design.multiplyTransposed(residual, target);
    const length = 1 / (largestMagnitude(design.squaredNorms) || 1);
    for (let at = 0; at < target.length; at++) target[at] = point[at] + length * target[at];
    penalty.prox(target, scaleLambdas(lambdas, length), point);
    const moved = [];
    for (let at = 0; at < point.length; at++)
      if (point[at] !== 0 && !working.has(at)) moved.push(at);
    return moved.sort((a, b) => Math.abs(point[b]) - Math.abs(point[a]));
  });
}

/** Moves the coefficients of the working set, in place: near their minimum, or exactly to it. */
function solveWithin(
  { design, response }: LeastSquares,
  terms: MagnitudeTerms,
  lambdas: Lambdas,
  coefficients: Float64Array,
  working: Set<number>,
  isExact: boolean,
  { run }: SolverContext,
): Promise<boolean> {
  return withScope(async (scope) => {
    const columns = [...working].sort((a, b) => a - b);
    const isWhole = columns.length === design.columns;
    const problem = {
      design: isWhole ? design : design.select(columns, scope.workspace),
      response,
    };
    const penalty = magnitudePenalty(restrictTerms(terms, columns), scope.workspace);
    const start = Float64Array.from(columns, (column) => coefficients[column]);
    const near = {
      coefficients: await descend(problem, penalty, lambdas, start, run),
      intercept: 0,
      converged: false,
    };
    const solution = isExact
      ? await new NewtonSolver(problem, penalty, { run, scope }).solve(lambdas, near)
      : near;
    columns.forEach((column, at) => (coefficients[column] = solution.coefficients[at]));
    return solution.converged;
  });
}

export function convexStep(terms: MagnitudeTerms, penalty: ProximalPenalty): LeastSquaresMethod {
  return (problem, context) => ({
    async solve(lambdas, start): Promise<Solution> {
      const { rows, columns } = problem.design;
      const coefficients = start?.coefficients.slice() ?? new Float64Array(columns);
      const isSmall = rows * columns <= SMALL_PROBLEM || columns <= rows;
      const working = new Set(
        [...coefficients.keys()].filter((at) => isSmall || coefficients[at] !== 0),
      );
      let isExact = false;
      let converged = true;
      for (;;) {
        const waiting = isSmall ? [] : entrants(problem, penalty, lambdas, coefficients, working);
        if (waiting.length === 0 && (isExact || working.size === 0)) break;
        for (const column of waiting.slice(0, Math.max(rows, working.size))) working.add(column);
        isExact ||= waiting.length === 0;
        converged = await solveWithin(
          problem,
          terms,
          lambdas,
          coefficients,
          working,
          isExact,
          context,
        );
      }
      return { coefficients, intercept: 0, converged, iterations: 1 };
    },
  });
}
