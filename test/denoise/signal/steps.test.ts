import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { seededRandom } from '../../../src/core/random.js';
import { solve } from '../../../src/core/run.js';
import { denoiseSignal } from '../../../src/index.js';
import { partitionAtPrice, partitionWithBreaks } from '../../../src/solvers/signal/partition.js';
import { sum, uniformNoise } from '../../support/signal.js';

const steps = (y, options = {}) => denoiseSignal(y, { method: 'steps', ...options });
const endsOf = ({ segments }) => segments.map(({ end }) => end);
const e = uniformNoise(2003);
const quiet = e.slice(0, 200).map((value) => 0.15 * value);

/** The least error with each number of breaks, from every start of every last segment. */
function leastErrors({ y, weights, groupStarts, minLength }) {
  const best = [[0]];
  for (let end = 1; end <= y.length; end++) {
    const first = groupStarts.findLast((start) => start < end);
    const size = groupStarts.find((start) => start >= end) - first;
    best[end] = [];
    for (let start = first; start <= end - Math.min(minLength, size); start++) {
      const [values, w] = [y.slice(start, end), weights.slice(start, end)];
      const mean = sum(values.map((value, i) => w[i] * value)) / sum(w);
      const error = sum(values.map((value, i) => w[i] * (value - mean) ** 2));
      best[start].forEach((before, count) => {
        const breaks = count + Number(start > first);
        best[end][breaks] = Math.min(best[end][breaks] ?? Infinity, before + error);
      });
    }
  }
  return best[y.length];
}

const inKernels = (problem, work) =>
  solve({}, (run, { workspace }) => {
    const [y, weights] = [workspace.float64(problem.y), workspace.float64(problem.weights)];
    return work({ ...problem, y, weights, groupStarts: Int32Array.from(problem.groupStarts) }, run);
  });

describe('the partition', () => {
  const point = fc.tuple(fc.integer({ min: -9, max: 9 }), fc.constantFrom(1, 1, 0.01, 7));
  const problems = fc
    .record({
      groups: fc.array(fc.array(point, { maxLength: 18, size: 'max' }), {
        minLength: 1,
        maxLength: 3,
      }),
      minLength: fc.integer({ min: 1, max: 5 }),
    })
    .filter(({ groups }) => groups.flat().length > 0)
    .map(({ groups, minLength }) => ({
      y: groups.flat().map(([value]) => value),
      weights: groups.flat().map(([, weight]) => weight),
      groupStarts: [0, ...groups.map((_, at) => groups.slice(0, at + 1).flat().length)],
      minLength,
    }));

  it('is the best at any price, and for any number of breaks', () =>
    fc.assert(
      fc.asyncProperty(problems, fc.constantFrom(0, 0.3, 5, 60), (given, price) =>
        inKernels(given, async (problem, run) => {
          const least = leastErrors(given);
          const { error, breaks } = await partitionAtPrice(problem, price, run);
          const totals = least.map((one, count) => one + price * count);
          expect(error + price * breaks).toBeCloseTo(Math.min(...totals), 8);
          for (const [breaks, error] of least.entries()) {
            const exact = await partitionWithBreaks(problem, breaks, run);
            expect([exact.breaks, exact.error]).toEqual([breaks, expect.closeTo(error, 8)]);
            // As for a problem too large to solve break by break.
            const near = await partitionWithBreaks(problem, breaks, run, 0);
            expect(near.breaks).toBe(breaks);
            expect(near.error - near.excess).toBeLessThan(error + 1e-8);
          }
        }),
      ),
      { seed: 1, numRuns: 80 },
    ));

  it('cuts a ramp evenly, though thousands of starts stay in the running', async () => {
    const ramp = Array.from({ length: 4000 }, (_, index) => index);
    expect(endsOf(await steps(ramp, { breaks: 1 }))).toEqual([2000, 4000]);
  });
});

