import type { Lambdas } from '../../../penalties/types.js';
import type { Estimate, Problem, SolverContext } from '../types.js';

/** A problem as one lambda varies, and the solution β∞ at which its terms P have vanished. */
export interface VanishedTerms {
  problem: Problem;
  name: keyof Lambdas;
  /** Both lambdas, given this one. */
  at(lambda: number): Lambdas;
  /** The value of P. */
  size(coefficients: Float64Array): number;
  /** A lambda at which β∞ is the solution. */
  ample: number;
  limit: Estimate;
}

/** Makes a step of Dinkelbach's iteration: from a lower bound to a higher one, if there is one. */
export type RaiseBound = (
  terms: VanishedTerms,
  context: SolverContext,
) => (lambda: number) => number | Promise<number>;
