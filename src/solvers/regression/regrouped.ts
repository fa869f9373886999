// An estimator that works on sums of columns: β = groupsᵀθ. Each problem chooses its own groups and
// penalty from its own rows, so that a fold learns nothing from the rows that it is scored on.
import type { Penalty } from '../../penalties/types.js';
import { multiplyTransposed, type SparseMatrix } from '../../structures/index.js';
import { combineColumns } from './problem.js';
import type { Estimator, Problem, Solver, SolverContext } from './types.js';

export interface Regrouping {
  /** Rows of ones, with no column in two of them. */
  groups: SparseMatrix;
  /** The estimator of θ. */
  estimator: Estimator;
}

export type Regroup = (problem: Problem, context: SolverContext) => Promise<Regrouping>;

function onePerGroup(
  { rows, starts, indices }: SparseMatrix,
  coefficients: Float64Array,
): Float64Array {
  return new Float64Array(rows).map((_, group) => coefficients[indices[starts[group]]] ?? 0);
}

/** Grids, objectives and `label`'s clusters are those of `whole`, the problem on all rows. */
export async function regroupedEstimator(
  regroup: Regroup,
  label: Penalty['label'],
  whole: Problem,
  context: SolverContext,
): Promise<Estimator> {
  const regroupProblem = async (
    problem: Problem,
    own: SolverContext,
  ): Promise<Regrouping & { summed: Problem }> => {
    const regrouping = await regroup(problem, own);
    return {
      ...regrouping,
      summed: combineColumns(problem, regrouping.groups, own.scope.workspace),
    };
  };
  const ofWhole = await regroupProblem(whole, context);
  const { groups, estimator, summed } = ofWhole;
  return {
    name: estimator.name,
    penalty: {
      label,
      value: (coefficients, lambdas) =>
        estimator.penalty.value(onePerGroup(groups, coefficients), lambdas),
    },
    lambda1Max: (_, lambda2, own) => estimator.lambda1Max(summed, lambda2, own),
    lambda2Max: (_, own) => estimator.lambda2Max(summed, own),
    createSolver(problem, own) {
      let ready: ReturnType<typeof prepare> | undefined;
      const prepare = async (): Promise<{ groups: SparseMatrix; solver: Solver }> => {
        const regrouped = problem === whole ? ofWhole : await regroupProblem(problem, own);
        // With no `df` from the solver, the degrees of freedom are the number of clusters.
        const solver = regrouped.estimator.createSolver(regrouped.summed, {
          ...own,
          needsDf: false,
        });
        return { groups: regrouped.groups, solver };
      };
      return {
        async solve(lambdas, warmStart) {
          const { groups, solver } = await (ready ??= prepare());
          const from = warmStart && {
            ...warmStart,
            coefficients: onePerGroup(groups, warmStart.coefficients),
          };
          const solution = await solver.solve(lambdas, from);
          return { ...solution, coefficients: multiplyTransposed(groups, solution.coefficients) };
        },
      };
    },
  };
}
