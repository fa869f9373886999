// Accuracy from the coefficients alone, sharing no code with the solvers.
import { multiply } from './problems.js';

const sum = (values) => values.reduce((total, value) => total + value, 0);

/** Half the residual sum of squares at the best intercept, and the residual's product with X and with y. */
function residualOf({ X, y }, coefficients) {
  const raw = multiply(X, coefficients).map((fitted, row) => y[row] - fitted);
  const mean = sum(raw) / X.rows;
  const residual = raw.map((value) => value - mean);
  const correlations = new Float64Array(X.columns);
  residual.forEach((value, row) => {
    for (let column = 0; column < X.columns; column++) {
      correlations[column] += value * X.data[row * X.columns + column];
    }
  });
  const loss = sum(residual.map((value) => value ** 2)) / 2;
  return { loss, correlations, product: sum(residual.map((value, row) => value * y[row])) };
}

const absoluteSum = (values) => sum(values.map(Math.abs));

/** The relative duality gap, from the residual shrunk by `excess`, the dual norm of its correlations. */
function gap({ loss, product }, penalty, excess) {
  const shrink = 1 / Math.max(excess, 1);
  return Math.abs(1 - (shrink * product - shrink ** 2 * loss) / (loss + penalty));
}

export function lassoGap(problem, coefficients, lambda) {
  const residual = residualOf(problem, coefficients);
  const largest = residual.correlations.reduce((size, value) => Math.max(size, Math.abs(value)), 0);
  return gap(residual, lambda * absoluteSum(coefficients), largest / lambda);
}

/** The dual norm is the largest ratio, over runs of neighbours, of correlation to the run's penalty. */
export function fusedGap(problem, coefficients, lambda1, lambda2) {
  const residual = residualOf(problem, coefficients);
  const size = coefficients.length;
  let excess = 0;
  for (let first = 0; first < size; first++) {
    for (let last = first, total = 0; last < size; last++) {
      total += residual.correlations[last];
      const cuts = Number(first > 0) + Number(last < size - 1);
      excess = Math.max(excess, Math.abs(total) / (lambda1 * (last - first + 1) + lambda2 * cuts));
    }
  }
  const jumps = coefficients.slice(1).map((value, at) => value - coefficients[at]);
  return gap(residual, lambda1 * absoluteSum(coefficients) + lambda2 * absoluteSum(jumps), excess);
}

/** As `fusedGap`, over the k largest and the k smallest correlations. */
export function clusteredGap(problem, coefficients, lambda1, lambda2) {
  const residual = residualOf(problem, coefficients);
  const size = coefficients.length;
  const sorted = residual.correlations.toSorted();
  let [excess, lowest, highest] = [0, 0, 0];
  for (let count = 1; count <= size; count++) {
    lowest += sorted[count - 1];
    highest += sorted[size - count];
    excess = Math.max(
      excess,
      Math.max(-lowest, highest) / (count * (lambda1 + lambda2 * (size - count))),
    );
  }
  const spread = sum(coefficients.toSorted().map((value, rank) => value * (2 * rank + 1 - size)));
  return gap(residual, lambda1 * absoluteSum(coefficients) + lambda2 * spread, excess);
}

export function wordGap(value, limit = Infinity) {
  if (!(value <= limit)) throw new Error(`The duality gap is ${value}`);
  return `gap ${value.toExponential(0)}`;
}
