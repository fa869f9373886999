// IRLS reads all its columns many times, so a wide elastic net runs it on a working set.
import { tabulate } from '../../../core/vector.js';
import { lasso } from '../../../penalties/lasso.js';
import { sparseQuadratic } from '../../../penalties/quadratic.js';
import type { ProximalPenalty } from '../../../penalties/types.js';
import { DEFAULT_TOLERANCE } from '../newton/optimality.js';
import { lossDescent, nullEstimate } from '../problem.js';
import type { Estimate, Problem, Solver, SolverContext } from '../types.js';
import { solveOnWorkingSet } from '../working-set.js';
import { type ElasticNet, isDiagonal } from '../active-set/elastic-net.js';

/** A column joins the working set once its gradient reaches this share of its threshold. A judgement. */
const WATCHED_SHARE = 0.9;
/** A turn adds this many columns at most, or as many as there are already. A judgement. */
const NEWCOMERS = 50;
/**
 * With fewer columns, no working set is used. A judgement; at 100 × 3,000 one saves about two
 * thirds of the time.
 */
const MANY_COLUMNS = 200;

/** Columns can be left out only if Q does not link them. */
export function suitsWorkingSet({ design, loss }: Problem, net: ElasticNet): boolean {
  return !loss.isQuadratic && design.columns >= MANY_COLUMNS && isDiagonal(net);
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
  // The gradient that ends one lambda's solve begins the next's.
  let last: { estimate: Estimate; descent: Float64Array } | undefined;
  return {
    solve: (lambdas, warmStart = nullEstimate(problem)) =>
      solveOnWorkingSet(problem.design, warmStart, {
        pressures(estimate) {
          if (last?.estimate !== estimate)
            last = { estimate, descent: lossDescent(problem, estimate) };
          const { descent } = last;
          return tabulate(descent.length, (column) => {
            const threshold = lambdas.lambda1 * net.factors[column];
            return threshold > 0 ? Math.abs(descent[column]) / threshold : Infinity;
          });
        },
        violating: 1 + tolerance,
        watched: WATCHED_SHARE,
        // Sparse columns cost less to carry than more turns would.
        newcomers: problem.design.pattern ? problem.design.rows : NEWCOMERS,
        solve({ columns, design, warmStart, scope }) {
          const penalty = restrictPenalty(net, columns);
          return solverOf({ ...problem, design }, penalty, { ...context, scope }).solve(
            lambdas,
            warmStart,
          );
        },
      }),
  };
}
