// Adding a number to a column's coefficient in every class changes no probability. Where it changes no penalty
// either, the solution is not unique. As in glmnet, the one reported has a mean of 0 or else a median of 0.
import { mean } from '../core/statistics.js';
import { largestMagnitude, tabulate } from '../core/vector.js';
import { scaleBounds } from '../penalties/bounds.js';
import { columnFactors } from '../penalties/lasso.js';
import type { Lambdas } from '../penalties/types.js';
import { isWithin } from '../solvers/regression/descent/class-levels.js';
import type { Regression } from './regression.js';

/** A penalty that rises by this share has not changed. */
const ROUNDING = 1e-12;
/**
 * A shift under this share of a column's coefficients is the solver's error, and would only destroy
 * exact zeros and ties.
 */
const LEAST_SHIFT = 1e-7;

function median(values: Float64Array): number {
  const sorted = values.slice().sort();
  return (sorted[(values.length - 1) >> 1] + sorted[values.length >> 1]) / 2;
}

export function centreClasses(
  { job: { settings, outputs }, estimator: { penalty }, problem }: Regression,
  coefficients: Float64Array,
  lambdas: Lambdas,
): Float64Array {
  const columns = coefficients.length / outputs;
  const bounds = settings.bounds && scaleBounds(settings.bounds, problem.design.scales);
  const ceiling = penalty.value(coefficients, lambdas) * (1 + ROUNDING);
  const factors = columnFactors(settings);
  for (const ofPenalised of [mean, median, () => 0]) {
    const centers = tabulate(columns, (column) => {
      const own = tabulate(outputs, (output) => coefficients[output * columns + column]);
      const center = factors?.[column] === 0 ? mean(own) : ofPenalised(own);
      return Math.abs(center) > LEAST_SHIFT * largestMagnitude(own) ? center : 0;
    });
    const centred = tabulate(coefficients.length, (at) => coefficients[at] - centers[at % columns]);
    if (isWithin(centred, bounds) && penalty.value(centred, lambdas) <= ceiling) return centred;
  }
  return coefficients;
}

/**
 * Counts the clusters of the first class whose column is in use in every class. Each is a common
 * shift that changes no prediction, and so no degree of freedom.
 */
export function countFlat(firsts: number[], coefficients: Float64Array, outputs: number): number {
  const columns = coefficients.length / outputs;
  const isInAll = (column: number): boolean =>
    !tabulate(outputs, (output) => coefficients[output * columns + column]).includes(0);
  return firsts.filter((first) => first < columns && isInAll(first)).length;
}
