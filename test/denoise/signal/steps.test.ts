import { describe, expect, it } from 'vitest';
import { seededRandom } from '../../../src/core/random.js';
import { denoiseSignal } from '../../../src/index.js';
import { endsOf, sum, uniformNoise } from '../../support/signal.js';

const steps = (y, options = {}) => denoiseSignal(y, { method: 'steps', ...options });
const e = uniformNoise(2003);
const quiet = e.slice(0, 200).map((value) => 0.15 * value);

describe('steps', () => {
  it('cuts a ramp evenly, though thousands of starts stay in the running', async () => {
    const ramp = Array.from({ length: 4000 }, (_, index) => index);
    expect(endsOf(await steps(ramp, { breaks: 1 }))).toEqual([2000, 4000]);
  });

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

  it('keeps sharp events among waves, however few they are', async () => {
    const { normal } = seededRandom(4);
    let wave = 0;
    const noise = Array.from(
      { length: 3000 },
      () => normal() + (wave = 0.9 * wave + 0.2 * normal()),
    );
    const y = noise.map((value, i) => value - 2.4 * Number(i >= 900 && i < 945));
    const [flat, found] = [await steps(noise), await steps(y)];
    expect([endsOf(flat), found.hasWaves]).toEqual([[3000], true]);
    expect(endsOf(found)).toEqual([900, 945, 3000].map((end) => expect.closeTo(end, -1)));
  });

  it.each([0.8, 0.9])(
    'seldom splits noise whose neighbours have a correlation of %d',
    async (memory) => {
      const { normal } = seededRandom(6);
      let [split, noise] = [0, 0];
      for (let trial = 0; trial < 10; trial++) {
        const y = Array.from({ length: 800 }, () => (noise = memory * noise + normal()));
        split += Number((await steps(y)).segments.length > 1);
      }
      expect(split).toBeLessThanOrEqual(2);
    },
  );

  it('takes no wave from many steps of random heights', async () => {
    const { normal } = seededRandom(7);
    const levels = Array.from({ length: 120 }, () => 2 * normal());
    const result = await steps(
      Array.from({ length: 6000 }, (_, i) => levels[Math.floor(i / 50)] + normal()),
    );
    expect(result.hasWaves).toBe(false);
    expect(result.segments.length).toBeGreaterThan(95);
  });

  it('cuts a random walk into a few levels, and a staircase at every stair', async () => {
    const { normal } = seededRandom(5);
    let level = 0;
    const y = Array.from({ length: 600 }, () => (level += normal()));
    const walk = await steps(y);
    const asWhiteNoise = await steps(y, { lambda: (walk.noise ** 2 * (Math.log(600) + 6.25)) / 2 });
    expect(walk.segments.length).toBeLessThan(asWhiteNoise.segments.length / 4);
    const stairs = await steps(
      Array.from({ length: 600 }, (_, i) => 6 * Math.floor(i / 30) + normal()),
    );
    expect(endsOf(stairs)).toEqual(Array.from({ length: 20 }, (_, stair) => 30 * (stair + 1)));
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
