// With many columns, a solver is given only those in use or near to entering. One pass over all of X
// then shows whether any other should enter.
import { NEWCOMERS, WorkingSet } from '../../../kernels/host/regression/working-set/index.js';
import { type Scope, withScope } from '../../core/run.js';
import { pick } from '../../core/vector.js';
import type { Design } from '../../design/design.js';
import { restrictPenalty } from '../../penalties/blockwise.js';
import type { ProximalPenalty } from '../../penalties/types.js';
import { DEFAULT_TOLERANCE } from './newton/optimality.js';
import { lossDescent, nullEstimate } from './problem.js';
import type { Estimate, Estimator, Problem, Solution, Solver, SolverContext } from './types.js';

/**
 * A block joins the working set once its dual norm reaches this, a little before it violates
 * optimality at 1.
 */
const WATCHED_SHARE = 0.9;
/** The loose duality gap at which first-order steps stop while the working set is still growing. */
export const LOOSE_GAP = 3e-2;

/** A problem on the working set, with every other coefficient held at 0. */
export interface Restriction {
  /** Ascending. */
  columns: number[];
  design: Design;
  warmStart: Estimate;
  isExact: boolean;
  scope: Scope;
}

export interface WorkingSetMethod {
  /**
   * How close each column is to entering, such as its gradient over its threshold. A column at
   * Infinity is always in the set.
   */
  pressures(estimate: Estimate): Float64Array;
  /** A column breaks the optimality conditions above this pressure. */
  violating: number;
  /** A column is worth adding above this one. */
  watched: number;
  /** A round adds at most this many columns, or as many as the set has already if that is more. */
  newcomers: number;
  hasGroups?: boolean;
  /** Set if `solve` can save work while the set still grows, by being inexact. */
  startsLoosely?: boolean;
  solve(restriction: Restriction): Promise<Solution>;
}

export function solveOnWorkingSet(
  whole: Design,
  warmStart: Estimate,
  method: WorkingSetMethod,
): Promise<Solution> {
  const size = whole.columns;
  return withScope(async ({ workspace }) => {
    const working = new WorkingSet(size, workspace);
    const pressures = workspace.float64(method.pressures(warmStart));
    // A column that has joined counts as in use from then on, so that the set only grows.
    const joined = workspace.float64(warmStart.coefficients);
    let [isExact, isViolated] = [!method.startsLoosely, true];
    for (let estimate = warmStart, iterations = 0; ;) {
      const watched = isViolated ? method.watched : Infinity;
      const leastTaken = working.choose(pressures, joined, 1, watched, method.newcomers);
      isExact ||= leastTaken <= method.violating;
      const count = working.list.length;
      // Use the whole X once a copy of the working columns would cost more than it saves. That is
      // sooner with several outputs, each of which has its own copy.
      if (count === size || (method.hasGroups && count > size / (whole.blocks > 1 ? 4 : 2))) {
        const all = {
          columns: [...joined.keys()],
          design: whole,
          warmStart: estimate,
          isExact: true,
        };
        const solution = await withScope((scope) => method.solve({ ...all, scope }));
        return { ...solution, iterations: iterations + solution.iterations };
      }
      // An empty model still has its intercept to fit.
      const columns = count > 0 ? Array.from(working.list) : [0];
      const { intercept, descentCost } = estimate;
      const start = { coefficients: pick(estimate.coefficients, columns), intercept, descentCost };
      const part = await withScope((scope) => {
        const design = whole.select(columns, scope.workspace);
        return method.solve({ columns, design, warmStart: start, isExact, scope });
      });

      iterations += part.iterations;
      const solution = { ...part, coefficients: new Float64Array(size), iterations };
      columns.forEach((column, at) => (solution.coefficients[column] = part.coefficients[at]));
      if (isExact && !part.converged) return solution;
      for (const column of columns) joined[column] = 1;
      if (count === 0) working.choose(pressures, joined, 1, Infinity);
      pressures.set(method.pressures((estimate = solution)));
      isViolated = working.isViolated(pressures, method.violating);
      if (isExact && !isViolated) return solution;
    }
  });
}

/** For a penalty that `isRestrictable`. `solvers` makes those of each working set. */
export function onWorkingSets(
  problem: Problem,
  penalty: ProximalPenalty,
  solvers: (penalty: ProximalPenalty) => Estimator['createSolver'],
  context: SolverContext,
): Solver {
  const { dualNorms } = penalty as Required<ProximalPenalty>;
  const { tolerance = (penalty.curved && context.gap) || DEFAULT_TOLERANCE } = context;
  const { rows, columns: size, blocks, pattern, matrix } = problem.design;
  // Sparse columns cost less to carry than more turns would. Groups across outputs must stay short of a copy of X.
  const ofGroups = matrix.blocks?.[0].stored?.pattern ? Math.min(rows, size >> 4) : 0;
  const newcomers =
    penalty.curved && blocks > 1 ? Math.max(ofGroups, NEWCOMERS) : pattern ? rows : NEWCOMERS;
  let whole: Solver | undefined;
  // The gradient that ends one lambda's solve begins the next's.
  let last: { estimate: Estimate; descent: Float64Array } | undefined;
  return {
    solve: (lambdas, warmStart = nullEstimate(problem)) =>
      solveOnWorkingSet(problem.design, warmStart, {
        pressures(estimate) {
          if (last?.estimate !== estimate)
            last = { estimate, descent: lossDescent(problem, estimate) };
          return dualNorms(last.descent, lambdas, estimate.coefficients);
        },
        violating: 1 + tolerance,
        watched: WATCHED_SHARE,
        newcomers,
        hasGroups: Boolean(penalty.curved),
        startsLoosely: penalty.curved && context.maxIterations === undefined,
        solve({ columns, design, warmStart, scope, isExact }) {
          const own = { ...context, scope, ...(!isExact && { gap: LOOSE_GAP, needsDf: false }) };
          const solver =
            design === problem.design
              ? (whole ??= solvers(penalty)(problem, context))
              : solvers(restrictPenalty(penalty, columns))({ ...problem, design }, own);
          return solver.solve(lambdas, warmStart);
        },
      }),
  };
}
