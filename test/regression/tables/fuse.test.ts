import { describe, expect, it } from 'vitest';
import { seededRandom } from '../../../src/core/random.js';
import { crossValidate, dawClusteredLasso, fit, fitPath, loadModel } from '../../../src/index.js';
import { plotCoefficients, plotPath } from '../../../src/plot/index.js';
import { marksOf, placeOf, readAxis } from '../../plot/support.js';
import { LOSS_CASES, violationOf } from '../../support/any-loss.js';
import { range, sum } from '../../support/regression.js';

const small = { y: [1, 1, 2, 2, 5, 5], g: [...'aabbcc'] };
const fitSmall = (table, how, lambda = 0.01, more = {}) =>
  fit(table, { response: 'y', fuse: { g: how }, lambda, ...more });
const levelsOf = (model) => model.encodings[0].levels;
const groupsOf = (model, name = 'g') => model.levelGroups[name].map(({ levels }) => levels);

/** Four fused columns, one of each kind, beside a plain number and a covariate. */
function mixed(name, rows) {
  const { normal } = seededRandom(3);
  const [options, responseOf] = LOSS_CASES[name];
  const draw = (count) => Math.floor(Math.abs(normal()) * 1000) % count;
  const table = range(rows, () => {
    const [all, ordered, map, binned] = [draw(4), draw(3), draw(4), draw(30)];
    const [x, free] = [10 * draw(2), draw(2)];
    const eta = 0.8 * Number(all > 1) - 0.4 * ordered + 0.05 * x + binned / 30;
    const y = responseOf([eta + normal(), normal(), normal() - eta]);
    const weight = [1, 2, 0.5][draw(3)];
    return { all, ordered, map, binned, x, free, y, weight, offset: normal() / 3 };
  });
  const values = table.map(({ y }) => y);
  const [first, second, third] = range(3, (at) => values.map((value) => value[at]));
  const [columns, response, y] = {
    cox: [
      { first, second },
      { time: 'first', event: 'second' },
      { time: first, event: second },
    ],
    responses: [{ first, second, third }, ['first', 'second', 'third'], values],
  }[name] ?? [{ y: values }, 'y', values];
  const column = (key) => table.map((row) => row[key]);
  const names = ['all', 'ordered', 'map', 'binned', 'x', 'free', 'weight'];
  const data = { ...Object.fromEntries(names.map((key) => [key, column(key)])), ...columns };
  const offset = ['poisson', 'gamma', 'tweedie', 'squared', 'shares'].includes(name)
    ? column('offset')
    : undefined;
  return { table, data, y, options: { ...options, response, offset }, weights: column('weight') };
}

const MAP = [
  [0, 1],
  [2, 3],
];
const FUSE = { all: 'all', ordered: 'ordered', map: { edges: MAP }, binned: { bins: [15] } };

/** The documented objective, built by hand. */
function byHand({ table, weights }) {
  const levels = table.map(({ all, ordered, map, binned }) => [
    all,
    4 + ordered,
    7 + map,
    11 + Number(binned >= 15),
  ]);
  const X = table.map(({ x, free }, row) => [
    ...range(13, (at) => +levels[row].includes(at)),
    x,
    free,
  ]);
  const meanOf = (term) => sum(X.map((row, at) => weights[at] * term(row))) / sum(weights);
  const edge = (from, to, factor = 1) => {
    const weight = factor * Math.sqrt(meanOf((row) => row[from] + row[to]));
    return { indices: [from, to], values: [-weight, weight] };
  };
  const rows = [
    ...range(4).flatMap((to) => range(to, (from) => edge(from, to, 2 / 4))),
    ...[4, 5, 7, 9, 11].map((from) => edge(from, from + 1)),
    {
      indices: [13],
      values: [Math.sqrt(meanOf((row) => row[13] ** 2) - meanOf((row) => row[13]) ** 2)],
    },
  ];
  const dense = ({ indices, values }) => range(15, (at) => values[indices.indexOf(at)] ?? 0);
  return { X, structure: { kind: 'matrix', rows: rows.map(dense) } };
}

