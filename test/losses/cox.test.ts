import { describe, expect, it } from 'vitest';
import { seededRandom } from '../../src/core/random.js';
import { crossValidate, fit, fitPath } from '../../src/index.js';
import { lossOn } from '../../src/losses/index.js';
import { lossProblem } from '../support/any-loss.js';
import { compress } from '../support/sparse.js';
import { distance, dot, range, sum } from '../support/regression.js';

/** Each sum of risks that an event is divided by: its weight, and every row's share of it. */
function choices({ time, event, start, strata }, eta, weights, ties) {
  const rows = range(time.length).filter((row) => weights[row] > 0);
  return rows.flatMap((own) => {
    if (!event[own]) return [];
    const atRisk = rows.filter(
      (row) =>
        strata?.[row] === strata?.[own] && !(start?.[row] >= time[own]) && time[row] >= time[own],
    );
    const tied = atRisk.filter((row) => event[row] && time[row] === time[own]);
    const gone = ties === 'efron' ? tied.indexOf(own) / tied.length : 0;
    const top = Math.max(...atRisk.map((row) => eta[row]));
    const risks = time.map(() => 0);
    for (const row of atRisk)
      risks[row] = weights[row] * Math.exp(eta[row] - top) * (tied.includes(row) ? 1 - gone : 1);
    const total = sum(risks);
    const weight = sum(tied.map((row) => weights[row])) / tied.length;
    const value = weight * (top + Math.log(total)) - weights[own] * eta[own];
    return [{ weight, value, shares: risks.map((risk) => risk / total) }];
  });
}

it.each([1, 10, 1000])(
  'has the value, gradient and Hessian of its definition, for predictors of size %i',
  (size) => {
    for (let seed = 0; seed < 40; seed++) {
      const { uniform, normal } = seededRandom(seed);
      const draw = (count) => range(25, () => Math.floor(count * uniform()));
      const time = draw(seed % 5 ? 12 : 1000);
      const start = time.map((end) => (seed % 2 ? Math.floor(end * uniform()) - 0.5 : -1));
      const [event, strata, weights] = [draw(3).map(Math.sign), draw(1 + (seed % 3)), draw(4)];
      const ties = seed % 4 < 2 ? 'efron' : 'breslow';
      const y = Float64Array.from([time, event, start, strata].flat());
      const loss = lossOn({ loss: 'cox', ties }, { y, weights: Float64Array.from(weights) });
      const at = { linear: Float64Array.from(time, () => size * normal()), intercept: 0 };
      const terms = choices({ time, event, start, strata }, at.linear, weights, ties);
      const over = (term) =>
        range(25, (row) => sum(terms.map((own) => own.weight * term(own.shares, row))));
      const descent = over((shares, row) => -shares[row]).map(
        (value, row) => value + weights[row] * event[row],
      );

      expect(loss.value(at) + loss.constant()).toBeCloseTo(sum(terms.map(({ value }) => value)), 8);
      const found = new Float64Array(25);
      loss.residuals(at, found);
      expect(distance(found, descent)).toBeLessThan(1e-11);

      const contrasts = loss.contrasts(at);
      contrasts.multiplyTransposed(Float64Array.from(contrasts.residuals), found);
      expect(distance(found, descent)).toBeLessThan(1e-11);
      const [direction, image] = [
        Float64Array.from(time, () => normal()),
        new Float64Array(contrasts.rows),
      ];
      contrasts.multiply(direction, image);
      contrasts.multiplyTransposed(
        image.map((value, row) => value * contrasts.weights[row]),
        found,
      );
      const curved = over((shares, row) => shares[row] * (direction[row] - dot(shares, direction)));
      expect(distance(found, curved)).toBeLessThan(1e-10);

      const leads =
        terms.length === 0
          ? []
          : range(25).flatMap((own) =>
              range(25)
                .filter(
                  (row) =>
                    weights[own] * weights[row] * event[own] > 0 && strata[row] === strata[own],
                )
                .filter((row) => start[row] < time[own] && time[row] >= time[own])
                .map((row) => direction[row] - direction[own]),
            );
      expect(loss.harm(direction)).toBe(Math.max(0, ...leads));
    }
  },
);

