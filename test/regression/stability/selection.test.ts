import { describe, expect, it } from 'vitest';
import { seededRandom } from '../../../src/core/random.js';
import { fit, stabilitySelection, useBackend } from '../../../src/index.js';
import { plotStability } from '../../../src/plot/index.js';
import { readJob } from '../../../src/regression/input/job.js';
import { falseBound } from '../../../src/regression/stability/bound.js';
import { readSampling } from '../../../src/regression/stability/options.js';
import { textsOf } from '../../plot/support.js';
import { LOSS_CASES, lossProblem, penaltyCases } from '../../support/any-loss.js';
import { distance, dot, range, sum } from '../../support/regression.js';
import { compress } from '../../support/sparse.js';

function planted(rows, truth, seed) {
  const random = seededRandom(seed);
  const X = range(rows, () => truth.map(() => random.normal()));
  return { X, y: X.map((row) => dot(row, truth) + random.normal()) };
}
const BLOCKS = range(48, (at) => (at >= 8 && at < 16 ? 1 : at >= 30 && at < 36 ? -1 : 0));
const blocks = planted(80, BLOCKS, 1);

async function halvesOf({ X, y }, options) {
  const job = await readJob('', X, y, options, ['halfSamples', 'folds', 'lambda1', 'lambda2']);
  const { halves, halfSamples } = await readSampling(job, options);
  return range(halfSamples, (half) =>
    range(X.length, (row) => Number(halves[(half >> 1) * X.length + row] === half % 2)),
  );
}