describe('fuse', () => {
  it('gives one group under a huge lambda', async () => {
    const model = await fitSmall(small, 'all', 1e9);
    expect(model.levelGroups).toEqual({ g: [{ levels: ['a', 'b', 'c'], value: 0 }] });
    expect([model.df, ...model.predict(small)]).toEqual([
      0,
      ...range(6, () => expect.closeTo(8 / 3, 12)),
    ]);
    expect(model.summary()).toMatch(/Dropped out: g\n/);
  });

  // The longer tables have their equal rows pooled.
  it.each(Object.keys(LOSS_CASES))('minimises the documented objective: %s', async (name) => {
    const problem = mixed(name, ['cox', 'huber', 'shares'].includes(name) ? 80 : 1000);
    const { data, y, options, weights } = problem;
    const given = { ...options, fuse: FUSE, covariates: ['free'], weights: 'weight', lambda: 6 };
    const model = await fit(data, given);
    const { X, structure } = byHand(problem);
    const same = {
      ...options,
      weights,
      penalty: 'generalized-lasso',
      structure,
      lambda1: 0,
      lambda2: 6,
    };
    expect(model.converged).toBe(true);
    expect(violationOf({ X, y }, { ...same, intercept: name !== 'cox' }, model)).toBeLessThan(1e-6);
    const rowsIn = ({ levels }) => sum(levels.map((level) => model.encodings[0].fused.rows[level]));
    const own = model.levelGroups.all.filter(
      ({ output }) => output === model.levelGroups.all[0].output,
    );
    expect(own.toSorted((a, b) => rowsIn(b) - rowsIn(a))[0].value).toBe(0);
  });

  it('tunes one lambda, with adaptive weights and a refit too', async () => {
    const { data, options } = mixed('squared', 120);
    const given = { ...options, fuse: FUSE, exclude: ['weight'], gridSize: 4, gridRatio: 0.01 };
    const { models } = await fitPath(data, given);
    // The islands of the map keep their difference.
    expect(models[0].df).toBe(1);
    expect(models[3].df).toBeGreaterThan(5);
    const tuned = await crossValidate(data, { ...given, adaptive: true, relax: true });
    expect(tuned.scores.map(({ lambda1 }) => lambda1)).toEqual([0, 0, 0, 0]);
    expect(groupsOf(tuned.model, 'all')).toEqual([
      ['0', '1'],
      ['2', '3'],
    ]);
    const again = await fit(data, { ...options, ...tuned.model.options, exclude: ['weight'] });
    expect(again.tariff()).toEqual(
      tuned.model.tariff().map((row) => ({
        ...row,
        effect: expect.closeTo(row.effect, 7),
        ...(row.standardError && { standardError: expect.closeTo(row.standardError, 7) }),
      })),
    );
  });

  it('minimises it with ordered levels alone, which form chains', async () => {
    const problem = mixed('squared', 80);
    const { data, y, options, weights } = problem;
    const fuse = { ordered: 'ordered', binned: FUSE.binned };
    const model = await fit(data, {
      ...options,
      predictors: ['ordered', 'binned', 'x'],
      fuse,
      weights,
      lambda: 1,
    });
    const { X, structure } = byHand(problem);
    const own = (row) => [4, 5, 6, 11, 12, 13].map((at) => row[at]);
    const rows = structure.rows.map(own).filter((row) => row.some(Boolean));
    const same = {
      ...options,
      weights,
      penalty: 'generalized-lasso',
      structure: { kind: 'matrix', rows },
      lambda1: 0,
      lambda2: 1,
    };
    expect(model.df).toBeGreaterThan(2);
    expect(violationOf({ X: X.map(own), y }, same, model)).toBeLessThan(1e-6);
  });

  it('draws a path against the level of most rows, though the reference group changes', async () => {
    const table = { y: [0, 0, 0, 5, 5, 6, 6], g: [...'aaabbcc'] };
    const path = await fitPath(table, { response: 'y', fuse: { g: 'all' }, lambda: [5, 0.01] });
    expect(path.models.map(({ coefficients }) => coefficients[0] === 0)).toEqual([false, true]);
    expect((await plotPath(path)).svg).not.toContain('g=a');
  });

  it.each([
    [['B10', 'b9', 'A'], 'ordered', ['A', 'b9', 'B10']],
    [[10, -2, 9.5], 'ordered', ['-2', '9.5', '10']],
    [[10, 2, 1], 'all', ['1', '2', '10']],
    [['S', 'L', 'M'], { order: ['xs', 's', 'm', 'l'] }, ['S', 'M', 'L']],
    [[0, 0, 0, 0, 0, 0, 1.234, 2.71828, 3, 4], { bins: 4 }, ['< 1', '[1, 2)', '>= 2']],
    [[1, 2, 3, 9, 9, 9, 9, 9, 9, 9], { bins: 2 }, ['< 9', '>= 9']],
    [[1, 5, 50], { bins: [0, 5, 10, 20] }, ['< 5', '[5, 20)', '>= 20']],
    [
      ['2020-03-01', '2020-01-05', '2021-01-01', '2022-01-01'],
      { bins: 2 },
      ['< 2021-01-01', '>= 2021-01-01'],
    ],
    [[7, 7, 7], { bins: 3 }, ['any']],
  ])('finds the levels of %j under %j', async (g, how, levels) => {
    const table = { g, y: range(g.length) };
    const model = await fitSmall(table, how);
    const loaded = loadModel(JSON.stringify(model));
    expect(levelsOf(model)).toEqual(levels);
    expect([loaded.toJSON(), loaded.predict(table)]).toEqual([
      model.toJSON(),
      model.predict(table),
    ]);
  });

  it.each([
    [[...'bbdddf'], 'ordered', [...'acz'], [...'bbf'], /neighbour/],
    [[1, 1, 5, 5, 5, 9], 'ordered', [-4, 3, 4, 8, 99], [1, 1, 5, 9, 9], /neighbour/],
    [[...'bbdddf'], { order: [...'abxydf'] }, [...'axy'], [...'bbd'], /neighbour/],
    [[...'bbdddf'], { order: [...'bdf'] }, ['q'], ['d'], /reference group/],
    [[...'bbdddf'], 'all', ['a'], ['d'], /"a"\. It gets the value of the reference group/],
    [[1, 1, 5, 5, 5, 9], { bins: [5, 9] }, [-4, 4.99, 8, 12], [1, 1, 5, 9], /^$/],
  ])('places what %j under %j did not see', async (g, how, unseen, like, warning) => {
    const model = loadModel((await fitSmall({ g, y: [1, 1, 4, 4, 4, 9] }, how)).toJSON());
    const predictions = model.predict({ g: unseen });
    expect([...predictions]).toEqual([...model.predict({ g: like })]);
    expect(predictions.warnings.join()).toMatch(warning);
  });

  it('counts an edge once, and names islands and unknown levels', async () => {
    const plain = await fitSmall(small, { edges: [['a', 'b']] }, 0.5);
    const edges = [
      ['a', 'b'],
      ['g=b', 'A'],
      ['a', 'a'],
      ['c', 'z'],
    ];
    const model = await fitSmall(small, { edges }, 0.5);
    expect(model.coefficients).toEqual(plain.coefficients);
    expect(model.warnings).toEqual([
      expect.stringMatching(/no row has: "z"/),
      expect.stringMatching(/no neighbour.*"c"/),
    ]);
  });

  it('warns that all pairs of hundreds of levels are slow, and refuses thousands', async () => {
    const wide = (count) => ({ y: range(count, () => 1), g: range(count) });
    expect((await fitSmall(wide(401), 'all', 0)).warnings).toEqual([
      expect.stringMatching(/401 levels.*slow/),
    ]);
    await expect(fitSmall(wide(2001), 'all')).rejects.toMatchObject({ code: 'TOO_LARGE' });
  });

  it('takes levels from the rows that count', async () => {
    const table = { y: [...small.y, 9, 9], g: [...small.g, 'd', null] };
    await expect(fitSmall(table, 'all')).rejects.toThrow(/row 7.*missing/);
    const model = await fitSmall(table, 'all', 1, {
      dropMissing: true,
      weights: [1, 1, 1, 1, 1, 1, 0, 1],
    });
    expect([...model.coefficients]).toEqual(
      [...(await fitSmall(small, 'all', 1)).coefficients].map((value) => expect.closeTo(value, 12)),
    );
  });

  it('prints and plots factors under a log link', async () => {
    const table = {
      y: [1, 1, 2, 2, 2, 8],
      g: [...'aabbbc'],
      h: [...'pqpqpq'],
      x: [1, 2, 2, 1, 2, 1],
    };
    const model = await fit(table, {
      response: 'y',
      loss: 'poisson',
      fuse: { g: 'ordered', h: 'all' },
      lambda: 3,
      relax: true,
    });
    expect(model.summary()).toMatch(
      /base +1\.6\n.*\ng +1 +0 +5 +a, b\ng +5 +1\.609 +0\.5 +1 +c\n\nDropped out: h, x\n/s,
    );
    const chart = await plotCoefficients(model);
    expect(chart.svg).toMatch(/factor \(log scale\).*dropped out/s);
    const effectAt = readAxis(chart, 'x', Math.log);
    const factors = marksOf(chart, 'dot')[0].map((dot) => Math.exp(effectAt(placeOf(dot).x)));
    expect(factors).toEqual([expect.closeTo(1, 2), expect.closeTo(5, 2)]);
  });

  it.each([
    [{ fuse: { g: 'sorted' } }, /fuse\["g"\] must be 'all', 'ordered'/],
    [{ fuse: ['g'] }, /fuse must be an object/],
    [{ fuse: { y: 'all' } }, /"y" has another role/],
    [{ fuse: { g: { bins: 2 } } }, /holds text/],
    [{ fuse: { g: { bins: [2, 1] } } }, /rising order/],
    [{ fuse: { g: { order: ['a', 'b'] } } }, /lacks "c"/],
    [{ fuse: { g: { order: [...'abca'] } } }, /"a" twice/],
    [{ fuse: { g: { edges: [[0, 1]] } } }, /No edge joins/],
    [{ lambda: undefined }, /fit needs lambda\./],
    [{ lambda1: 2 }, /one lambda/],
    [{ penalty: 'ridge' }, /ridge penalty cannot be used with fuse/],
    [{ intercept: false }, /intercept/],
    [{ lower: { g: 0 } }, /bound on "g"/],
  ])('refuses %j', (options, message) =>
    expect(fitSmall(small, 'all', 1, options)).rejects.toThrow(message),
  );

  it('is refused by DAW, and named by a penalty that has nothing to fuse', async () => {
    await expect(dawClusteredLasso(small, { response: 'y', fuse: { g: 'all' } })).rejects.toThrow(
      /with fuse/,
    );
    const model = await fit(small, {
      response: 'y',
      penalty: 'fused-lasso',
      lambda1: 1,
      lambda2: 1,
    });
    expect(model.warnings).toEqual([expect.stringMatching(/nothing to fuse.*with fuse/)]);
  });
});