describe('on 60 rows', () => {
  const { X, y: plain } = lossProblem('cox', 60, 6, 0);
  const y = {
    ...plain,
    start: plain.time.map((end, row) => (row % 3 ? 0 : end - 1)),
    strata: range(60, (row) => row % 2),
  };
  const weights = range(60, (row) => 1 + (row % 3));
  const offset = range(60, (row) => Math.sin(row) / 2);

  it('scores a fold, however small, by what it adds to the likelihood', async () => {
    const folds = range(60, (row) => Math.min(row % 20, 2));
    const options = { loss: 'cox', lambda1: 3, offset };
    const { scores, predictions } = await crossValidate(X, y, {
      ...options,
      weights,
      folds,
      predictions: true,
    });
    let added = 0;
    for (const fold of [0, 1, 2]) {
      const kept = weights.map((weight, row) => (folds[row] === fold ? 0 : weight));
      const scaled = kept.map((weight) => (weight * sum(weights)) / sum(kept));
      const model = await fit(X, y, { ...options, weights: scaled });
      const risks = model.predict(X, { offset });
      const misfit = (own, eta) => sum(choices(y, eta, own, 'efron').map(({ value }) => value));
      const least = (own) =>
        misfit(
          own,
          y.time.map((end, row) => -1e3 * (end - y.event[row] / 2)),
        );
      const eta = risks.map(Math.log);
      added += misfit(weights, eta) - least(weights) - misfit(kept, eta) + least(kept);
      expect(predictions[fold]).toBeCloseTo(risks[fold], 7);
    }
    expect(scores[0].mean).toBeCloseTo((2 * added) / sum(weights), 6);
  });

  it('counts events in BIC, and no intercept', async () => {
    const path = await fitPath(X, y, { lambda1: [1e3, 1] });
    const [empty, full] = path.criterion('aic').map((aic, at) => path.criterion('bic')[at] - aic);
    expect(empty).toBe(0);
    expect(full).toBeCloseTo(path.models[1].df * (Math.log(sum(y.event)) - 2), 9);
  });

  it('takes Newton steps on a wide sparse X with start times, as on a dense one', async () => {
    const random = seededRandom(1);
    const wide = range(60, () => range(300, () => (random.uniform() < 0.2 ? random.normal() : 0)));
    const options = { penalty: 'fused-lasso', lambda1: 0.5, lambda2: 0.2 };
    const [dense, sparse] = [await fit(wide, y, options), await fit(compress(wide), y, options)];
    expect([dense.converged, sparse.converged]).toEqual([true, true]);
    expect(distance(dense.coefficients, sparse.coefficients)).toBeLessThan(1e-6);
  });
});

describe('says what is wrong', () => {
  const X = [1, 3, 2, 1, 0, 2].map((value) => [value]);
  const [time, event] = [range(6, (row) => row + 1), range(6, () => 1)];

  it.each([
    [{ event: range(6, () => 0) }, 'no event in y'],
    [{ time: time.with(1, -2) }, 'y.time[1] is -2'],
    [{ start: [0, 0, 3, 0, 0, 0] }, 'y.time[2] is 3, which is not after its start'],
    [{ event: time }, 'y.event[1] is 2'],
    [{ stratum: time }, 'Did you mean "strata"'],
  ])('with %j', (change, message) =>
    expect(fit(X, { time, event, ...change }, { lambda1: 1 })).rejects.toThrow(message),
  );

  it('with a fold that has no event to learn from, or no pair to rank', async () => {
    await expect(crossValidate(X, { time, event: [0, 1, 0, 0, 0, 0] })).rejects.toThrow(
      'no event in y outside fold',
    );
    await expect(
      crossValidate(X, { time, event }, { folds: 6, measure: 'concordance' }),
    ).rejects.toThrow('no such pair');
  });

  it.each([
    ['that orders all events', time, event],
    ['whose rows have no events', [0, 0, 1, 0, 1, 0], [1, 1, 0, 1, 0, 1]],
    ['of the first event alone', [1, 0, 0, 0, 0, 0], event],
  ])('with a column %s, unless it is penalised', async (_, column, event) => {
    const both = X.map((row, at) => [...row, column[at]]);
    const model = await fit(both, { time, event }, { lambda1: 0 });
    expect(model).toMatchObject({
      converged: false,
      warnings: [expect.stringContaining('no finite coefficients')],
    });
    expect((await fit(both, { time, event }, { lambda1: 1e-4 })).converged).toBe(true);
  });
});