describe('stabilitySelection', () => {
  it('counts the zeros and breaks of plain fits to complementary halves', async () => {
    const options = { penalty: 'fused-lasso', lambda1: 10, lambda2: 15 };
    const halves = await halvesOf(blocks, { ...options, halfSamples: 6 });
    expect(halves.map(sum)).toEqual(range(6, () => 40));
    expect(new Set(halves.map(String)).size).toBe(6);
    const fits = [];
    for (const half of halves)
      fits.push(
        (await fit(blocks.X, blocks.y, { ...options, weights: half.map((own) => 2 * own) }))
          .coefficients,
      );
    const share = (holds) => fits.filter(holds).length / 6;
    for (const [X, solver] of [
      [blocks.X, 'auto'],
      [blocks.X, 'fista'],
      [compress(blocks.X), 'auto'],
    ]) {
      const result = await stabilitySelection(X, blocks.y, { ...options, solver, halfSamples: 6 });
      expect([...result.frequencies]).toEqual(range(48, (at) => share((b) => b[at] !== 0)));
      expect([...result.breakFrequencies]).toEqual(
        range(47, (at) => share((b) => b[at] !== b[at + 1])),
      );
    }
  });

  it("has Shah and Samworth's bound", () => {
    const draws = { candidates: 1000, halfSamples: 100 };
    expect(falseBound(30, 0.75, draws)).toBeCloseTo(0.9 / 0.98, 12);
    expect(falseBound(30, 0.9, draws)).toBeCloseTo((0.9 * 0.44) / 1.02, 12);
    // Past a share of 1/√3, only Meinshausen and Bühlmann's holds.
    expect(falseBound(600, 0.9, draws)).toBeCloseTo(360 / 0.8, 9);
  });

  it.each(['lasso', 'fused-lasso'])('keeps to its bound on noise, under %s', async (penalty) => {
    const results = [];
    for (const seed of range(10)) {
      const { X, y } = planted(
        30,
        range(40, () => 0),
        seed,
      );
      results.push(await stabilitySelection(X, y, { penalty, halfSamples: 20, expectedFalse: 2 }));
    }
    for (const { expectedFalse } of results) expect(expectedFalse).toBeLessThanOrEqual(2);
    const total = (size) => sum(results.map(size));
    expect(total(({ meanSelected }) => meanSelected)).toBeGreaterThan(50);
    expect(total(({ selected }) => selected.length)).toBeLessThan(
      total(({ expectedFalse }) => expectedFalse),
    );
  });

  it('finds planted blocks and their edges, on any number of threads', async () => {
    const results = [];
    for (const threads of [1, 2]) {
      await useBackend('wasm', { threads });
      results.push(
        await stabilitySelection(blocks.X, blocks.y, { penalty: 'fused-lasso', halfSamples: 40 }),
      );
    }
    const [{ selected, selectedBreaks, expectedFalse }] = results;
    expect(selected).toEqual(expect.arrayContaining(range(48).filter((at) => BLOCKS[at])));
    expect(selected.length - 14).toBeLessThan(expectedFalse);
    expect(selectedBreaks).toEqual(expect.arrayContaining([7, 15, 29, 35]));
    expect(results[1]).toEqual(results[0]);
    expect((await plotStability(results[0], { breaks: true })).svg).toContain('7 | 8');
  });

  const penalties = Object.entries(penaltyCases(9)).filter(([name]) => !/ridge|local/.test(name));
  it.each(penalties)('chooses lambdas that find strong effects, for %s', async (name, given) => {
    const losses = Object.keys(LOSS_CASES);
    const loss = losses[penalties.findIndex(([other]) => other === name) % losses.length];
    const { X, y, options } = lossProblem(loss, 120, 9, 2);
    const { penalty = name, structure, groups } = given;
    const result = await stabilitySelection(X, y, {
      ...options,
      penalty,
      structure,
      groups,
      halfSamples: 4,
    });
    expect(result).toMatchObject({ converged: true, warnings: [] });
    const { frequencies } = result;
    expect(sum(frequencies.slice(0, 6)) / 6).toBeGreaterThan(sum(frequencies.slice(6, 9)) / 3);
  });

  it('leaves unpenalised and constant columns out of the bound', async () => {
    const X = blocks.X.map((row) => [...row.slice(0, 20), 1]);
    const coefficientWeights = range(21, (at) => Number(at > 0));
    const result = await stabilitySelection(X, blocks.y, {
      lambda1: 60,
      coefficientWeights,
      halfSamples: 8,
      cutoff: 0.7,
    });
    expect(result).toMatchObject({ candidates: 19, meanSelected: sum(result.frequencies) - 1 });
    expect(result.selected).toEqual(
      range(21).filter((at) => at > 0 && result.frequencies[at] >= 0.7),
    );
  });

  it('selects breaks alone where lambda1 is 0', async () => {
    const { X, y } = planted(240, BLOCKS, 2);
    const result = await stabilitySelection(X, y, {
      penalty: 'fused-lasso',
      lambda1: 0,
      halfSamples: 20,
    });
    expect(result.selected).toEqual([]);
    const edges = [7, 15, 29, 35];
    expect(result.selectedBreaks).toEqual(expect.arrayContaining(edges));
    // The fused lasso may cross an edge in two steps.
    for (const at of result.selectedBreaks)
      expect(Math.min(...edges.map((edge) => Math.abs(at - edge)))).toBeLessThanOrEqual(1);
  });

  it('finds clear effects that are most of the columns', async () => {
    const { X, y } = planted(120, [1, 1, 1, 1, 1, 1, 1, 0, 0, 0], 3);
    expect((await stabilitySelection(X, y, { halfSamples: 20 })).selected).toEqual(range(7));
  });

  it("tells which of a factor's levels differ, and judges plain columns among those breaks", async () => {
    const { normal } = seededRandom(2);
    const table = range(360, (row) => {
      const [g, x, noise] = [row % 6, normal(), normal()];
      return { g, x, noise, y: 2 * (g >> 1) + x + normal() / 2 };
    });
    const result = await stabilitySelection(table, {
      response: 'y',
      fuse: { g: 'all' },
      adaptive: true,
      halfSamples: 20,
    });
    const pairs = range(6).flatMap((a) => range(5 - a, (step) => [a, a + step + 1]));
    const apart = range(15).filter((at) => pairs[at][0] >> 1 !== pairs[at][1] >> 1);
    expect(result).toMatchObject({
      selectedBreaks: [...apart, 15],
      selected: [6],
      expectedFalse: result.expectedFalseBreaks,
      lambda: result.lambda2,
    });
    expect((await plotStability(result)).svg).toContain('g=0 | g=2');
  });

  it('plots the most frequent of many pairs by name', async () => {
    const { normal } = seededRandom(3);
    const table = range(240, (row) => ({ g: row % 12, y: 5 * Number(row % 12 === 7) + normal() }));
    const options = { response: 'y', fuse: { g: 'all' }, lambda: 40, halfSamples: 10 };
    const chart = await plotStability(await stabilitySelection(table, options));
    const rows = textsOf(chart, '[aria-label="y-axis tick label"] text');
    expect(rows.slice(0, 11)).toEqual(range(11, () => expect.stringContaining('g=7')));
    expect(rows.slice(20)).toEqual(['and 46 more']);
  });

  it('takes the union over a list, and gives each half its own adaptive weights', async () => {
    const run = (options) => stabilitySelection(blocks.X, blocks.y, { halfSamples: 2, ...options });
    const [strong, weak, both] = [
      await run({ lambda1: 60 }),
      await run({ lambda1: 5 }),
      await run({ lambda1: [60, 5] }),
    ];
    both.frequencies.forEach((own, at) =>
      expect(own).toBeGreaterThanOrEqual(Math.max(strong.frequencies[at], weak.frequencies[at])),
    );
    const adaptive = await run({ lambda1: 20, adaptive: true });
    const fits = [];
    for (const half of await halvesOf(blocks, { halfSamples: 2 }))
      fits.push(
        await fit(blocks.X, blocks.y, {
          lambda1: 10,
          adaptive: true,
          weights: half,
        }),
      );
    const byHand = range(
      48,
      (at) => fits.filter(({ coefficients }) => coefficients[at]).length / 2,
    );
    expect(distance(adaptive.frequencies, byHand)).toBe(0);
  });

  it('keeps groups of rows together, and shares out classes', async () => {
    const groups = range(80, (row) => row >> 2);
    for (const half of await halvesOf(blocks, { halfSamples: 4, folds: { groups } }))
      expect(half).toEqual(groups.map((group) => half[4 * group]));
    const y = range(80, (row) => Number(row < 4));
    for (const half of await halvesOf({ ...blocks, y }, { loss: 'logistic', halfSamples: 8 }))
      expect(sum(half.slice(0, 4))).toBe(2);
  });

  it('warns if given lambdas cannot meet the bound that was asked for', async () => {
    const { warnings } = await stabilitySelection(blocks.X, blocks.y, {
      lambda1: 1,
      expectedFalse: 0.1,
      halfSamples: 4,
    });
    expect(warnings).toEqual([expect.stringMatching(/above expectedFalse/)]);
  });

  it.each([
    [{ penalty: 'ridge' }, /selects nothing/],
    [{ relax: true }, /relax does not apply/],
    [{ cutoff: 0.5 }, /cutoff/],
    [{ halfSamples: 5 }, /even/],
    [{ expectedFalse: 0 }, /expectedFalse/],
    [{ lambda1: 0 }, /nothing to select/],
    [{ folds: 5 }, /folds/],
  ])('refuses %j', async (options, message) => {
    await expect(stabilitySelection(blocks.X, blocks.y, options)).rejects.toThrow(message);
  });
});
