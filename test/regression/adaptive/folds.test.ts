import { readFileSync, writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { crossValidate, fit, useBackend } from '../../../src/index.js';
import { chunkWorkers } from '../../../src/regression/tuning/chunks/threads.js';
import { expectRefusal, fusefit, jsonOf } from '../../cli/command.js';
import { temporaryFolder } from '../../support/folder.js';
import { mean, predictionsByHand } from '../../support/held-out.js';
import { distance, range, simulate } from '../../support/regression.js';

const pathOf = temporaryFolder();
const { X, y, labels } = simulate(45, 20, 5);
const folds = range(45, (row) => row % 3);
const EACH = [
  { penalty: 'lasso' },
  { penalty: 'elastic-net', lambda2: 1, standardize: true },
  { penalty: 'fused-lasso', lambda2: 1 },
  { penalty: 'absolute-fused-lasso', lambda2: 2, standardize: true },
].map((options) => ({ ...options, adaptive: true, lambda1: 0.5 }));

// Three folds of 45 rows give weights of 1.5, which a criterion does not count as repeats.
it.each([...EACH, { ...EACH[2], loss: 'logistic' }])(
  'scores each fold by a pilot on its own rows, for %j',
  async (options) => {
    const response = options.loss ? labels : y;
    const tuned = await crossValidate(X, response, {
      ...options,
      folds,
      predictions: true,
      measure: 'mse',
    });
    const byHand = await predictionsByHand(X, response, folds, options);
    expect(distance(tuned.predictions, byHand)).toBeLessThan(1e-6);
    const error = mean(byHand.map((value, row) => (value - response[row]) ** 2));
    expect(tuned.scores[0].mean / error).toBeCloseTo(1, 6);
    const alone = await fit(X, response, options);
    expect(tuned.model.adaptive).toEqual(alone.adaptive);
    expect(distance(tuned.model.coefficients, alone.coefficients)).toBeLessThan(1e-7);
  },
);

it('does so where X is condensed, and where folds train on the past', async () => {
  // No fold's size divides 901, so that no weight by hand is whole and counts as repeats.
  const tall = simulate(901, 6, 6);
  for (const ordered of [false, true]) {
    const options = { ...EACH[0], lambda1: 20 };
    const given = { count: 3, ordered };
    const tuned = await crossValidate(tall.X, tall.y, {
      ...options,
      folds: given,
      predictions: true,
    });
    const trains = ordered ? (other, fold) => other < fold : undefined;
    const byHand = await predictionsByHand(tall.X, tall.y, tuned.folds, options, trains);
    const scored = range(901).filter((row) => tuned.folds[row] >= 0);
    expect(scored.length).toBeGreaterThan(600);
    expect(
      distance(
        scored.map((row) => tuned.predictions[row]),
        scored.map((row) => byHand[row]),
      ),
    ).toBeLessThan(1e-6);
  }
});

it.each(EACH)('lets no held-out response reach its prediction, for $penalty', async (options) => {
  const predict = async (response) =>
    (await crossValidate(X, response, { ...options, folds, predictions: true })).predictions;
  const [before, after] = [
    await predict(y),
    await predict(y.map((value, row) => (folds[row] ? value : 9 * X[row][7]))),
  ];
  const change = (fold) =>
    distance(...[before, after].map((all) => all.filter((_, row) => folds[row] === fold)));
  expect(change(0)).toBeLessThan(1e-9);
  expect(change(1)).toBeGreaterThan(1);
});

it('finds no signal in noise, where weights from all rows seem to', async () => {
  const { X: wide, random } = simulate(60, 300, 7, 0);
  const noise = range(60, () => random.normal());
  const options = { gridSize: 12, gridRatio: 0.01 };
  const honest = await crossValidate(wide, noise, { ...options, adaptive: true });
  const { coefficientWeights } = honest.model.adaptive;
  const leaky = await crossValidate(wide, noise, { ...options, coefficientWeights });
  const variance = mean(noise.map((value) => value ** 2)) - mean(noise) ** 2;
  expect(honest.scores[honest.chosen].mean).toBeGreaterThan(0.95 * variance);
  expect(leaky.scores[leaky.chosen].mean).toBeLessThan(0.95 * variance);
});

it('scores validation rows by the pilot of the training rows', async () => {
  const validation = simulate(20, 20, 8);
  const tuned = await crossValidate(X, y, {
    ...EACH[2],
    validation: { X: validation.X, y: validation.y },
    predictions: true,
  });
  expect(
    distance(tuned.predictions, (await fit(X, y, EACH[2])).predict(validation.X)),
  ).toBeLessThan(1e-7);
});

it('keeps each fold its own weights under another solver, and says so', async () => {
  const options = { ...EACH[0], lambda1: [0.5, 2], folds };
  const tuned = await crossValidate(X, y, { ...options, solver: 'fista' });
  expect(tuned.scores).toEqual((await crossValidate(X, y, options)).scores);
  expect(tuned.warnings.join()).toContain('scored without solver "fista"');
});

it('gives the bits of one thread on three', async () => {
  const wide = simulate(60, 80, 24);
  const call = () =>
    crossValidate(wide.X, wide.y, { penalty: 'fused-lasso', adaptive: true, gridSize: [10, 4] });
  await useBackend('wasm', { threads: 1 });
  const alone = await call();
  await useBackend('wasm', { threads: 3 });
  const before = chunkWorkers.delegated;
  // Workers take a moment to start.
  for (let tries = 0; tries < 40 && chunkWorkers.delegated === before; tries++) {
    const shared = await call();
    expect(shared.scores).toEqual(alone.scores);
    expect(shared.model.toJSON()).toEqual(alone.model.toJSON());
  }
  expect(chunkWorkers.delegated).toBeGreaterThan(before);
});

it('is --adaptive in the command', async () => {
  const [table, saved] = [pathOf('data.csv'), pathOf('model.json')];
  const lines = [[...range(20, (at) => `x${at}`), 'y'], ...X.map((row, at) => [...row, y[at]])];
  writeFileSync(table, lines.join('\n'));
  await jsonOf(
    fusefit`fit ${table} -r y -p lasso --adaptive --standardize --json --model ${saved}`,
  );
  const { model } = await crossValidate(X, y, { adaptive: true, standardize: true });
  expect(JSON.parse(readFileSync(saved, 'utf8'))).toMatchObject({
    coefficients: [...model.coefficients],
    adaptive: model.adaptive,
  });
  await expectRefusal(fusefit`fit ${table} -r y -p oscar --adaptive`, /adaptive does not apply/);
});
