import { describe, expect, it } from 'vitest';
import { fit, loadModel } from '../../../src/index.js';
import { range } from '../../support/regression.js';

const closeTo = (values) => values.map((value) => expect.closeTo(value, 8));
const exact = { response: 'y', lambda1: 0 };
/** A table in which the column under test stands beside a plain predictor. */
const beside = (cells, name = 'it') => ({
  [name]: cells,
  x: cells.map((_, row) => Math.sin(row)),
  y: cells.map((_, row) => row),
});
const repeat = (cells, times) => range(times, () => cells).flat();

describe('categories', () => {
  const table = { g: ['a', 'a', 'b', 'b'], y: [1, 1, 5, 5] };
  const fitted = () => fit(table, { response: 'y', lambda1: 1, standardize: false });

  it('become a column for each level, and are saved in version 2', async () => {
    const saved = (await fitted()).toJSON();
    expect(saved).toMatchObject({ version: 2, featureNames: ['g=a', 'g=b'] });
    expect([...loadModel(saved).predict({ G: ['b', 'A'] })]).toEqual(closeTo([4.5, 1.5]));
    expect(() => loadModel({ ...saved, featureNames: ['g=b', 'g=a'] })).toThrow(/encodings\[0\]/);
  });

  it('warn of a level not seen in training', async () => {
    const model = await fitted();
    const predictions = model.predict([{ g: 'c' }, { g: 'a' }, { g: null }]);
    expect([...predictions]).toEqual([model.intercept, expect.closeTo(1.5, 8), NaN]);
    expect(predictions.warnings[0]).toMatch(/"g" has a level not seen in training, in 1 row: "c"/);
  });

  it.each([
    [['No', 'yes', 'no ', 'YES', 'yes', 'No'], ['No', 'yes'], /"No" = "no"/],
    [
      ['AA', 'Aa', 'aa', 'AA', 'Aa', 'aa'],
      ['aa', 'Aa', 'AA'],
    ],
    [repeat(['18-24', '65+'], 2), ['18-24', '65+']],
    [repeat(['__proto__', 'constructor', '01'], 2), ['__proto__', '01', 'constructor']],
    [repeat(['true', 'false', 'maybe'], 2), ['false', 'maybe', 'true'], /category/],
    [repeat(['1', '2', '3+'], 10), ['1', '2', '3+'], /category/],
  ])('have the levels of %j', async (cells, levels, warning = /^$/) => {
    const model = await fit(beside(cells), { response: 'y', lambda1: 1 });
    expect(model.encodings).toEqual([{ name: 'it', kind: 'category', levels }]);
    expect(model.warnings.join()).toMatch(warning);
  });

  it('are made of numbers on request, without the levels of rows left out', async () => {
    const table = { code: [1, 1, 2, 2, 3], y: [1, 1, 5, 5, null] };
    const model = await fit(table, { ...exact, categorical: ['code'], dropMissing: true });
    expect(model.featureNames).toEqual(['code=1', 'code=2']);
    expect([...model.predict({ code: ['2.0', 1] })]).toEqual(closeTo([5, 1]));
  });
});

describe('columns that predict nothing', () => {
  it.each([
    [['Ann', 'Bo', 'Cy', 'Di'], /names of rows or free text, such as "Ann"/],
    [range(30, (row) => `remark ${Math.min(row, 20)}`), /free text/],
    [range(30, (row) => (row % 3 ? `${1000 + row}` : `PC ${row}`)), /free text/],
    [range(4, (row) => ({ row })), /free text/],
    [[null, '', 'NA', undefined], /is empty/],
  ])('are left out: %#', async (cells, warning) => {
    expect(await fit(beside(cells), exact)).toMatchObject({
      featureNames: ['x'],
      warnings: [expect.stringMatching(warning)],
    });
  });

  it.each([
    ['customer_id', [7, 3, 9, 4], 1],
    ['PassengerId', [7, 3, 9, 4], 1],
    ['CUSTOMERID', [7, 3, 9, 4], 1],
    ['Order No.', [7, 3, 9, 4], 1],
    ['id', range(4, (row) => 2n ** 60n + BigInt(row)), 1],
    ['store_id', [7, 3, 7, 4], 0],
    ['index', [7.5, 3, 9, 4], 0],
    ['amount_paid', [7, 3, 9, 4], 0],
    ['width', [7, 3, 9, 4], 0],
  ])('get a warning if they look like an ID: %s', async (name, cells, count) => {
    const { warnings } = await fit(beside(cells, name), { response: 'y', lambda1: 1 });
    expect(warnings.filter((text) => text.includes('looks like an ID'))).toHaveLength(count);
  });
});