describe('steps', () => {
  it('keeps a break that gains more than lambda', async () => {
    expect(await steps([0, 0, 3, 3], { lambda: 4.4 })).toMatchObject({
      values: Float64Array.of(0, 0, 3, 3),
      objective: 4.4,
    });
    expect(await steps([0, 0, 3, 3], { lambda: 4.6 })).toMatchObject({
      values: Float64Array.of(1.5, 1.5, 1.5, 1.5),
      objective: 4.5,
    });
  });

  it('judges each group by its own noise', async () => {
    const y = [...quiet, ...e.slice(200, 260).map((value) => -4 + 2.5 * value)];
    const { segments } = await steps(y, { groups: y.map((_, i) => Number(i < 200)) });
    expect(endsOf({ segments })).toEqual([200, 260]);
    expect(Math.abs(segments[0].standardError / (0.15 / Math.sqrt(200)) - 1)).toBeLessThan(0.15);
    expect(Math.abs(segments[1].standardError / (2.5 / Math.sqrt(60)) - 1)).toBeLessThan(0.15);
  });

  it('judges a noisy stretch within a group by its own noise', async () => {
    const y = e.slice(0, 900).map((value, i) => (i >= 403 && i < 650 ? 20 + 4 * value : value));
    expect(endsOf(await steps(y))).toEqual([403, 650, 900]);
  });

  it('takes a pair for outliers where lone ones of its size are common', async () => {
    const y = quiet.map(
      (value, i) => value + 3 * Number(i % 20 === 10) + 2 * Number(i === 64 || i === 65),
    );
    expect(endsOf(await steps(y))).toEqual([200]);
  });

  it('lists an outlier and leaves it out of the level, unless one point may be a segment', async () => {
    const y = quiet.with(100, -20).with(3, NaN);
    const others = y.filter((value) => value > -20);
    expect(await steps(y)).toMatchObject({
      segments: [{ start: 0, end: 200, value: expect.closeTo(sum(others) / 198, 12) }],
      outliers: [100],
    });
    expect(endsOf(await steps(y, { minLength: 1 }))).toEqual([100, 101, 200]);
    expect(endsOf(await steps(y.with(101, -20)))).toEqual([100, 102, 200]);
    expect((await steps(y.with(101, -20), { minLength: 3 })).outliers).toEqual([100, 101]);
  });

  it('keeps the last point of a step, though its neighbour strays', async () => {
    const y = quiet.map((value, i) => value - 2 * Number(i >= 50 && i < 70)).with(68, -0.8);
    expect(endsOf(await steps(y))).toEqual([50, 70, 200]);
  });

  it('allows for correlated noise, in the breaks and in the standard errors', async () => {
    const y = Array.from(
      { length: 2000 },
      (_, i) => 2 * Number(i >= 1000) + sum(e.slice(i, i + 4)) / 4,
    );
    const result = await steps(y);
    expect(endsOf(result)).toEqual([1000, 2000]);
    expect(Math.abs(result.segments[0].standardError * Math.sqrt(1000) - 1)).toBeLessThan(0.15);
    expect((await steps(y, { lambda: result.lambda })).segments).toEqual(result.segments);
  });

  it('finds a short event on a wave, and takes less of the wave for steps', async () => {
    const y = e.map((value, i) => value + 0.6 * Math.sin(i / 40) + 3 * Number(i >= 500 && i < 510));
    const result = await steps(y);
    expect(result.hasWaves).toBe(true);
    expect(endsOf(result)).toEqual(expect.arrayContaining([500, 510]));
    const plain = await steps(y, { lambda: result.lambda });
    expect(result.segments.length).toBeLessThan(plain.segments.length / 2);
  });

  it('splits at most 3% of series of pure noise', async () => {
    const { normal } = seededRandom(1);
    for (const length of [15, 50, 200]) {
      let split = 0;
      for (let trial = 0; trial < 200; trial++) {
        split += Number((await steps(Array.from({ length }, normal))).segments.length > 1);
      }
      expect(split).toBeLessThanOrEqual(6);
    }
  });

  it('finds many breaks in a signal too long to be measured whole', async () => {
    const { normal } = seededRandom(2);
    const y = Float64Array.from(
      { length: 70_000 },
      (_, i) => 12 * (Math.floor(i / 20) % 2) + normal(),
    );
    const found = new Set(endsOf(await steps(y)));
    expect([...found].filter((end) => end % 20 === 0)).toHaveLength(3500);
    expect(found.size).toBeLessThan(3500 * 1.02);
  });

  it('gives the same breaks in any units, and far from 0', async () => {
    const y = quiet.map((value, i) => value + Number(i >= 77));
    for (const change of [(v) => 1e120 * v, (v) => -1e-120 * v, (v) => v + 1e9]) {
      expect(endsOf(await steps(y.map(change), { weights: y.map(() => 50) }))).toEqual([77, 200]);
    }
  });

  it('weighs points, and gives a missing one to the nearest segment', async () => {
    const y = [null, 0, 4, null, null, 9, 9, null];
    const options = { breaks: 1, weights: [null, 3, 1, 1, NaN, 1, 1, 1], groups: [...'aaaaaaab'] };
    const { values, segments } = await steps(y, {
      ...options,
      positions: [0, 1, 2, 7, 8, 9, 10, 0],
    });
    expect([...values.subarray(0, 7)]).toEqual([1, 1, 1, 9, 9, 9, 9]);
    expect(segments[2]).toEqual({
      start: 7,
      end: 8,
      value: expect.closeTo(22 / 6),
      standardError: Infinity,
    });
  });

  it.each([[[5]], [[0.1, 0.1, 0.1, 0.1, 0.1]], [[0, 0, 0, 0, 0, 7, 7, 7, 7, 7, 7, 1, 1]]])(
    'returns %j, which has no noise, as it is',
    async (y) => {
      const { values, segments } = await steps(y);
      expect([[...values], segments.length]).toEqual([y, new Set(y).size]);
    },
  );

  it.each([
    [{ breaks: 2 }, /breaks must be at most 1/],
    [{ breaks: 1, lambda: 1 }, /only one/],
    [{ order: 2 }, /order must be 1/],
    [{ minLength: 0 }, /minLength must be/],
    [{ method: 'tv', minLength: 3 }, /"steps" when minLength/],
  ])('refuses %j', (options, message) =>
    expect(steps([1, 2, 3, 4], options)).rejects.toThrow(message),
  );
});
