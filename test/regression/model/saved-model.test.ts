import { readFileSync } from 'node:fs';
import { inspect } from 'node:util';
import * as tf from '@tensorflow/tfjs';
import { describe, expect, it } from 'vitest';
import { crossValidate, fit, fitPath, loadModel } from '../../../src/index.js';
import { range, simulate } from '../../support/regression.js';

const { X, y, labels } = simulate(30, 6);
const text = readFileSync(new URL('fixtures/model-version-1.json', import.meta.url), 'utf8');
const saved = JSON.parse(text);

describe('a saved model', () => {
  it('comes back whole, and its options fit it again', async () => {
    const model = await fit(X, labels, {
      penalty: 'fused-lasso',
      loss: 'logistic',
      lambda1: 0.3,
      lambda2: 0.5,
      standardize: true,
      structure: {
        kind: 'chain',
        positions: tf.range(0, 6),
        groups: Int8Array.of(1, 1, 1, 2, 2, 2),
      },
      coefficientWeights: Float32Array.of(1, 1, 2, 2, 1, 1),
      featureNames: range(6, (at) => `x${at}`),
    });
    const loaded = loadModel(JSON.stringify(model));
    expect(loaded).toEqual(model);
    expect(loaded.predict(X)).toEqual(model.predict(X));
    expect(loadModel(model.toJSON()).summary()).toBe(model.summary());
    expect((await fit(X, labels, loaded.options)).coefficients).toEqual(model.coefficients);
  });

  it('of version 1 still loads, and is written the same way', () => {
    const model = loadModel(text);
    expect([
      ...model.predict([
        [1, 2, 3],
        [0, 0, 0],
      ]),
    ]).toEqual([8.5, 1]);
    expect(JSON.parse(JSON.stringify(model))).toEqual(saved);
    expect(loadModel({ ...saved, addedLater: true })).toEqual(model);
  });

  it.each([
    [{ version: 4 }, 'UNSUPPORTED_VERSION', /version 4, which is newer.*Upgrade/],
    [{ version: '1' }, 'INVALID_INPUT', /version must be/],
    [{ format: undefined }, 'INVALID_INPUT', /not a saved model/],
    [{ coefficients: [1, null, 2] }, 'INVALID_INPUT', /coefficients\[1\] is null/],
    [{ coefficients: [1, 2] }, 'INVALID_INPUT', /featureNames has 3 names/],
    [{ intercept: undefined }, 'INVALID_INPUT', /intercept must be/],
    [{ options: { ...saved.options, loss: 'hinge' } }, 'INVALID_INPUT', /options.loss cannot be/],
    [{ clusters: [{ value: 1, members: [3] }] }, 'INVALID_INPUT', /clusters\[0\].members\[0\]/],
  ])('is refused with %j', (change, code, message) => {
    expect(() => loadModel({ ...saved, ...change })).toThrow(
      expect.objectContaining({ code, message: expect.stringMatching(message) }),
    );
  });

  it('is refused when cut short', () => {
    expect(() => loadModel(text.slice(0, 99))).toThrow(/not valid JSON/);
  });
});

describe('results print as short tables', () => {
  it('for a model, with the signs inside a cluster of magnitudes', async () => {
    const options = {
      penalty: 'oscar',
      lambda1: 0,
      lambda2: 1,
      intercept: false,
      featureNames: ['a', 'b'],
    };
    expect(
      inspect(
        await fit(
          [
            [1, 0],
            [0, 1],
          ],
          [3, -3],
          options,
        ),
      ),
    ).toMatch(/2\.5 +2 +a, -b/);
  });

  it('for a path and a cross-validation', async () => {
    const [path, tuned] = [inspect(await fitPath(X, y)), inspect(await crossValidate(X, y))];
    expect(path).toMatch(/lasso path of 100 models/);
    expect(tuned).toMatch(/5 folds/);
    for (const printed of [path, tuned]) expect(printed.split('\n').length).toBeLessThan(25);
  });
});
