import { inspect } from 'node:util';
import { describe, expect, it } from 'vitest';
import { crossValidate, fit, loadModel } from '../../../src/index.js';

const exact = { lambda1: 0, standardize: false };
const closeTo = (values, digits = 6) =>
  Array.from(values, (value) => expect.closeTo(value, digits));
const reopened = (model) => loadModel(JSON.stringify(model));

describe('a response of several labels', () => {
  // With one 0/1 predictor, each level is predicted by its own shares.
  const x = [0, 0, 0, 0, 1, 1, 1, 1, 1];
  const pattern = [0, 0, 1, 2, 0, 1, 2, 2, 2];
  const small = { lambda1: 1e-8, standardize: false };

  it.each([
    [['ant', 'bee', 'cat'], {}],
    [[2, 7, 10], { categorical: ['y'] }],
    [['1', '2', '3+'], { categorical: ['y'] }],
    [[2, 7, 10], { loss: 'multinomial' }],
  ])('%j with %j is multinomial', async (labels, options) => {
    const table = { x, y: pattern.map((place) => labels[place]) };
    const model = reopened(await fit(table, { response: 'y', ...small, ...options }));
    expect(model.toJSON()).toMatchObject({ version: 3, classes: labels.map(String) });
    expect([...model.predict({ x: [0, 1] })]).toEqual(closeTo([0.5, 0.25, 0.25, 0.2, 0.2, 0.6]));
    expect([...model.classify({ x: [0, null, 1] })]).toEqual([labels[0], null, labels[2]]);
    const logLikelihood = Math.log(0.5 ** 2 * 0.25 ** 2 * 0.2 ** 2 * 0.6 ** 3);
    const expected = {
      misclassification: expect.closeTo(4 / 9),
      deviance: expect.closeTo((-2 * logLikelihood) / 9, 6),
      confusion: [
        [2, 0, 1],
        [1, 0, 1],
        [1, 0, 3],
      ],
    };
    expect(model.evaluate(table)).toMatchObject(expected);
    expect(
      model.evaluate(
        x.map((value) => [value]),
        table.y,
      ),
    ).toMatchObject(expected);
  });

  it('has no class that only a dropped row had, and places held-out rows among the rest', async () => {
    const y = [...pattern, ...pattern].map((place) => 'bcd'[place]);
    const table = { x: [null, ...x, ...x], y: ['a', ...y] };
    const tuned = await crossValidate(table, {
      response: 'y',
      dropMissing: true,
      lambda1: 1,
      folds: 2,
    });
    expect(tuned.classes).toEqual([...'bcd']);
    expect([...tuned.observed]).toEqual([...pattern, ...pattern]);
    expect(tuned.predictions).toHaveLength(3 * 18);
  });

  it.each([
    [
      { loss: 'logistic' },
      /logistic loss needs numbers or two labels, but this has 3.*multinomial/,
    ],
    [{ loss: 'squared', categorical: ['y'] }, /squared loss needs/],
    [{ positive: 'a' }, /positive needs two labels/],
    [{ loss: 'cox' }, /time, event/],
  ])('refuses %j', async (options, message) => {
    const table = { x, y: pattern.map((place) => 'abc'[place]) };
    await expect(fit(table, { response: 'y', ...small, ...options })).rejects.toThrow(message);
  });
});

describe('a survival response', () => {
  const events = [1, 0, 1, 1, 1, 0, 1, 1, 0, 1];
  const columns = {
    days: [2, 3, 3, 5, 5, 7, 8, 9, 11, 12],
    dose: [3, 1, 0, 2, 4, 2, 0, 1, 0, 1],
    site: [...'ababababab'],
  };
  const response = { time: 'days', event: 'status', strata: 'site' };
  const coded = (labels) => ({
    ...columns,
    status: events.map((event, row) => labels[event ? 0 : 1 + (row % (labels.length - 1))]),
  });
  // survival::coxph(Surv(days, status) ~ dose + strata(site)), with its concordance and survfit.
  const [slope, concordance, curves] = [
    0.3438031,
    0.6785714,
    [1, 0.5576507, 0.2754985, 1, 0.7463527, 0.0899943],
  ];

  it.each([
    [[1, 0], {}, []],
    [[true, false], {}, []],
    [[2, 1], {}, [/2 was taken for an event/]],
    [[1, 2], { positive: 1 }, []],
    [['1:DECEASED', '0:LIVING'], {}, []],
    [['Dead', 'alive'], {}, []],
    [['relapse', 'lost', 'well'], { positive: 'relapse' }, []],
  ])('reads the events of %j with %j', async (labels, options, warnings) => {
    const table = coded(labels);
    const model = reopened(await fit(table, { response, ...exact, ...options }));
    expect([...model.coefficients]).toEqual(closeTo([slope]));
    expect(model.warnings).toEqual(warnings.map((text) => expect.stringMatching(text)));
    expect(model.evaluate(table).concordance).toBeCloseTo(concordance, 6);
  });

  it("gives each row its stratum's curve", async () => {
    const model = reopened(await fit(coded([1, 0]), { response, ...exact }));
    const times = [1, 5, 99];
    const predicted = model.survival({ dose: [1, 2, 2], site: ['A', 'b', 'c'] }, times);
    expect([...predicted]).toEqual([...closeTo(curves), NaN, NaN, NaN]);
    expect(predicted.warnings).toEqual([expect.stringMatching(/stratum not seen.*"c"/)]);
    expect([...model.survival([[1], [2]], times, { strata: ['a', 'b'] })]).toEqual(closeTo(curves));
    expect(() => model.survival([[1]], times)).toThrow(/has the strata "a", "b"/);
    expect(inspect(model)).toMatch(/event where status is "1", in 2 strata of site.*hazard ratio/s);
    const y = { time: columns.days, event: events, strata: columns.site };
    expect(
      model.evaluate(
        columns.dose.map((dose) => [dose]),
        y,
      ).concordance,
    ).toBeCloseTo(concordance, 6);
  });

  it('warns where a 1 may mean censored', async () => {
    const table = { ...columns, CNSR: events };
    const { warnings } = await fit(table, { response: { ...response, event: 'CNSR' }, ...exact });
    expect(warnings).toEqual([expect.stringMatching(/"CNSR", 1 was taken for an event/)]);
  });

  it.each([
    [coded([2, 0, 1]), {}, /not clear which of "0", "1", "2" is the event/],
    [coded(['A', 'B']), {}, /not clear which/],
    [coded([0, 0]), {}, /no event/i],
    [{ ...coded([1, 0]), days: columns.days.with(4, -1) }, {}, /row 4.*"days".*never negative/],
    [
      { ...coded([1, 0]), from: columns.dose },
      { start: 'from' },
      /row 0.*not after the start of 3/,
    ],
    [coded([1, 0]), { event: undefined }, /response.event/],
    [coded([1, 0]), { stratum: 'site' }, /strata/],
  ])('is refused with its fault %#', async (table, roles, message) => {
    await expect(fit(table, { response: { ...response, ...roles }, ...exact })).rejects.toThrow(
      message,
    );
  });

  it('is refused when saved with a damaged hazard', async () => {
    const saved = (await fit(coded([1, 0]), { response, ...exact })).toJSON();
    const [first, second] = saved.baseline;
    for (const baseline of [undefined, [], [first, first], [first, { ...second, logHazards: [0] }]])
      expect(() => loadModel({ ...saved, baseline })).toThrow(/damaged: baseline/);
  });
});