describe('numbers as people write them', () => {
  it.each([
    [['$4', '$5', '$9'], [4, 5, 9], 1],
    [['10%', '25%', '40%'], [0.1, 0.25, 0.4], 1],
    [['(3)', '2', '7'], [-3, 2, 7], 1],
    [['1970-01-02', '1970-01-05', '1970-02-01'], [1, 4, 31], 2],
  ])('%j', async (x, y, version) => {
    const model = loadModel(JSON.stringify(await fit({ x, y }, exact)));
    expect([model.coefficients[0], model.intercept]).toEqual(closeTo([1, 0]));
    expect([...model.predict({ x })]).toEqual(closeTo(y));
    expect(model.toJSON().version).toBe(version);
  });

  it('must be written at prediction as they were in training', async () => {
    const shares = await fit({ x: ['10%', '25%'], y: [1, 2] }, exact);
    expect(shares.predict({ x: [10] }).warnings[0]).toMatch(/plain numbers, but was in %/);
    expect(() => shares.predict({ x: ['2020-01-31'] })).toThrow(/a date, where a number/);
    const table = { x: ['01/02/1970', '01/03/1970'], y: [31, 59] };
    await expect(fit(table, exact)).rejects.toThrow(/ambiguous/);
    const dated = await fit(table, { ...exact, dateOrder: 'dmy' });
    expect(dated.predict({ x: ['02/01/1970'] }, { dateOrder: 'dmy' })[0]).toBeCloseTo(1, 8);
    expect(() => dated.predict({ x: [5] })).toThrow(/a number, where a date/);
  });

  it('are reported all at once where they are bad', async () => {
    const table = {
      typo: [1, 2, '3O', 4],
      unknown: [1, '?', '?', 4],
      prices: ['$4', '$5', '€6', '$7'],
      hole: [1, null, 2, 3],
      endless: [1, 2, 3, Infinity],
      w: [1, -1, 1, 1],
      y: ['a', 'b', 'c', 'a'],
    };
    const { code, message } = await fit(table, { ...exact, loss: 'logistic', weights: 'w' }).catch(
      (error) => error,
    );
    expect(code).toBe('INVALID_INPUT');
    const places = [...message.matchAll(/row (\d).*?column "(\w+)"/g)].map(
      ([, row, name]) => name + row,
    );
    expect(places).toEqual(['y1', 'w1', 'typo2', 'unknown1', 'prices2', 'hole1', 'endless3']);
  });
});

describe('a response of two labels', () => {
  const x = [-1, -1, -1, 1, 1, 1];
  const pattern = [0, 0, 1, 0, 1, 1];

  it.each([
    [['no', 'yes'], {}, ['no', 'yes'], 1],
    [['no', 'Yes'], {}, ['no', 'Yes'], 1],
    [['no', 'yes'], { positive: 'NO' }, ['yes', 'no'], -1],
    [[2, 10], { loss: 'logistic' }, ['2', '10'], 1],
    [[false, true], { positive: false }, ['1', '0'], -1],
  ])('%j with %j has the slope ln 2', async (labels, options, classes, sign) => {
    const table = { x, y: pattern.map((label) => labels[label]) };
    const model = loadModel(JSON.stringify(await fit(table, { ...exact, ...options })));
    expect(model.coefficients[0]).toBeCloseTo(sign * Math.LN2, 8);
    expect(model.toJSON()).toMatchObject({ version: 1, classes, options: { loss: 'logistic' } });
    expect(model.summary()).toContain(`"${classes[1]}" is 1`);
    // Of the 9 pairs of a 1 and a 0, 4 are in order and 4 are tied.
    expect(model.evaluate(table).auc).toBeCloseTo(6 / 9, 12);
  });

  it('refuses a positive label that it lacks', async () => {
    const table = { x, y: pattern.map((label) => 'ny'[label]) };
    await expect(fit(table, { ...exact, positive: 'yes' })).rejects.toThrow(/has "n", "y"/);
  });
});
