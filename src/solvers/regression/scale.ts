// Lambdas for solvers that work in units of their own.
import type { Lambdas } from '../../penalties/types.js';

/**
 * Lambdas are capped here to prevent overflow. It is far above any gradient of data that pass the
 * checks of scale.
 */
const LARGEST_STRENGTH = 1e200;

export function scaleLambdas({ lambda1, lambda2 }: Lambdas, factor: number): Lambdas {
  return {
    lambda1: Math.min(lambda1 * factor, LARGEST_STRENGTH),
    lambda2: Math.min(lambda2 * factor, LARGEST_STRENGTH),
  };
}
