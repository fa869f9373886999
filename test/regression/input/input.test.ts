import * as tf from '@tensorflow/tfjs';
import { describe, expect, it } from 'vitest';
import { crossValidate, fit, fitPath, FusefitError } from '../../../src/index.js';
import { distance, range, simulate } from '../../support/regression.js';

const X = [
  [1, 2],
  [2, 1],
  [3, 5],
  [4, 3],
];
const y = [0, 1, 0, 1];
const fitWith = (options, rows = X, response = y) =>
  fit(rows, response, { lambda1: 1, ...options });

describe('bad input', () => {
  const row = new Float64Array(100_000);

  it.each([
    [() => fitWith({}, X.with(2, [1])), /X\[2\] has 1 values, but X\[0\] has 2/],
    [() => fitWith({}, y), /X\[0\] is 0, but must be a row/],
    [() => fitWith({}, [], []), /0 rows/],
    [() => fitWith({}, 'data.csv'), /X must be an array of rows/],
    [
      () => fitWith({}, { data: [1, 2, 3], rows: 4, columns: 2 }),
      /X.data has 3 values, but needs 8/,
    ],
    [() => fitWith({}, X.with(3, [1, NaN])), /X\[3\]\[1\].* is NaN/],
    [() => fitWith({}, X.with(1, ['2', 1])), /X\[1\]\[0\].* is "2"/],
    [
      () =>
        fitWith({}, { data: Float32Array.from(X.flat()).with(5, Infinity), rows: 4, columns: 2 }),
      /X\[2\]\[1\].* is Infinity/,
    ],
    [() => fitWith({}, X.with(0, [1, 1e200])), /column 1 of X are too large or too small/],
    [
      () =>
        fitWith(
          { standardize: true },
          X.map(([a, b]) => [a * 1e-200, b]),
        ),
      /column 0 of X/,
    ],
    [() => fitWith({}, X, [1, 2, 3]), /y has 3 values, but needs 4/],
    [() => fitWith({}, X, y.with(2, -Infinity)), /y\[2\] is -Infinity/],
    [() => fitWith({ weights: [1, -1, 1, 1] }), /weights\[1\] is -1/],
    [() => fitWith({ weights: [0, 0, 0, 0] }), /weights are all 0/],
    [() => fitWith({ loss: 'logistic' }, X, [0, 1, 2, 1]), /y\[2\] is 2.*labels 0 and 1/],
    [() => fitWith({ loss: 'logistic' }, X, [1, 1, 1, 1]), /needs both classes/],
    [() => fitWith({ lamda2: 1 }), /Did you mean "lambda2"/],
    [() => fitWith({ penalty: 'fused' }), /Did you mean "fused-lasso"/],
    [() => fitWith({ lambda1: -1 }), /lambda1 must be .*at least 0/],
    [() => fitWith({ lambda1: [1, 2] }), /fitPath and crossValidate take lists/],
    [() => fitWith({ lambda1: undefined }), /fit needs lambda1/],
    [() => fitWith({ lambda2: 1 }), /lambda2 does not apply to the lasso/],
    [() => fitWith({ structure: { kind: 'chain' } }), /structure does not apply/],
    [() => fitWith({ penalty: 'oscar', structure: { kind: 'chain' } }), /other than pairs/],
    [() => fitWith({ penalty: 'generalized-lasso' }), /needs a structure/],
    [
      () => fitWith({ penalty: 'fused-lasso', structure: { kind: 'graph', edges: [[0, 2]] } }),
      /edges\[0\]/,
    ],
    [
      () => fitWith({ penalty: 'fused-lasso', fusionWeights: [1, 1] }),
      /fusionWeights has 2 values, but needs 1/,
    ],
    [() => fitWith({ solver: 'annealing' }), /Choose from: auto, ista, fista/],
    [() => fitWith({ featureNames: ['a', 'a'] }), /featureNames\[1\] repeats "a"/],
    [
      () => fit(X, y, { penalty: 'horses', lambda: 1, alpha: 0.5 }),
      /alpha must be .*at least 0.707/,
    ],
    [
      () =>
        fitWith(
          {},
          range(100_000, () => row),
          row,
        ),
      /WebAssembly memory/,
    ],
    [() => fitPath(X, y, { lambda1: [] }), /lambda1 is empty/],
    [() => fitPath(X, y, { lambda1: [1, -2] }), /lambda1\[1\] must be/],
    [() => crossValidate(X, y, { folds: 5 }), /5 folds need as many rows/],
    [() => crossValidate(X, y, { folds: [1, 1, 1, 1] }), /in one fold/],
    [() => crossValidate(X, y, { loss: 'logistic', folds: y }), /outside fold 0 is 1/],
    [() => crossValidate(X, y, { folds: 2, validation: { X, y } }), /Both folds and validation/],
    [() => crossValidate(X, y, { validation: { X: [[1]], y: [1] } }), /validation.X has 1 column,/],
    [
      () => crossValidate(X, y, { validation: { X: [[1, NaN]], y: [1] } }),
      /validation.X\[0\]\[1\]/,
    ],
    [
      async () => (await fitWith({})).predict([[1, 2, 3]]),
      /3 columns, but the model was fitted to 2/,
    ],
  ])('is refused: %$', async (call, message) => {
    const error = await call().catch((thrown) => thrown);
    expect(error).toBeInstanceOf(FusefitError);
    expect(error.message).toMatch(message);
  });
});

describe('the forms of a matrix', () => {
  const data = simulate(21, 13);
  const rows = data.X.map((values) => values.map((value) => Math.round(4 * value) + 0));
  const flat = (values) => ({ data: values, rows: 21, columns: 13 });

  it.each([
    ['a flat array', () => flat(rows.flat())],
    ['int8', () => flat(Int8Array.from(rows.flat()))],
    ['a view of float32', () => flat(Float32Array.from([9, ...rows.flat()]).subarray(1))],
    ['rows of int16', () => rows.map((values) => Int16Array.from(values))],
    ['a tensor', () => tf.tensor2d(rows)],
  ])('give the same model from %s', async (_, make) => {
    for (const options of [
      { lambda1: 9 },
      { penalty: 'fused-lasso', lambda1: 2, lambda2: 9, standardize: true },
    ]) {
      const [model, expected] = [
        await fit(make(), data.y, options),
        await fit(rows, data.y, options),
      ];
      expect(distance(model.coefficients, expected.coefficients)).toBeLessThan(1e-12);
      expect(model.predict(make())).toEqual(model.predict(rows));
    }
  });
});

describe('a response of true and false', () => {
  it('is read as 1 and 0', async () => {
    const [rows, options] = [[[0], [1], [2], [3]], { loss: 'logistic', lambda1: 0.1 }];
    const model = await fit(rows, [false, true, false, true], options);
    expect(model.coefficients).toEqual((await fit(rows, [0, 1, 0, 1], options)).coefficients);
  });
});
