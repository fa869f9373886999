// Solutions are piecewise linear in the lambdas, so the line through the last two is a better start
// than the last alone.
import type { Lambdas } from '../../../penalties/types.js';
import type { Estimate, Lane } from '../types.js';

/** A line through two near points says little about a far one. */
const LONGEST_REACH = 2;

/** Follows lanes along their paths, where each lane's start is its solution at the lambdas before. */
export class Extrapolation {
  private last: Lane[] = [];
  private beforeLast: Lane[] = [];

  /** The lanes with better starts. Each call must list the lanes in the same order. */
  improve(lanes: Lane[]): Lane[] {
    const improved = lanes.map((lane, index) => ({ ...lane, start: this.startFor(lane, index) }));
    [this.beforeLast, this.last] = [this.last, lanes];
    return improved;
  }

  private startFor({ lambdas, start }: Lane, index: number): Estimate | undefined {
    const [last, beforeLast] = [this.last[index], this.beforeLast[index]];
    const earlier = last?.start;
    if (!start || !earlier || !beforeLast) return start;
    const name: keyof Lambdas =
      last.lambdas.lambda1 === beforeLast.lambdas.lambda1 ? 'lambda2' : 'lambda1';
    const reach =
      (lambdas[name] - last.lambdas[name]) / (last.lambdas[name] - beforeLast.lambdas[name]);
    if (!(reach > 0 && reach <= LONGEST_REACH)) return start;
    const extend = (value: number, before: number): number => value + reach * (value - before);
    return {
      coefficients: start.coefficients.map((value, at) => extend(value, earlier.coefficients[at])),
      intercept: extend(start.intercept, earlier.intercept),
    };
  }
}
