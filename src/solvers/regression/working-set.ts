// With many columns, a solver is given only those in use or near to entering. One pass over all of X
// then shows whether any other should enter.
import { type Scope, withScope } from '../../core/run.js';
import { tabulate } from '../../core/vector.js';
import type { Design } from '../../design/design.js';
import { restrictPenalty } from '../../penalties/blockwise.js';
import type { ProximalPenalty } from '../../penalties/types.js';
import { DEFAULT_TOLERANCE } from './newton/optimality.js';
import { lossDescent, nullEstimate } from './problem.js';
import type { Estimate, Estimator, Problem, Solution, Solver, SolverContext } from './types.js';

/** A block joins the working set once its dual norm reaches this, a little before it must. */
const WATCHED_SHARE = 0.9;
/** A turn adds this many columns at most, or as many as there are already. */
const NEWCOMERS = 50;
/** Where first-order steps end while the working set still grows. */
export const ROUGH_GAP = 3e-2;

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
  /** How hard each column presses to enter. One at Infinity is always in. */
  pressures(estimate: Estimate): Float64Array;
  /** A column breaks the optimality conditions above this pressure. */
  violating: number;
  /** A column is worth adding above this one. */
  watched: number;
  /** A turn adds this many columns at most, or as many as there are already. */
  newcomers: number;
  hasGroups?: boolean;
  /** Set if `solve` can save work while the set still grows, by being inexact. */
  startsRoughly?: boolean;
  solve(restriction: Restriction): Promise<Solution>;
}

export async function solveOnWorkingSet(
  whole: Design,
  warmStart: Estimate,
  method: WorkingSetMethod,
): Promise<Solution> {
  const size = warmStart.coefficients.length;
  const columnsWhere = (holds: (column: number) => boolean): number[] => {
    const columns = [];
    for (let column = 0; column < size; column++) if (holds(column)) columns.push(column);
    return columns;
  };
  let pressures = method.pressures(warmStart);
  const working = new Set(
    columnsWhere((at) => warmStart.coefficients[at] !== 0 || pressures[at] === Infinity),
  );
  const waiting = (least: number): number[] =>
    columnsWhere((at) => pressures[at] > least && !working.has(at));

  let isExact = !method.startsRoughly;
  for (let estimate = warmStart, iterations = 0; ;) {
    const newcomers = waiting(method.watched).sort((a, b) => pressures[b] - pressures[a]);
    let room = Math.max(method.newcomers, working.size);
    // The members of a group press alike, and enter together.
    while (
      method.hasGroups &&
      room < newcomers.length &&
      pressures[newcomers[room]] === pressures[newcomers[room - 1]]
    )
      room++;
    for (const at of newcomers.slice(0, room)) working.add(at);
    isExact ||= newcomers.length === 0;
    // An empty model still has its intercept to fit.
    let columns = working.size > 0 ? [...working].sort((a, b) => a - b) : [0];
    // A copy of much of X would cost more than it saves, the sooner as each output has a copy of its own.
    if (method.hasGroups && working.size > size / (whole.blocks > 1 ? 4 : 2))
      [columns, isExact] = [columnsWhere(() => true), true];
    const isWhole = columns.length === size;
    const coefficients = tabulate(columns.length, (at) => estimate.coefficients[columns[at]]);
    const start = {
      coefficients,
      intercept: estimate.intercept,
      descentCost: estimate.descentCost,
    };
    const part = await withScope((scope) => {
      const design = isWhole ? whole : whole.select(columns, scope.workspace);
      return method.solve({ columns, design, warmStart: start, isExact, scope });
    });

    iterations += part.iterations;
    const solution = { ...part, coefficients: new Float64Array(size), iterations };
    columns.forEach((column, at) => (solution.coefficients[column] = part.coefficients[at]));
    if (isExact && (isWhole || !part.converged)) return solution;
    pressures = method.pressures((estimate = solution));
    if (isExact && waiting(method.violating).length === 0) return solution;
  }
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
  const { rows, blocks, pattern } = problem.design;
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
        // Sparse columns cost less to carry than more turns would.
        newcomers: pattern && !(penalty.curved && blocks > 1) ? rows : NEWCOMERS,
        hasGroups: Boolean(penalty.curved),
        startsRoughly: penalty.curved && context.maxIterations === undefined,
        solve({ columns, design, warmStart, scope, isExact }) {
          const own = { ...context, scope, ...(!isExact && { gap: ROUGH_GAP, needsDf: false }) };
          const solver =
            design === problem.design
              ? (whole ??= solvers(penalty)(problem, context))
              : solvers(restrictPenalty(penalty, columns))({ ...problem, design }, own);
          return solver.solve(lambdas, warmStart);
        },
      }),
  };
}