it('fits a list of responses, and scores each', async () => {
  const table = { x: [0, 0, 1, 1], up: [0, 2, 4, 6], down: [5, 5, 2, 2] };
  const model = reopened(await fit(table, { response: ['up', 'down'], ...exact }));
  expect([...model.coefficients, ...model.intercepts]).toEqual(closeTo([4, -3, 1, 5]));
  expect([...model.predict({ x: [1, null] })]).toEqual([...closeTo([5, 2]), NaN, NaN]);
  expect(model.evaluate(table)).toMatchObject({ rmseByResponse: closeTo([1, 0]), scored: 4 });
  const X = [[0], [1]];
  expect(
    model.evaluate(X, [
      [1, 5],
      [5, 4],
    ]).rmseByResponse,
  ).toEqual(closeTo([0, Math.SQRT2]));
  expect(() => model.evaluate(X, [[1, 5, 5, 4]])).toThrow(/needs 2 values/);
  expect(() => loadModel({ ...model.toJSON(), intercepts: [1, 2, 3] })).toThrow(/damaged/);
});

it('takes two shares for shares and not for labels, and scores them by their trials', async () => {
  const table = { x: [0, 1], y: ['25%', '75%'], trials: [4, 12] };
  const model = await fit(table, { response: 'y', loss: 'logistic', weights: 'trials', ...exact });
  expect([...model.predict(table)]).toEqual(closeTo([0.25, 0.75]));
  expect(model.evaluate(table, { weights: 'trials' })).toMatchObject({
    deviance: expect.closeTo(0, 9),
    confusion: [
      [3, 3],
      [1, 9],
    ],
  });
});

it('takes two such numbers for labels if they have no trials, and says so', async () => {
  const table = { x: [0, 0, 1, 1], y: [0.2, 0.8, 0.8, 0.8] };
  const model = await fit(table, { response: 'y', loss: 'logistic', lambda1: 100 });
  expect([model.classes, model.predict(table)[0]]).toEqual([['0.2', '0.8'], expect.closeTo(0.75)]);
  expect(model.warnings).toEqual([expect.stringMatching(/two labels.*give their trials/)]);
});

// The mean, 2, predicts 1 and 3.
it.each([
  [{ loss: 'poisson' }, Math.log(1 / 2) + 3 * Math.log(3 / 2)],
  [{ loss: 'gamma' }, -Math.log(3 / 4)],
  [{ loss: 'tweedie', power: 1.5 }, 8 * Math.SQRT2 - 4 * (1 + Math.sqrt(3))],
  [{ loss: 'huber', threshold: 2 }, 1],
])('scores %j by its own deviance, beside the RMSE', async (options, deviance) => {
  const table = { x: [0, 0, 1, 1], y: [1, 3, 1, 3] };
  const model = reopened(await fit(table, { response: 'y', lambda1: 1, ...options }));
  expect(model.evaluate(table)).toMatchObject({
    deviance: expect.closeTo(deviance, 6),
    rmse: expect.closeTo(1, 6),
  });
});

it('makes a category a group, joins columns by name, and frees a covariate', async () => {
  const table = {
    a: [1, 0, 2, 5, 3, 1],
    site: [...'xyzxyz'],
    b: [0, 1, 1, 3, 0, 2],
    age: [1, 2, 3, 4, 5, 6],
    y: [2, 4, 6, 8, 10, 12],
  };
  const options = {
    response: 'y',
    penalty: 'group-lasso',
    lambda1: 0,
    lambda2: 100,
    covariates: ['age'],
  };
  const model = await fit(table, { ...options, groups: { a: 'pair', b: 'pair' } });
  expect(reopened(model).options.groups).toEqual(['pair', 'site', 'site', 'site', 'pair', 'age']);
  expect([...model.coefficients]).toEqual([0, 0, 0, 0, 0, expect.closeTo(2, 8)]);
  await expect(fit(table, { ...options, groups: { a: 'age' } })).rejects.toThrow(
    /both a covariate/,
  );
});
