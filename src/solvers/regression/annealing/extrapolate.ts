// Solutions are piecewise linear in the lambdas, so the line through the last two is a better warm start
// than the last alone.
import { eachIntercept, interceptOf } from '../../../losses/predictors.js';
import type { Lambdas } from '../../../penalties/types.js';
import type { Estimate, BatchedFit } from '../types.js';

/**
 * The line is followed for at most this many times the distance between its points. Further on, the
 * path has probably bent.
 */
const LONGEST_REACH = 2;

/** Follows fits along their paths, where each fit's warm start is its solution at the lambdas before. */
export class Extrapolation {
  private last: BatchedFit[] = [];
  private beforeLast: BatchedFit[] = [];

  /** The fits with better starts. Each call must list the fits in the same order. */
  improve(fits: BatchedFit[]): BatchedFit[] {
    const improved = fits.map((fit, index) => ({
      ...fit,
      warmStart: this.warmStartFor(fit, index),
    }));
    [this.beforeLast, this.last] = [this.last, fits];
    return improved;
  }

  private warmStartFor({ lambdas, warmStart }: BatchedFit, index: number): Estimate | undefined {
    const [last, beforeLast] = [this.last[index], this.beforeLast[index]];
    const earlier = last?.warmStart;
    if (!warmStart || !earlier || !beforeLast) return warmStart;
    const name: keyof Lambdas =
      last.lambdas.lambda1 === beforeLast.lambdas.lambda1 ? 'lambda2' : 'lambda1';
    const reach =
      (lambdas[name] - last.lambdas[name]) / (last.lambdas[name] - beforeLast.lambdas[name]);
    if (!(reach > 0 && reach <= LONGEST_REACH)) return warmStart;
    const { intercept } = warmStart;
    const extend = (value: number, before: number): number => value + reach * (value - before);
    return {
      coefficients: warmStart.coefficients.map((value, at) =>
        extend(value, earlier.coefficients[at]),
      ),
      intercept: eachIntercept(typeof intercept === 'number' ? 1 : intercept.length, (output) =>
        extend(interceptOf(intercept, output), interceptOf(earlier.intercept, output)),
      ),
    };
  }
}
