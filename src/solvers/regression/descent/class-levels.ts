// In a multinomial model, adding a number (a level) to a column's coefficient in every class
// changes no probability. Only the penalty has a gradient in that direction, so gradient steps
// along it are very slow. These functions find the best shifts directly, with no product with X.
import { select } from '../../../core/statistics.js';
import { sumOver, tabulate } from '../../../core/vector.js';
import type { Bounds } from '../../../penalties/types.js';

/** λ₁ cⱼ|βⱼ| + ½ ridgeⱼ βⱼ², with the same factors in every class. */
export interface SeparateTerms {
  lambda1: number;
  factors: Float64Array;
  ridge?: Float64Array;
}

/**
 * The m that minimises Σₖ threshold·|βₖ − m| + ½ ridge·(βₖ − m)², and the nearest to 0 if there are
 * several. It is the median of the βₖ and of the minima of the objective's pieces (Li and Osher,
 * 2009). `values` holds the βₖ, and has room after them for those minima.
 */
function bestLevel(
  values: Float64Array,
  classes: number,
  threshold: number,
  ridge: number,
): number {
  let center = 0;
  for (let own = 0; ridge > 0 && own < classes; own++) center += values[own] / classes;
  if (threshold === 0) return center;
  for (let below = 0; below <= classes; below++) {
    const pull = threshold * (classes - 2 * below);
    values[classes + below] = center + (pull && pull / (ridge * classes));
  }
  return select(values, classes);
}

/**
 * The best shift of each column whose coefficients are in the working set for every class. Other
 * columns get 0.
 */
export function separateLevels(
  coefficients: Float64Array,
  working: Int32Array,
  classes: number,
  { lambda1, factors, ridge }: SeparateTerms,
): Float64Array {
  const columns = coefficients.length / classes;
  const [levels, values] = [new Float64Array(columns), new Float64Array(2 * classes + 1)];
  const counts = new Int32Array(columns);
  for (let at = 0; at < working.length; at++) {
    const column = working[at] % columns;
    const threshold = lambda1 * factors[column];
    const squares = ridge?.[column] ?? 0;
    if (++counts[column] < classes || threshold + squares === 0) continue;
    for (let own = 0; own < classes; own++) values[own] = coefficients[own * columns + column];
    levels[column] = bestLevel(values, classes, threshold, squares);
  }
  return levels;
}

/**
 * Shifts to try under a penalty that links columns: each column's mean, which suits squares, and
 * the median of all coefficients, which suits a fusion.
 */
export function linkedLevels(coefficients: Float64Array, classes: number): Float64Array[] {
  const columns = coefficients.length / classes;
  const means = tabulate(
    columns,
    (column) => sumOver(classes, (own) => coefficients[own * columns + column]) / classes,
  );
  return [
    means,
    new Float64Array(columns).fill(select(coefficients.slice(), coefficients.length >> 1)),
  ];
}

export function subtractLevels(
  coefficients: Float64Array,
  levels: Float64Array,
  result: Float64Array,
): void {
  for (let at = 0; at < result.length; at++)
    result[at] = coefficients[at] - levels[at % levels.length];
}

export const isWithin = (values: Float64Array, bounds?: Bounds): boolean =>
  !bounds || values.every((value, at) => value >= bounds.lower[at] && value <= bounds.upper[at]);
