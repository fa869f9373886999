import { describe, expect, it } from 'vitest';
import { likelyAfter } from '../../../src/regression/tuning/search/foresee.js';
import { inIntervals } from '../../../src/regression/tuning/search/intervals.js';
import { Lattice } from '../../../src/regression/tuning/search/lattice.js';
import { tooWeak } from '../../../src/regression/tuning/search/overfitting.js';
import { refined } from '../../../src/regression/tuning/search/refine.js';
import { surveyed } from '../../../src/regression/tuning/search/survey.js';
import { range } from '../../support/regression.js';

const lambda = { stride: 1, last: 9, reach: [-9, 27], isLambda: true };
const alpha = { stride: 1, last: 1, reach: [0, 1], isLambda: false };
const placesOf = (proposals) => proposals.map(({ place }) => place);
const rulesOf = (lattice) => ({
  isJagged: false,
  allows: (place) => !tooWeak(lattice, false)(place),
});

/** Each trial is its place, its error or that of each fold, its training error, and how many columns it uses. */
function latticeOf(axes, trials) {
  const lattice = new Lattice(axes);
  lattice.add(
    trials.map(([place, error, trainingError, nonZero = 50]) => {
      const errors = error.length ? error : range(5, () => error);
      const mean = errors.reduce((sum, own) => sum + own) / errors.length;
      return {
        place,
        errors,
        mean,
        trainingError,
        nonZero,
        isDense: nonZero >= 100,
        standardError: 0.5,
        steps: axes.map(() => 1),
      };
    }),
  );
  return lattice;
}

const falling = [
  [[0, 0], 10, 10],
  [[1, 0], 5, 3],
];

describe('what a search leaves out', () => {
  const isLeftOut = (axes, more, place) =>
    tooWeak(latticeOf(axes, [...falling, ...more]), false)(place);
  const overfitted = [[2, 0], 7, 1];

  it('lies beyond an overfitted fit: on its line, or with two lambdas on any', () => {
    expect(isLeftOut([lambda, alpha], [overfitted], [6, 0])).toBe(true);
    expect(isLeftOut([lambda, alpha], [overfitted], [Infinity, 0])).toBe(true);
    expect(isLeftOut([lambda, alpha], [overfitted], [1.5, 0])).toBe(false);
    expect(isLeftOut([lambda, alpha], [overfitted], [6, 1])).toBe(false);
    expect(isLeftOut([lambda, lambda], [overfitted], [6, 1])).toBe(true);
  });

  it("is not on the best trial's line, for what has happened on another", () => {
    const more = [overfitted, [[1, 1], 2, 1.5]];
    expect(isLeftOut([lambda, lambda], more, [6, 1])).toBe(false);
    expect(isLeftOut([lambda, lambda], more, [Infinity, 1])).toBe(true);
    expect(isLeftOut([lambda, lambda], [...more, [[2, 1], 8, 1]], [6, 1])).toBe(true);
  });

  it.each([
    ['an error that still falls', [[[2, 0], 1, 0.01]]],
    ['a rise within the noise', [[[2, 0], 5.2, 2]]],
    ['a fit that is cheap, since it explains little', [[[2, 0], 7, 6]]],
    ['a fit that is cheap, since it has few columns', [[[2, 0], 7, 1, 3]]],
    ['huge errors in two folds of five', [[[2, 0], [4, 1e200, 4, Infinity, 4], 1]]],
    ['a fit that the best lies beyond', [overfitted, [[3, 0], 4, 0.9]]],
  ])('is nothing after %s', (_, more) => {
    expect(isLeftOut([lambda, alpha], more, [6, 0])).toBe(false);
  });

  it('lies beyond a dense fit of several outputs that λ₁ no longer changes, but for λ₁ = 0', () => {
    const skips = (last, place, outputs = 3) =>
      tooWeak(latticeOf([lambda, lambda], [...falling, last]), false, outputs)(place);
    const spent = [[2, 0], 4.98, 2.9, 100];
    expect(skips(spent, [3, 0])).toBe(true);
    for (const place of [
      [1.5, 0],
      [Infinity, 0],
      [3, 1],
    ])
      expect(skips(spent, place)).toBe(false);
    expect(skips(spent, [3, 0], 1)).toBe(false);
    const [sparse, gaining, near] = [
      spent.with(3, 50),
      spent.with(1, 4.9),
      spent.with(0, [1.5, 0]),
    ];
    for (const last of [sparse, gaining, near]) expect(skips(last, [3, 0])).toBe(false);
  });

  it('does not keep it from halving its steps', () => {
    const around = [
      [[5, 1], 4, 3],
      [[6, 1], 3, 2],
      [[7, 1], 4, 1.9],
    ];
    const lattice = latticeOf([lambda, alpha], [...falling, overfitted, ...around]);
    const places = placesOf(refined(lattice, rulesOf(lattice)));
    expect(places).toContainEqual([6.5, 1]);
    expect(places).not.toContainEqual([6, 0]);
  });
});

it('a survey takes one step at a time on a line whose fits have grown costly', () => {
  const lattice = latticeOf([lambda, alpha], falling);
  const places = placesOf(surveyed(lattice, rulesOf(lattice)));
  expect(places.filter(([, line]) => line === 0)).toEqual([[2, 0]]);
  expect(places.filter(([, line]) => line === 1)).toHaveLength(3);
});

describe('a gap between two trials', () => {
  const beside = (error, trainingError) =>
    latticeOf(
      [lambda],
      [
        [[0], 10, 10],
        [[8], 10.1, 10],
        [[16], error, trainingError],
      ],
    );

  it.each([
    ['the training error falls far', 14, 5, [[12]]],
    ['the error leaps', 1e30, 10, [[12]]],
    ['the training error hardly falls', 14, 9.9, []],
    ['the error is level all around', 10.1, 5, []],
  ])('is split or not, where %s', (_, error, trainingError, places) => {
    expect(placesOf(inIntervals(beside(error, trainingError), false))).toEqual(places);
  });

  it('is foreseen while it waits', () => {
    const lattice = beside(14, 5);
    expect(likelyAfter(lattice, [], rulesOf(lattice))).toContainEqual([12]);
  });
});
