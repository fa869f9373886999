import type { WasmFloat64 } from '../../../kernels/runtime/wasm/array.js';
import type { Run, Scope } from '../../core/run.js';
import type { Intercept, Loss, NullModel } from '../../losses/index.js';
import type { Bounds, Lambdas, Penalty } from '../../penalties/types.js';
import type { Design } from '../../design/design.js';
import type { FirstOrderMethod, FirstOrderName } from './first-order/types.js';

export type {
  BatchedFit,
  FirstOrderFit,
  FirstOrderMethod,
  FirstOrderName,
} from './first-order/types.js';

/** ½‖response − Aβ‖², where A is the weighted design. Centring has taken the intercept out. */
export interface LeastSquares {
  design: Design;
  /** √wᵢ (yᵢ − ȳ) */
  response: WasmFloat64;
}

/**
 * loss(intercept + offset + X̃β), on all rows or on a fold's training rows. Unless the loss is the squared
 * one, `response` holds the residuals of the null model, which give the scale of its gradients.
 */
export interface Problem extends LeastSquares, NullModel {
  loss: Loss;
  /** Absent for a loss of y − η, whose offset has been subtracted from y. */
  offset?: Float64Array;
}

/** A point in the problem's own units: its columns are centred, and scaled if standardised. */
export interface Estimate {
  /** A plain array, which nobody changes afterwards. */
  coefficients: Float64Array;
  intercept: Intercept;
  /**
   * What first-order steps cost near this point. A fit that starts here compares it with
   * `newtonCost`.
   */
  descentCost?: number;
}

export interface Solution extends Estimate {
  converged: boolean;
  iterations: number;
  /** The relative violation of the optimality conditions. Convex problems give it. */
  optimality?: number;
  /** Why it did not converge, if more iterations would not help. */
  obstacle?: string;
  /** Degrees of freedom, where they are not the number of non-zero clusters. */
  df?: number;
  /** Set if another method than the plan's own produced the solution. */
  solver?: 'active-set' | FirstOrderName;
}

export interface SolverContext {
  run: Run;
  /** Lives as long as the solver that it is given to. */
  scope: Scope;
  /** The user's, if given: each solver has defaults of its own. */
  tolerance?: number;
  maxIterations?: number;
  /** Set if a solution will only be scored: a solver may then stop at this relative duality gap. */
  gap?: number;
  /** Set for a fit to a fold. Without a `gap` it needs exact zeros and ties, but no certificate. */
  isFold?: boolean;
  /** Unless this is set, a solver may leave out a `df` that is costly. */
  needsDf?: boolean;
}

/** Solves one problem at one pair of lambdas after another, and may keep what helps with the next. */
export interface Solver {
  solve(lambdas: Lambdas, warmStart?: Estimate): Promise<Solution>;
}

/** A solver of least squares, whose intercept is ignored. `forAnyLoss` makes a whole solver of it. */
export type LeastSquaresMethod = (problem: LeastSquares, context: SolverContext) => Solver;

export type FirstOrderFactory = (
  problems: Problem[],
  context: SolverContext,
  /** For each problem, in its own scales. */
  bounds?: Bounds[],
) => FirstOrderMethod;

/** A penalty with its way of being solved: what a line of the penalty table builds. */
export interface Estimator {
  /** What a model calls the method. */
  name: 'newton' | 'interior-point' | 'broken-ridge' | 'difference-of-convex';
  penalty: Penalty;
  createSolver(problem: Problem, context: SolverContext): Solver;
  /** What the `solver` option can choose. Each is made once a call, so that X is uploaded once. */
  firstOrder?: Partial<Record<FirstOrderName, FirstOrderFactory>>;
  /** Set if the answer depends on the start: then no grid point starts from its neighbour. */
  isNonConvex?: boolean;
  /** For a convex penalty: a bound on how far an estimate's objective is above the minimum. */
  dualityGap?(
    problem: Problem,
    lambdas: Lambdas,
    estimate: Estimate,
    context: SolverContext,
  ): Promise<number>;
  /** The largest λ₁ of a grid: the value that just empties the model at this λ₂. */
  lambda1Max(problem: Problem, lambda2: number, context: SolverContext): Promise<number>;
  /** The largest λ₂ of a grid: the value that just fuses everything at λ₁ = 0. */
  lambda2Max(problem: Problem, context: SolverContext): Promise<number>;
}
