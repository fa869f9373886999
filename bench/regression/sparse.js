import { seededRandom } from '../../examples/papers/support/simulate.js';

/**
 * Standard normal values in a share `density` of the places, and `effects` coefficients of ±1. The noise has
 * half the signal's spread. Under the logistic loss, y says whether the noisy response is above 0.
 */
export function sparseShape(rows, columns, density, { loss, effects = 1000, seed = 1 } = {}) {
  const random = seededRandom(seed);
  const perRow = Math.round(density * columns);
  const indptr = Int32Array.from({ length: rows + 1 }, (_, row) => row * perRow);
  const indices = new Int32Array(rows * perRow);
  for (let row = 0; row < rows; row++) {
    const chosen = new Set();
    while (chosen.size < perRow) chosen.add(Math.floor(random.uniform() * columns));
    indices.set([...chosen], row * perRow);
  }
  const data = new Float64Array(indices.length).map(() => random.normal());
  const X = { indptr, indices, data, rows, columns };
  const signal = multiplySparse(
    X,
    new Float64Array(columns).map((_, at) => (at < effects ? (-1) ** at : 0)),
  );
  const spread = Math.sqrt(signal.reduce((sum, value) => sum + value ** 2, 0) / rows);
  const noisy = signal.map((value) => value + (spread / 2) * random.normal());
  return { X, y: loss === 'logistic' ? noisy.map((value) => Number(value > 0)) : noisy };
}

export function multiplySparse({ indptr, indices, data, rows }, vector) {
  return new Float64Array(rows).map((_, row) => {
    let sum = 0;
    for (let at = indptr[row]; at < indptr[row + 1]; at++) sum += data[at] * vector[indices[at]];
    return sum;
  });
}
