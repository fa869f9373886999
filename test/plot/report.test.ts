import { describe, expect, it } from 'vitest';
import { crossValidate, denoiseSignal, fit } from '../../src/index.js';
import { plotCoefficients } from '../../src/plot/index.js';
import { modelReport } from '../../src/plot/model-report.js';
import { signalReport } from '../../src/plot/signal-report.js';
import { AWKWARD_NAMES, identity, open, textsOf } from './support.js';

const [name, column] = AWKWARD_NAMES;

describe('a report', () => {
  it('lists segments by group and position', async () => {
    const y = [0, 0, 3, 3];
    const options = {
      groups: [name, name, 'X', 'X'],
      positions: Float64Array.of(1, 123456.5, 7, 8),
    };
    const result = await denoiseSignal(y, { ...options, lambda: 1 });
    const read = open(await signalReport({ name, signals: [{ column, y, result, ...options }] }));
    expect(read('h1, h2')).toEqual([`Segments of ${name}`, column]);
    expect(read('td')).toEqual([name, '1', '123456.5', '2', '0', 'X', '7', '8', '2', '3']);
    expect(read('.wide svg')).toHaveLength(1);
    expect(read('.narrow svg[width="360"]')).toHaveLength(1);
  });

  it('adds a close-up only if a few far points flatten the chart', async () => {
    const charts = [];
    for (const depth of [-8, -200]) {
      const y = Array.from({ length: 600 }, (_, i) => Math.sin(i * i)).fill(depth, 100, 104);
      const result = await denoiseSignal(y, { method: 'steps' });
      const read = open(await signalReport({ name, signals: [{ column, y, result }] }));
      charts.push(read('.wide svg').length);
    }
    expect(charts).toEqual([1, 2]);
  });

  it('names the clusters of a model, and draws its tuning if there was any', async () => {
    const [X, y] = [identity(4), [3, 3, 3, 0]];
    const options = {
      penalty: 'fused-lasso',
      featureNames: AWKWARD_NAMES,
      intercept: false,
      validation: { X, y },
      lambda1: [0.1, 0.2],
      lambda2: [0.1, 0.2],
    };
    const crossValidation = await crossValidate(X, y, options);
    const fitted = {
      name,
      response: column,
      model: crossValidation.model,
      X,
      y: { observed: Float64Array.from(y) },
    };
    const read = open(await modelReport({ ...fitted, crossValidation }));
    expect(read('td')).toContain(AWKWARD_NAMES.slice(0, 3).join(', '));
    expect(read('svg text')).toEqual(expect.arrayContaining(AWKWARD_NAMES.slice(0, 3)));
    expect(read('.wide svg')).toHaveLength(4);
    expect(open(await modelReport(fitted))('.wide svg')).toHaveLength(2);
  });

  it("mentions the weights, and names flags in place of the library's options", async () => {
    const [X, y] = [
      [
        [1, 3],
        [2, 1],
        [3, 5],
        [4, 4],
      ],
      [1, 3, 2, 9],
    ];
    const weights = Float64Array.of(1, 2.5, 1, 4);
    const model = await fit(X, y, {
      penalty: 'fused-lasso',
      lambda1: 0.1,
      lambda2: 0.1,
      weights,
      solver: 'ista',
      maxIterations: 1,
    });
    const fitted = { name, response: 'y', model, X, y: { observed: Float64Array.from(y) } };
    const read = open(await modelReport({ ...fitted, weights, columns: { weights: 'years' } }));
    expect(read('dd')).toContainEqual(expect.stringMatching(/^years, from 1 to 4\./));
    expect(model.warnings.join()).toContain('maxIterations');
    expect(read('.warning').join()).toContain('--max-iterations');
  });
});

describe('the coefficients of a wide lasso', () => {
  const values = Array(50).fill(0).with(7, 3).with(44, -9).with(20, 5);
  const featureNames = values.map((_, column) => `x${column}`);
  const X = identity(50).map((row) => row.map((value) => 10 * value));
  const options = { featureNames, lambda1: 0, intercept: false, standardize: true };
  const fitted = () => fit(X, values, options);

  it('are named where they are largest, and listed in the units that are drawn', async () => {
    const model = await fitted();
    expect(textsOf(await plotCoefficients(model))).toEqual(expect.arrayContaining(['x44', 'x7']));
    const chart = await plotCoefficients(model, { largest: 2 });
    expect(textsOf(chart, '[aria-label="y-axis tick label"] text')).toEqual(['x44', 'x20']);
    const html = await modelReport({
      name,
      response: column,
      model,
      X,
      y: { observed: Float64Array.from(values) },
    });
    expect(open(html)('td:first-child, td:last-child').slice(0, 4)).toEqual([
      '-0.9',
      'x44',
      '0.5',
      'x20',
    ]);
    expect(html).not.toMatch(/cluster/i);
  });
});
