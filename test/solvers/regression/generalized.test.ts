import { describe, expect, it } from 'vitest';
import { seededRandom } from '../../../src/core/random.js';
import { crossValidate, fit, fitPath } from '../../../src/index.js';
import { awkwardProblem } from '../../support/awkward-problems.js';
import { fusionRows, judge } from '../../support/optimality.js';
import { distance, dot, largest, range, simulate, sum } from '../../support/regression.js';

const penalty = 'generalized-lasso';
const chain = (order) => ({ kind: 'chain', order });

/** Each draws from `below`, which gives whole numbers under its argument. */
const STRUCTURES = {
  'a trend': () => chain(2),
  'a graph with loops and repeats': (size, below) => ({
    kind: 'graph',
    edges: range(below(2 * size), () => [below(size), below(size)]),
  }),
  'a sparse matrix': (size, below) => ({
    kind: 'matrix',
    rows: range(below(2 * size), () => range(size, () => (below(size) < 3 ? below(4) - 1 : 0))),
  }),
  'a matrix of rank 2': (size, below) => {
    const [a, b] = range(2, () => range(size, () => below(5) - 2));
    return { kind: 'matrix', rows: range(5, (step) => a.map((value, at) => value + step * b[at])) };
  },
};

describe('the generalized lasso', () => {
  it.each(Object.keys(STRUCTURES))('meets the optimality conditions for %s', async (name) => {
    for (let seed = 0; seed < 40; seed++) {
      const problem = awkwardProblem('fused-lasso', seed, 10);
      const { uniform } = seededRandom(seed);
      const below = (count) => Math.floor(uniform() * count);
      const size = problem.X[0].length;
      const options = { ...problem.options, penalty, structure: STRUCTURES[name](size, below) };
      options.fusionWeights &&= fusionRows(options, size).map(() => below(3));
      const model = await fit(problem.X, problem.y, options);
      const { objective, violation } = judge(problem, options, model);
      expect(model.converged, `seed ${seed}`).toBe(true);
      expect(violation, `seed ${seed}`).toBeLessThan(1e-6);
      expect(Math.abs(model.objective - objective), `seed ${seed}`).toBeLessThan(
        1e-8 * (1 + objective),
      );
    }
  });

  it.each([
    [40, 12],
    [15, 40],
  ])('finds the zeros, ties and df that minimum cuts do, at %i × %i', async (rows, size) => {
    const { X, y } = simulate(rows, size);
    const grid = { kind: 'grid', shape: [4, size / 4] };
    const edges = [1, size / 4].flatMap((stride) =>
      range(size - stride)
        .filter((at) => stride > 1 || (at + 1) % (size / 4) > 0)
        .map((at) => [at, at + stride]),
    );
    // Rows of the identity in D, in place of λ₁, make a matrix that is no graph.
    const differences = edges.map((indices) => ({ indices, values: [1, -1] }));
    const singles = range(size, (at) => ({ indices: [at], values: [2] }));
    const structure = { kind: 'matrix', rows: [...differences, ...singles] };
    for (const lambda of [0.01, 1, 3, 10]) {
      const cut = await fit(X, y, {
        penalty,
        structure: grid,
        lambda1: 2 * lambda,
        lambda2: lambda,
      });
      const interior = await fit(X, y, { penalty, structure, lambda2: lambda });
      expect(distance(interior.coefficients, cut.coefficients)).toBeLessThan(1e-8);
      expect(interior.clusters.map(({ members }) => members)).toEqual(
        cut.clusters.map(({ members }) => members),
      );
      expect(interior.df).toBe(cut.df);
    }
  });

  it.each([
    [2, 1e9],
    [3, 1e300],
  ])('fits a polynomial at order %i and lambda %d', async (order, lambda2) => {
    const { X, y } = simulate(20, 300);
    const positions = range(300, (at) => (at + 0.4 * Math.sin(at)) / 300);
    const model = await fit(X, y, { penalty, structure: { ...chain(order), positions }, lambda2 });
    const powers = range(order, (power) => positions.map((position) => position ** power));
    const plain = await fit(
      X.map((row) => powers.map((basis) => dot(row, basis))),
      y,
      { lambda1: 0 },
    );
    const expected = range(300, (at) =>
      dot(
        plain.coefficients,
        powers.map((basis) => basis[at]),
      ),
    );
    expect([model.converged, model.df]).toEqual([true, order]);
    expect(distance(model.coefficients, expected)).toBeLessThan(1e-7);
    expect(model.objective / plain.objective).toBeCloseTo(1, 8);
  });

  it('converges where a long quadratic trend leaves 0 gently', async () => {
    const { normal } = seededRandom(3);
    const X = range(20, () => range(3000, normal));
    const y = X.map((row) => sum(row.slice(0, 1500)) + normal());
    const model = await fit(X, y, { penalty, structure: chain(3), lambda1: 10, lambda2: 1e6 });
    expect(model.converged).toBe(true);
    expect(model.coefficients).toContain(0);
  });

  it('zeroes coefficients exactly where only several rows together say so', async () => {
    const { X, y } = simulate(20, 4);
    const rows = [
      [1, 1, 0, 0],
      [1, -2, 0, 0],
      [3, 0, 1, -1],
    ];
    const { coefficients, df } = await fit(X, y, {
      penalty,
      structure: { kind: 'matrix', rows },
      lambda2: 1e4,
    });
    expect([...coefficients, df]).toEqual([0, 0, coefficients[3], coefficients[3], 1]);
  });

  it('counts the degrees of freedom of a perfect fit under redundant rows', async () => {
    for (let seed = 0; seed < 20; seed++) {
      const { X, y, random } = simulate(10, 30, seed, 0.9999);
      const basis = range(3, () => range(30, random.normal));
      const rows = range(20, () => range(3, random.normal)).map((mix) =>
        range(30, (at) =>
          dot(
            mix,
            basis.map((row) => row[at]),
          ),
        ),
      );
      const { df } = await fit(X, y, { penalty, structure: { kind: 'matrix', rows }, lambda2: 30 });
      expect(df, `seed ${seed}`).toBe(27);
    }
  });

  it.each([1e-30, 1e30])('is the same with X in units of %d', async (unit) => {
    const { X, y } = simulate(15, 30);
    const at = (scale) => ({ penalty, structure: chain(2), lambda1: scale, lambda2: 5 * scale });
    const usual = await fit(X, y, at(1));
    const scaled = await fit(
      X.map((row) => row.map((value) => value * unit)),
      y,
      at(unit),
    );
    expect(
      distance(
        scaled.coefficients.map((value) => value * unit),
        usual.coefficients,
      ),
    ).toBeLessThan(1e-9);
    expect(scaled.df).toBe(usual.df);
  });

  it.each(['squared', 'logistic'])(
    'starts its grids where the model is just empty or straight, for %s loss',
    async (loss) => {
      const data = simulate(40, 12, 2);
      const y = loss === 'squared' ? data.y : data.labels;
      const shared = {
        penalty,
        loss,
        structure: chain(2),
        coefficientWeights: range(12, (at) => at % 4),
      };
      const isStraight = (beta) =>
        largest(range(10, (at) => beta[at] - 2 * beta[at + 1] + beta[at + 2])) < 1e-12;
      const isEmpty = (beta) => beta.every((value, at) => at % 4 === 0 || value === 0);
      for (const [fixed, isSimplest] of [
        [{ lambda1: 0 }, isStraight],
        [{ lambda2: 0.5 }, isEmpty],
      ]) {
        const { models } = await fitPath(data.X, y, {
          ...shared,
          ...fixed,
          gridSize: 2,
          gridRatio: 0.999,
        });
        expect(models.map(({ coefficients }) => isSimplest(coefficients))).toEqual([true, false]);
      }
    },
  );

  it.each([39, 144, 399])(
    'gives lambda2 no grid where a line fits exactly, seed %i',
    async (seed) => {
      const { X, y, options } = awkwardProblem('fused-lasso', seed);
      const free = { lambda1: undefined, lambda2: undefined, fusionWeights: undefined };
      const path = await fitPath(X, y, { ...options, ...free, structure: chain(2), gridSize: 1 });
      expect([X.length, path.lambda2, path.converged]).toEqual([3, [0], true]);
    },
  );

  it('cross-validates as fitting each fold alone does', async () => {
    const { X, y } = simulate(21, 25);
    const options = { penalty, structure: chain(3), lambda1: 1, lambda2: 4 };
    const { scores } = await crossValidate(X, y, { ...options, folds: y.map((_, row) => row % 3) });
    let squares = 0;
    for (const fold of range(3)) {
      const kept = (_, row) => row % 3 !== fold;
      const model = await fit(X.filter(kept), y.filter(kept), {
        ...options,
        weights: range(14, () => 1.5),
      });
      squares += sum(
        model.predict(X).map((value, row) => (kept(value, row) ? 0 : (value - y[row]) ** 2)),
      );
    }
    expect(scores[0].mean).toBeCloseTo(squares / 21, 7);
  });

  it('says when it is stopped short', async () => {
    const { X, y } = simulate(15, 30);
    const model = await fit(X, y, {
      penalty,
      structure: chain(2),
      lambda1: 1,
      lambda2: 1,
      maxIterations: 3,
    });
    expect([model.converged, model.iterations]).toEqual([false, 3]);
    expect(model.warnings.join()).toMatch(/did not converge/);
  });
});
