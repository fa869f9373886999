import { describe, expect, it } from 'vitest';
import { seededRandom } from '../../../src/core/random.js';
import { denoiseSignal, denoiseSignals } from '../../../src/index.js';
import { distance, drawCount, endsOf, series, sum } from '../../support/signal.js';

/** Each sample has its own noise, misses a tenth of its points, and steps by `height` times its noise. */
function simulate(seed, count, length, height) {
  const { normal, uniform } = seededRandom(seed);
  return series(count, (k) =>
    series(length, (i) =>
      uniform() < 0.1 ? NaN : [1, -30, 0.01][k % 3] * (normal() + height * Number(2 * i >= length)),
    ),
  );
}

describe('shared steps', () => {
  it('find a break that is too faint for one sample', async () => {
    const samples = simulate(1, 40, 200, 0.3);
    const { breaks, signals } = await denoiseSignals(samples);
    expect(breaks).toEqual([expect.closeTo(100, -1)]);
    expect(signals.map(endsOf)).toEqual(samples.map(() => [breaks[0], 200]));
    expect(signals[1].noise / 30).toBeCloseTo(1, 0);
    const alone = await Promise.all(samples.map((y) => denoiseSignal(y, { method: 'steps' })));
    expect(alone.filter(({ segments }) => segments.length > 1).length).toBeLessThan(10);
  });

  it('seldom split noise, though the samples have some in common', async () => {
    let split = 0;
    for (let seed = 1; seed <= 40; seed++) {
      const [common, ...own] = simulate(seed, 9, 150, 0);
      const samples = own.map((y, k) =>
        y.map((value, i) => value + (seed % 2) * [-30, 0.01, 1][k % 3] * (common[i] || 0)),
      );
      split += Number((await denoiseSignals(samples)).breaks.length > 0);
    }
    expect(split).toBeLessThanOrEqual(2);
  });

  it('are placed well in a stack too large to search whole', async () => {
    const { normal } = seededRandom(2);
    const samples = series(6, () =>
      series(12_000, (i) => normal() + 2 * Number(i >= 4001 && i < 9000)),
    );
    const { breaks, gap } = await denoiseSignals(samples, { method: 'steps', lambda: 25 });
    expect([breaks, gap]).toEqual([[4001, 9000], undefined]);
  });

  it('take counts, each with its exposure', async () => {
    const random = seededRandom(3);
    const exposure = series(8, (k) => series(200, (i) => 1 + ((i + k) % 9)));
    const samples = exposure.map((sizes) =>
      sizes.map((size, i) => drawCount(random, size * (i < 80 ? 1 : 1.3))),
    );
    const { breaks, signals } = await denoiseSignals(samples, { exposure });
    expect(breaks).toEqual([expect.closeTo(80, -1)]);
    const [count, total] = [samples[5], exposure[5]].map((all) => sum(all.slice(0, breaks[0])));
    expect(signals[5].values[0]).toBeCloseTo(count / total, 12);
  });
});

describe('the group fused lasso', () => {
  it.each([0.3, 3, 12])('meets its optimality conditions at a lambda of %d', async (lambda) => {
    const samples = simulate(4, 4, 120, 1.5);
    const { signals, breaks, objective } = await denoiseSignals(samples, { method: 'tv', lambda });
    expect(Math.log(signals[1].scale / signals[0].scale / 30)).toBeCloseTo(0, 0);
    const fits = signals.map(({ values, scale }) => Array.from(values, (value) => value / scale));
    const excess = fits.map((x, k) =>
      x.map((value, i) => value - samples[k][i] / signals[k].scale || 0),
    );
    let total = sum(excess.flat().map((value) => value ** 2)) / 2;
    for (let i = 1; i <= 120; i++) {
      const dual = excess.map((own) => sum(own.slice(0, i)));
      const step = fits.map((x) => (i < 120 ? x[i] - x[i - 1] : 0));
      const size = Math.hypot(...step);
      expect(size > 0).toBe(breaks.includes(i));
      expect(Math.hypot(...dual)).toBeLessThan(i < 120 ? lambda * (1 + 1e-6) : 1e-9);
      if (size > 0)
        expect(
          distance(
            dual,
            step.map((value) => (lambda * value) / size),
          ),
        ).toBeLessThan(1e-6);
      total += lambda * size;
    }
    expect(objective).toBeCloseTo(total, 8);
  });

  it('is total variation for one sample', async () => {
    const [y] = simulate(5, 1, 200, 2);
    const options = { lambda: 2, groups: y.map((_, i) => Number(i < 50)) };
    const [{ signals }, alone] = [
      await denoiseSignals([y], options),
      await denoiseSignal(y, options),
    ];
    expect(distance(signals[0].values, alone.values)).toBeLessThan(1e-7);
  });

  it('chooses a lambda that shows a faint break as its largest step', async () => {
    const { signals, breaks } = await denoiseSignals(simulate(1, 40, 200, 0.3), { method: 'tv' });
    const sizes = breaks.map((i) =>
      Math.hypot(...signals.map(({ values, noise }) => (values[i] - values[i - 1]) / noise)),
    );
    expect(breaks[sizes.indexOf(Math.max(...sizes))]).toBeCloseTo(100, -1);
  });
});

describe.each(['steps', 'tv'])('shared breaks by %s', (method) => {
  it('leave samples without noise as they are, and count no start of a group', async () => {
    const samples = [series(24, (i) => 2 + Number(i >= 6)), series(24, (i) => (i < 16 ? 7 : 5))];
    const result = await denoiseSignals(samples, {
      method,
      groups: series(24, (i) => Number(i < 12)),
    });
    expect(result).toMatchObject({ breaks: [6, 16], converged: true, warnings: [] });
    result.signals.forEach(({ values }, k) =>
      expect(distance(values, samples[k])).toBeLessThan(1e-12),
    );
    expect(
      (await denoiseSignals([series(9, () => 1), series(9, () => 4)], { method })).breaks,
    ).toEqual([]);
  });

  it('do without a sample that is wholly missing', async () => {
    const { signals, warnings } = await denoiseSignals(
      [
        [1, 1, 5, 5],
        [null, null, null, null],
      ],
      { method },
    );
    expect(signals.map(({ values }) => values[3])).toEqual([5, NaN]);
    expect(warnings).toEqual([expect.stringContaining('samples[1]')]);
  });
});

it.each([
  [[1, 2], {}, /list of signals/],
  [[[1, 2], [1]], {}, /samples\[1\] has 1/],
  [
    [[1, 2]],
    {
      weights: [
        [1, 1],
        [1, 1],
      ],
    },
    /weights has 2 rows/,
  ],
  [[[1, 2]], { method: 'bar' }, /Choose from: steps, tv/],
])('%j with %j is refused', (samples, options, message) =>
  expect(denoiseSignals(samples, options)).rejects.toThrow(message),
);
