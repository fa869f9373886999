import { describe, expect, it } from 'vitest';
import { fit, fitPath } from '../../../src/index.js';
import { awkwardProblem, PROXIMAL_PENALTIES } from '../../support/awkward-problems.js';
import { hasLambda, judge } from '../../support/optimality.js';
import { distance, dot, largest, range, simulate, sum } from '../../support/regression.js';

async function expectOptimal(problem, options, label = '') {
  const model = await fit(problem.X, problem.y, options);
  const { objective, violation } = judge(problem, options, model);
  expect(model.converged, label).toBe(true);
  expect(violation, label).toBeLessThan(1e-7);
  expect(Math.abs(model.objective - objective), label).toBeLessThan(1e-8 * objective + 1e-12);
  return model;
}

function expectSameModel(model, other) {
  expect(distance(model.coefficients, other.coefficients)).toBeLessThanOrEqual(
    1e-7 * largest(other.coefficients),
  );
  expect(model.intercept).toBeCloseTo(other.intercept, 6);
  expect(model.df).toBeCloseTo(other.df, 6);
}

const lambdasOf = (penalty, lambda1, lambda2) => ({
  penalty,
  lambda1: hasLambda(penalty, 1) ? lambda1 : undefined,
  lambda2: hasLambda(penalty, 2) ? lambda2 : undefined,
});

describe.each(PROXIMAL_PENALTIES)('%s', (penalty) => {
  const { X, y, labels } = simulate(25, 12);
  const options = lambdasOf(penalty, 2, 0.7);

  it('meets the optimality conditions on awkward problems', async () => {
    for (let seed = 0; seed < 40; seed++) {
      const problem = awkwardProblem(penalty, seed);
      await expectOptimal(problem, problem.options, `seed ${seed}, ${problem.flaw}`);
    }
  });

  it('is told apart from a slightly wrong answer by those conditions', async () => {
    const model = await fit(X, y, lambdasOf(penalty, 2.001, 0.701));
    expect(judge({ X, y }, options, model).violation).toBeGreaterThan(1e-6);
  });

  it.each(['squared', 'logistic'])(
    'takes whole weights as repeated rows, under the %s loss',
    async (loss) => {
      const response = loss === 'squared' ? y : labels;
      const weights = y.map((_, row) => (row + 1) % 4);
      const repeat = (rows) => rows.flatMap((value, row) => range(weights[row], () => value));
      const shared = { ...lambdasOf(penalty, 0.5, 0.1), loss, standardize: true };
      expectSameModel(
        await fit(X, response, { ...shared, weights }),
        await fit(repeat(X), repeat(response), shared),
      );
    },
  );

  it('is unmoved by huge offsets', async () => {
    const eighths = X.map((row) => row.map((value) => Math.round(8 * value) / 8));
    const whole = y.map(Math.round);
    const shifted = await fit(
      eighths.map((row) => row.map((value) => value + 1e9)),
      whole.map((value) => value - 1e9),
      options,
    );
    const plain = await fit(eighths, whole, options);
    expect(distance(shifted.coefficients, plain.coefficients)).toBeLessThan(1e-7);
    expect(shifted.objective / plain.objective).toBeCloseTo(1, 8);
  });

  it('solves wide data with one column 1e8 times the others', async () => {
    const wide = simulate(8, 150, 3);
    const withScale = (scale, more) =>
      fit(
        wide.X.map((row) => row.with(1, row[1] * scale)),
        wide.y,
        { ...lambdasOf(penalty, 0.3, 0.003), ...more },
      );
    // Either way that column's coefficient is so small as to cost nothing.
    const [model, milder] = [await withScale(1e8), await withScale(1e5)];
    expect(model.converged).toBe(true);
    expect(model.objective / milder.objective).toBeCloseTo(1, 4);
    expect(model.warnings).toEqual([expect.stringContaining('Column scales differ')]);
  });
});

describe('relations between penalties', () => {
  const { X, y, random } = simulate(20, 30, 4);

  it.each(['elastic-net', 'smooth-lasso', 'fused-lasso', 'clustered-lasso', 'oscar'])(
    '%s with λ₂ = 0 is the lasso',
    async (penalty) => {
      expectSameModel(
        await fit(X, y, { penalty, lambda1: 1, lambda2: 0 }),
        await fit(X, y, { lambda1: 1 }),
      );
    },
  );

  it('HORSES is the clustered lasso', async () => {
    const horses = await fit(X, y, { penalty: 'horses', lambda: 2, alpha: 0.875 });
    expectSameModel(
      horses,
      await fit(X, y, { penalty: 'clustered-lasso', lambda1: 1.75, lambda2: 0.25 }),
    );
  });

  it.each(['clustered-lasso', 'oscar'])(
    'permuting columns permutes a fit of %s',
    async (penalty) => {
      const order = random.shuffle(range(30));
      const options = { penalty, lambda1: 1, lambda2: 0.1 };
      const model = await fit(X, y, options);
      const permuted = await fit(
        X.map((row) => order.map((at) => row[at])),
        y,
        options,
      );
      expectSameModel(permuted, {
        ...model,
        coefficients: order.map((at) => model.coefficients[at]),
      });
      const levels = new Set(
        model.coefficients.map((value) => (penalty === 'oscar' ? Math.abs(value) : value)),
      );
      levels.delete(0);
      expect(model.df).toBe(levels.size);
      expect(model.clusters.map(({ value }) => value)).toEqual([...levels]);
    },
  );

  it.each(['fused-lasso', 'clustered-lasso'])(
    'an enormous λ₂ leaves %s one common coefficient',
    async (penalty) => {
      const { coefficients } = await fit(X, y, {
        penalty,
        lambda1: 0,
        lambda2: 1e300,
        intercept: false,
      });
      const totals = X.map(sum);
      expect(new Set(coefficients).size).toBe(1);
      expect(coefficients[0]).toBeCloseTo(dot(totals, y) / dot(totals, totals), 9);
    },
  );
});

