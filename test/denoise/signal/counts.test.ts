import { describe, expect, it } from 'vitest';
import { seededRandom } from '../../../src/core/random.js';
import { denoiseSignal } from '../../../src/index.js';
import {
  DEVIANCES,
  drawCount,
  drawExponential,
  endsOf,
  largest,
  series,
  sum,
} from '../../support/signal.js';

const steps = (y, options = {}) => denoiseSignal(y, { method: 'steps', ...options });
const near = (ends) => ends.map((end) => expect.closeTo(end, -1));

/** Of 20 series, how many come back with so many segments. */
async function countRight(length, draw, segments, options = {}) {
  let right = 0;
  for (let seed = 1; seed <= 20; seed++) {
    const random = seededRandom(seed);
    const result = await steps(
      series(length, (i) => draw(random, i)),
      options,
    );
    right += Number(result.segments.length === segments);
  }
  return right;
}

describe('steps on counts', () => {
  it('keeps a break that gains more log likelihood than lambda', async () => {
    const gain = 8 * Math.LN2;
    const [kept, dropped] = [gain - 0.01, gain + 0.01].map((lambda) =>
      steps([0, 0, 4, 4], { loss: 'poisson', lambda }),
    );
    expect(await kept).toMatchObject({ values: Float64Array.of(0, 0, 4, 4), gap: 0 });
    expect(await dropped).toMatchObject({
      values: Float64Array.of(2, 2, 2, 2),
      objective: expect.closeTo(gain, 12),
    });
  });

  it('gives rates, and takes no change of exposure for one of rate', async () => {
    const random = seededRandom(1);
    const exposure = series(300, (i) => (i < 100 ? 200 : 3000));
    const y = exposure.map((size, i) => drawCount(random, size * (i < 200 ? 0.01 : 0.015)));
    const result = await steps(y, { exposure });
    expect([result.loss, endsOf(result)]).toEqual(['poisson', near([200, 300])]);
    const [{ end, value, standardError }] = result.segments;
    const [count, total] = [y, exposure].map((all) => sum(all.slice(0, end)));
    expect(value).toBeCloseTo(count / total, 12);
    expect((standardError * total) / Math.sqrt(count)).toBeCloseTo(1, 0);
  });

  it('takes successes out of trials, or their shares with the trials as weights', async () => {
    const [y, trials] = [
      [1, 0, 2, 18, 9, 10],
      [10, 5, 10, 20, 10, 10],
    ];
    const expected = [3, 3, 3, 0, 0, 0].map((count) =>
      expect.closeTo(count ? 3 / 25 : 37 / 40, 12),
    );
    const shares = y.map((count, i) => count / trials[i]);
    expect([...(await steps(y, { loss: 'logistic', exposure: trials })).values]).toEqual(expected);
    expect([...(await steps(shares, { loss: 'logistic', weights: trials })).values]).toEqual(
      expected,
    );
  });

  const varied = (random, mean) =>
    drawCount(random, (mean * (drawExponential(random) + drawExponential(random))) / 2);
  it.each([
    ['flat Poisson counts', 1, (random) => drawCount(random, 3)],
    ['their steps', 4, (random, i) => drawCount(random, [2, 5, 1, 3][Math.floor(i / 100)])],
    ['flat negative binomial counts', 1, (random) => varied(random, 20)],
    ['their steps', 3, (random, i) => varied(random, i < 100 ? 5 : i < 250 ? 80 : 20)],
    ['crowded steps', 80, (random, i) => drawCount(random, i % 10 < 5 ? 4 : 60)],
    ['many steps', 20, (random, i) => drawCount(random, i % 40 < 20 ? 5 : 30)],
  ])('finds the segments of %s: %i', async (_, segments, draw) => {
    expect(await countRight(400, draw, segments, { loss: 'poisson' })).toBeGreaterThanOrEqual(17);
  });

  it('allows for a dispersion that grows with the level, in a signal too long to be measured whole', async () => {
    const random = seededRandom(1);
    const y = series(70_000, (i) => varied(random, i < 40_003 ? 1 : i < 50_000 ? 40 : 2));
    const groups = series(y.length, (i) => Number(i >= 45_001));
    const result = await steps(y, { loss: 'poisson', groups });
    expect(endsOf(result)).toEqual(near([40_003, 45_001, 50_000, 70_000]));
  });

  it('measures the dispersion, and lists a count that is far beyond it', async () => {
    const random = seededRandom(2);
    const y = series(1000, () => 4 * drawCount(random, 5));
    const result = await steps(y.with(70, 900), { loss: 'poisson' });
    expect(result).toMatchObject({
      outliers: [70],
      segments: [{ value: expect.closeTo((sum(y) - y[70]) / 999, 9) }],
    });
    expect(result.dispersion).toBeCloseTo(4, 0);
  });
});

