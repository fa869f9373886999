import { describe, expect, it, vi } from 'vitest';
import { storeMatrix } from '../../src/design/dense-matrix.js';
import { crossValidate } from '../../src/index.js';
import { distance, dot, range, simulate, sum } from '../support/regression.js';

vi.mock('../../src/design/dense-matrix.js', { spy: true });

/** X as the non-zero [row, value] pairs of each column, with none of the optional members. */
function listMatrix(lists, rows) {
  const products = (list, vector) => sum(list.map(([row, value]) => value * vector[row]));
  const centred = (centers, scales) => {
    const combine = (terms) => {
      const shift = sum(terms.map(([at, factor]) => factor * scales[at] * centers[at]));
      const total = range(rows, () => -shift);
      for (const [at, factor] of terms) {
        for (const [row, value] of lists[at]) total[row] += factor * scales[at] * value;
      }
      return total;
    };
    return {
      moments({ weights, totalWeight }, means, squares) {
        lists.forEach((list, at) => {
          means[at] = products(list, weights) / totalWeight;
          const values = new Map(list);
          squares[at] = dot(
            weights,
            range(rows, (row) => ((values.get(row) ?? 0) - means[at]) ** 2),
          );
        });
      },
      predict: (coefficients, predictors) => predictors.set(combine([...coefficients.entries()])),
      correlate(vector, result) {
        const total = sum(vector);
        result.set(
          lists.map((list, at) => scales[at] * (products(list, vector) - centers[at] * total)),
        );
      },
      gather({ rows: count, starts, indices, values }, rowFactors, gathered) {
        for (let group = 0; group < count; group++) {
          const entries = range(starts[group + 1] - starts[group], (at) => starts[group] + at);
          const total = combine(entries.map((entry) => [indices[entry], values[entry]]));
          gathered.set(
            total.map((value, row) => value * rowFactors[row]),
            group * rows,
          );
        }
      },
    };
  };
  const select = (columns) =>
    listMatrix(
      columns.map((at) => lists[at]),
      rows,
    );
  return { rows, columns: lists.length, select, centred };
}

function sparseProblem(columns) {
  const { X: full, y, labels } = simulate(30, columns);
  const X = full.map((row) => row.map((value) => (Math.abs(value) > 0.8 ? value : 0)));
  const lists = range(columns, (at) =>
    X.flatMap((values, row) => (values[at] ? [[row, values[at]]] : [])),
  );
  return { X, y, labels, matrix: listMatrix(lists, X.length) };
}

describe('another kind of design matrix', () => {
  it.each([
    ['lasso', 'squared', 12],
    ['lasso', 'logistic', 200],
    ['fused-lasso', 'squared', 12],
    ['local-linearity', 'logistic', 12],
    ['generalized-lasso', 'squared', 12],
    ['absolute-fused-lasso', 'squared', 12],
    ['fused-bar', 'squared', 12],
  ])('cross-validates as a dense one does: %s, %s', async (penalty, loss, columns) => {
    const { X, y, labels, matrix } = sparseProblem(columns);
    const structure = penalty === 'generalized-lasso' ? { kind: 'chain', order: 2 } : undefined;
    const options = { penalty, loss, structure, standardize: true, folds: 3, lambda1: [4, 1] };
    const tune = () =>
      crossValidate(X, loss === 'squared' ? y : labels, {
        ...options,
        lambda2: penalty === 'lasso' ? 0 : 2,
      });
    const dense = await tune();
    vi.mocked(storeMatrix).mockResolvedValueOnce(matrix);
    const centred = vi.spyOn(matrix, 'centred');
    const listed = await tune();
    const means = ({ scores }) => scores.map(({ mean }) => mean);
    expect(centred).toHaveBeenCalled();
    expect(distance(means(listed), means(dense))).toBeLessThan(1e-6);
    expect(distance(listed.model.coefficients, dense.model.coefficients)).toBeLessThan(1e-6);
  });
});
