// Reweighting reads all its columns many times. With many columns it is given only those in use or
// near to entering, and one gradient over all of X then shows whether any other should enter.
import { withScope } from '../../../core/run.js';
import { lasso } from '../../../penalties/lasso.js';
import { sparseQuadratic } from '../../../penalties/quadratic.js';
import type { ProximalPenalty } from '../../../penalties/types.js';
import { DEFAULT_TOLERANCE } from '../newton/optimality.js';
import { lossDescent, nullEstimate } from '../problem.js';
import type { Estimate, Problem, Solver, SolverContext } from '../types.js';
import type { ElasticNet } from '../active-set/lanes.js';

/** Columns whose gradient reaches this share of their threshold are likely to enter. */
const WATCHED_SHARE = 0.9;
/** A turn adds this many columns at most, or as many as there are already. */
const NEWCOMERS = 50;
/** With fewer columns, choosing among them costs more than it saves. */
const MANY_COLUMNS = 200;

/** Columns can be left out only if Q does not link them. */
export function suitsWorkingSet({ design, loss }: Problem, { quadratic }: ElasticNet): boolean {
  const isDiagonal = quadratic.starts.every(
    (start, row) => row === 0 || start - quadratic.starts[row - 1] <= 1,
  );
  return !loss.isQuadratic && design.columns >= MANY_COLUMNS && isDiagonal;
}

function restrictPenalty(
  { factors, quadratic: { starts, values } }: ElasticNet,
  columns: number[],
): ProximalPenalty {
  const coefficientWeights = Float64Array.from(columns, (column) => factors[column]);
  if (values.length === 0) return lasso(coefficientWeights);
  const fusionWeights = Float64Array.from(columns, (column) =>
    starts[column + 1] > starts[column] ? values[starts[column]] : 0,
  );
  return sparseQuadratic({ size: columns.length, coefficientWeights, fusionWeights });
}

export function workingSetSolver(
  problem: Problem,
  net: ElasticNet,
  solverOf: (problem: Problem, penalty: ProximalPenalty, context: SolverContext) => Solver,
  context: SolverContext,
): Solver {
  const { tolerance = DEFAULT_TOLERANCE } = context;
  const all = Array.from(net.factors.keys());
  let last: { estimate: Estimate; descent: Float64Array } | undefined;
  return {
    async solve(lambdas, start = nullEstimate(problem)) {
      if (last?.estimate !== start)
        last = { estimate: start, descent: lossDescent(problem, start) };
      let { estimate, descent } = last;
      const pressure = (column: number): number => {
        const threshold = lambdas.lambda1 * net.factors[column];
        return threshold > 0 ? Math.abs(descent[column]) / threshold : Number.MAX_VALUE;
      };
      const working = new Set(
        all.filter(
          (column) => start.coefficients[column] !== 0 || pressure(column) === Number.MAX_VALUE,
        ),
      );
      const waiting = (share: number): number[] =>
        all.filter((column) => pressure(column) > share && !working.has(column));

      for (let iterations = 0; ;) {
        const newcomers = waiting(WATCHED_SHARE).sort((a, b) => pressure(b) - pressure(a));
        for (const column of newcomers.slice(0, Math.max(NEWCOMERS, working.size)))
          working.add(column);
        const columns = working.size > 0 ? [...working] : [0];
        const part = await withScope((scope) => {
          const design = problem.design.select(columns, scope.workspace);
          const solver = solverOf({ ...problem, design }, restrictPenalty(net, columns), {
            ...context,
            scope,
          });
          const coefficients = Float64Array.from(
            columns,
            (column) => estimate.coefficients[column],
          );
          return solver.solve(lambdas, { coefficients, intercept: estimate.intercept });
        });
        iterations += part.iterations;
        const solution = { ...part, coefficients: new Float64Array(all.length), iterations };
        columns.forEach((column, at) => (solution.coefficients[column] = part.coefficients[at]));
        [estimate, descent] = [solution, lossDescent(problem, solution)];
        last = { estimate, descent };
        if (!part.converged || waiting(1 + tolerance).length === 0) return solution;
      }
    },
  };
}