describe('with no loss given', () => {
  it('rare events have their mean as the level', async () => {
    const y = seededRandom(1).shuffle(series(400, (i) => Number(i < 22)));
    expect(await steps(y)).toMatchObject({
      segments: [{ value: expect.closeTo(0.055, 12) }],
      outliers: [],
      warnings: [expect.stringContaining('"logistic" was used')],
    });
    expect(await steps(y, { loss: 'squared' })).toMatchObject({ outliers: [], warnings: [] });
  });

  it.each([
    [
      'bursts that stop',
      120,
      2,
      (random, i) => (i < 60 && random.uniform() < 0.5 ? 300 + 10 * random.normal() : 0),
    ],
    ['rain', 1000, 1, (random) => (random.uniform() < 0.3 ? 5 * drawExponential(random) : 0)],
    ['waiting times', 500, 2, (random, i) => drawExponential(random) * (i < 200 ? 1 : 4)],
  ])('%s are cut soundly', async (_, length, segments, draw) => {
    expect(await countRight(length, draw, segments)).toBeGreaterThanOrEqual(18);
  });

  it('a warning names the loss where none can be taken, and ordinary steps get none', async () => {
    const random = seededRandom(3);
    const amounts = series(500, () => drawExponential(random));
    for (const [y, options] of [[amounts.map((value) => value - 1)], [amounts, { lambda: 5 }]]) {
      const { loss, warnings } = await steps(y, options);
      expect([loss, warnings]).toEqual([undefined, [expect.stringMatching(/skewed.*"poisson"/)]]);
    }
    const gains = series(500, (i) => 9 * Number(i % 25 < 5) + random.normal());
    for (const y of [gains, series(60, (i) => Number(i > 30))])
      expect((await steps(y)).warnings).toEqual([]);
  });
});

describe('tv on counts', () => {
  const LINKS = { poisson: Math.log, logistic: (rate) => Math.log(rate / (1 - rate)) };
  const differences = (x) => x.slice(1).map((value, i) => value - x[i]);
  const runningSums = (x) => x.map((_, i) => sum(x.slice(0, i + 1)));

  it.each([
    ['poisson', 1],
    ['poisson', 2],
    ['logistic', 1],
    ['logistic', 2],
  ])('meets the optimality conditions: %s, order %i', async (loss, order) => {
    const [random, lambda] = [seededRandom(order), 3];
    const exposure = series(80, (i) => 5 + (i % 7));
    const y = exposure.map((size, i) =>
      i % 11 === 5 ? null : Math.min(size, drawCount(random, size * (i < 40 ? 0.1 : 0.6))),
    );
    const { values, objective } = await denoiseSignal(y, { loss, exposure, order, lambda });
    let duals = y.map((count, i) => (count === null ? 0 : exposure[i] * values[i] - count));
    let terms = Array.from(values, LINKS[loss]);
    for (let k = 0; k < order; k++) [duals, terms] = [runningSums(duals), differences(terms)];
    expect(largest(duals.slice(-order))).toBeLessThan(1e-4);
    expect(largest(duals)).toBeLessThan(lambda + 1e-4);
    const penalty = lambda * sum(terms.map(Math.abs));
    expect(sum(terms.map((term, i) => term * duals[i])) * (-1) ** (order + 1)).toBeCloseTo(
      penalty,
      4,
    );
    const deviance = sum(
      y.map((count, i) =>
        count === null ? 0 : exposure[i] * DEVIANCES[loss](count / exposure[i], values[i]),
      ),
    );
    expect(objective).toBeCloseTo(deviance / 2 + penalty, 6);
  });

  it.each([
    ['line', 'bic', 0.02],
    ['line', 'sure', 0.1],
    ['map', 'bic', 0.02, { kind: 'grid', shape: [30, 30] }],
  ])(
    'gives rare events on a %s no segments of their own, by %s',
    async (_, criterion, error, structure) => {
      const y = seededRandom(5).shuffle(series(900, (i) => Number(i < 18)));
      const { values } = await denoiseSignal(y, { loss: 'poisson', criterion, structure });
      expect(largest(values.map((rate) => rate - 0.02))).toBeLessThan(error);
    },
  );

  it.each([1, 6])('chooses a lambda near the best, at a dispersion of %i', async (dispersion) => {
    const random = seededRandom(4);
    const truth = series(600, (i) => [6, 18, 3, 12][Math.floor(i / 150)]);
    const y = truth.map((rate) => dispersion * drawCount(random, rate / dispersion));
    const errorAt = async (lambda) => {
      const { values } = await denoiseSignal(y, { loss: 'poisson', lambda });
      return sum(truth.map((rate, i) => DEVIANCES.poisson(rate, values[i])));
    };
    const errors = await Promise.all(series(10, (step) => errorAt(2 ** step)));
    expect(await errorAt(undefined)).toBeLessThan(1.5 * Math.min(...errors));
  });
});

it.each([
  [[1, -1], { loss: 'poisson' }, /y\[1\] is -1/],
  [[1, 2], { loss: 'logistic' }, /y\[1\] is 2.*share from 0 to 1/],
  [[1, 2], { exposure: [1, 0] }, /exposure\[1\] is 0/],
  [[1, 2], { exposure: [1, null] }, /exposure\[1\] is missing/],
  [[1, 2], { exposure: [1] }, /exposure has 1/],
  [[1, 2], { exposure: [1, 1], loss: 'squared' }, /when exposure is given/],
  [[1, 2], { loss: 'poisson', method: 'bar' }, /"steps" or "tv"/],
  [[1, 2], { loss: 'gamma' }, /Choose from: squared, poisson/],
])('%j with %j is refused', (y, options, message) =>
  expect(denoiseSignal(y, options)).rejects.toThrow(message),
);
