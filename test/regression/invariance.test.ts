// No result may depend on the order of the rows, or on whether X is given sparse.
import { describe, expect, it } from 'vitest';
import { seededRandom } from '../../src/core/random.js';
import { crossValidate, dawClusteredLasso, fit, fitPath } from '../../src/index.js';
import { lossNames } from '../../src/losses/index.js';
import { PENALTIES, PENALTY_NAMES } from '../../src/regression/input/penalty-table.js';
import { responseFor, someLosses } from '../support/any-loss.js';
import { distance, range } from '../support/regression.js';
import { compress, strengthsOf } from '../support/sparse.js';

/** A weak signal in 80 × 8, half of it 0. Odd seeds have whole numbers, which make ties. */
function weakProblem(loss, seed) {
  const random = seededRandom(seed);
  const value = () => (seed % 2 ? Math.ceil(2 * random.uniform()) : random.normal());
  const X = range(80, () => range(8, () => (random.uniform() < 0.5 ? 0 : value())));
  const y = X.map((row) => {
    const latent = 0.25 * (row[0] + row[1]) + random.normal();
    if (loss === 'squared' || loss === 'huber') return latent;
    if (loss === 'multinomial') return Number(latent > 0) + Number(latent > 0.7);
    return loss === 'logistic' ? Number(latent > 0) : Math.floor(Math.exp(0.7 * latent));
  });
  return { X, y, folds: range(80, (row) => row % 3), order: random.shuffle(range(80)) };
}

/** `numbersOf` takes X, y and each row's fold. */
async function expectInvariant(loss, seed, numbersOf) {
  const { X, y, folds, order } = weakProblem(loss, seed);
  const shuffled = (rows) => order.map((row) => rows[row]);
  const expected = await numbersOf(X, y, folds);
  for (const [change, found] of [
    ['shuffled', await numbersOf(shuffled(X), shuffled(y), shuffled(folds))],
    ['sparse', await numbersOf(compress(X), y, folds)],
  ]) {
    expect(found).toHaveLength(expected.length);
    expect(distance(found, expected), `${change}, ${loss}, seed ${seed}`).toBeLessThan(1e-5);
  }
}

const numbersIn = ({ intercept, df, coefficients, adaptive }) => [
  ...[intercept, df, ...coefficients],
  ...[...(adaptive?.coefficientWeights ?? []), ...(adaptive?.fusionWeights ?? [])],
];

const ADAPTIVE = PENALTY_NAMES.filter((penalty) => PENALTIES[penalty].takesAdaptive);

describe('shuffled rows and a sparse X leave unchanged', () => {
  it.each([
    ...PENALTY_NAMES.map((penalty) => [penalty, false, 1]),
    ...ADAPTIVE.map((penalty) => [penalty, true, penalty === 'lasso' ? 6 : 2]),
  ])('a fit of %s, with adaptive %s', async (penalty, adaptive, seeds) => {
    for (const loss of someLosses(PENALTY_NAMES.indexOf(penalty) + adaptive)) {
      const options = { penalty, loss, adaptive, ...strengthsOf(penalty, 2, 8) };
      for (const seed of range(seeds)) {
        await expectInvariant(loss, seed, async (X, y) =>
          numbersIn(await fit(X, responseFor(loss, y), options)),
        );
      }
    }
  });

  it.each(PENALTY_NAMES)(
    'the start of a path of %s, where terms are just entering',
    async (penalty) => {
      const { structure, groups } = strengthsOf(penalty, 1, 8);
      const options = { penalty, structure, groups, gridSize: 2, gridRatio: 0.5 };
      await expectInvariant('squared', 0, async (X, y) =>
        (await fitPath(X, y, options)).models.flatMap(numbersIn),
      );
    },
  );

  it.each([
    ['crossValidate', crossValidate, { adaptive: true }],
    ['dawClusteredLasso', dawClusteredLasso, { rounds: 1, gridSize: 3 }],
  ])('the model that %s chooses', async (_, tune, options) => {
    for (const [seed, loss] of [
      [1, 'logistic'],
      [3, 'squared'],
    ]) {
      await expectInvariant(loss, seed, async (X, y, folds) =>
        numbersIn((await tune(X, y, { ...options, loss, folds })).model),
      );
    }
  });
});

it.each(lossNames())('a pilot is empty where no column bears on y: %s', async (loss) => {
  const X = range(32, (row) => range(4, (bit) => 0.1 * ((row >> bit) & 1)));
  const y = range(32, (row) => row >> 4);
  const weights = range(32, () => 0.3);
  const options = { loss, weights, standardize: true, adaptive: true, lambda1: 0.1 };
  for (const model of [
    await fit(X, responseFor(loss, y), options),
    await fit(compress(X.toReversed()), responseFor(loss, y.toReversed()), options),
  ]) {
    expect(model.adaptive.coefficientWeights).toEqual(Array.from(model.coefficients, () => 50));
  }
});