describe('many more columns than rows', () => {
  const problem = simulate(10, 200, 5);

  it.each([
    { penalty: 'ridge', lambda2: 3 },
    { penalty: 'local-linearity', lambda1: 0.01, lambda2: 30 },
    { penalty: 'local-constancy', lambda1: 0, lambda2: 3 },
    { penalty: 'sparse-ridge-fusion', lambda1: 0.01, lambda2: 30, solver: 'fista' },
    { penalty: 'fused-lasso', lambda1: 0.01, lambda2: 0.1 },
    { penalty: 'lasso', lambda1: 0.01, loss: 'logistic', standardize: true },
    { penalty: 'elastic-net', lambda1: 0.02, lambda2: 5, loss: 'logistic' },
  ])('solves %j', (options) =>
    expectOptimal({ X: problem.X, y: options.loss ? problem.labels : problem.y }, options),
  );

  it('follows a ridge path', async () => {
    const options = { penalty: 'ridge', fusionWeights: range(200, (at) => 1 + (at % 3)) };
    for (const model of (
      await fitPath(problem.X, problem.y, { ...options, lambda2: [100, 3, 0.01] })
    ).models) {
      expect(judge(problem, model.options, model).violation).toBeLessThan(1e-7);
      expect(model.df).toBeCloseTo((await fit(problem.X, problem.y, model.options)).df, 8);
    }
  });

  it.each([
    { penalty: 'ridge' },
    { penalty: 'local-linearity', lambda1: 0.5 },
    { penalty: 'local-constancy', lambda1: 0.5, structure: { kind: 'pairs' } },
    { penalty: 'elastic-net', lambda1: 4 },
  ])('gives the sensitivity of the fit to y as the df of %j', async (given) => {
    const options = { ...given, lambda2: 3 };
    const { X, y } = problem;
    const model = await fit(X, y, options);
    const fitted = model.predict(X);
    let trace = 0;
    for (const [row, value] of y.entries()) {
      const moved = await fit(X, y.with(row, value + 1e-3), options);
      trace += (moved.predict(X)[row] - fitted[row]) / 1e-3;
    }
    expect(model.df + 1).toBeCloseTo(trace, 4);
  });
});

describe('a solve that cannot finish', () => {
  const { X, y } = simulate(30, 40, 6, 0.95);

  it.each(['lasso', 'fused-lasso'])(
    'is reported when %s runs out of iterations',
    async (penalty) => {
      const model = await fit(X, y, { ...lambdasOf(penalty, 0.01, 0.01), maxIterations: 2 });
      expect(model).toMatchObject({
        converged: false,
        warnings: [expect.stringContaining('did not converge')],
      });
      expect(model.optimality).toBeGreaterThan(1e-6);
    },
  );

  it.each([
    ['lasso', 7620],
    ['fused-lasso', 9507],
  ])(
    'is not reported when unpenalised columns of %s leave nothing to fit',
    async (penalty, seed) => {
      const { X: rows, y: response, options } = awkwardProblem(penalty, seed);
      const model = await fit(rows, response, options);
      expect(model.converged).toBe(true);
      expect(model.objective).toBeLessThan(1e-20);
      expect(model.iterations).toBeLessThan(50);
    },
  );

  it('does not trust a huge start, whose rounding would hide any violation', async () => {
    const twice = X.map((row) => [row[0], row[0]]);
    const options = { penalty: 'fused-lasso', lambda1: 1, lambda2: 1 };
    expectSameModel(
      await fit(twice, y, { ...options, initial: [1e17, -1e17] }),
      await fit(twice, y, options),
    );
  });

  it.each([
    ['completely', [-2, -1, 1, 2], [0, 0, 1, 1], {}],
    ['but for a tie', [-1, 0, 0, 1], [0, 0, 1, 1], {}],
    [
      'by an unpenalised column',
      [-2, -1, 1, 2],
      [0, 0, 1, 1],
      { lambda1: 1, coefficientWeights: [0, 1] },
    ],
  ])('is reported when classes are separated %s', async (_, x, labels, options) => {
    const rows = x.map((value, row) => (options.coefficientWeights ? [value, row % 2] : [value]));
    const model = await fit(rows, labels, { loss: 'logistic', lambda1: 0, ...options });
    expect(model.converged).toBe(false);
    expect(model.warnings).toEqual([expect.stringContaining('separable')]);
    expect(model.coefficients.every(Number.isFinite)).toBe(true);
  });

  it('is not reported for classes that overlap, or for a penalised separation', async () => {
    await expectOptimal(
      { X: [[-2], [0.1], [-0.1], [1e4]], y: [0, 0, 1, 1] },
      { penalty: 'lasso', loss: 'logistic', lambda1: 0 },
    );
    await expectOptimal(
      { X: [[-2], [-1], [1], [2]], y: [0, 0, 1, 1] },
      { penalty: 'lasso', loss: 'logistic', lambda1: 1e-6 },
    );
  });
});

it('solves OSCAR with about as many clusters as rows, under a low maxIterations', async () => {
  const problem = simulate(110, 200, 1, 0);
  const { iterations } = await expectOptimal(problem, {
    penalty: 'oscar',
    lambda1: 0.5,
    lambda2: 5e-4,
    maxIterations: 1200,
  });
  // Face descent, were it to take over early, would need about 1,000.
  expect(iterations).toBeLessThan(850);
});
