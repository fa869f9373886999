import { Readable } from 'node:stream';
import { describe, expect, test } from 'vitest';
import { findFills } from '../../../src/core/cells/fills.js';
import { seededRandom } from '../../../src/core/random.js';
import { crossValidate, fit, loadModel } from '../../../src/index.js';
import { readTable } from '../../../src/node.js';
import { range } from '../../support/regression.js';

const read = (content, options?) => readTable(Readable.from([content]), options);
const closeTo = (values) => values.map((value) => expect.closeTo(value, 6));
const numbers = (table, name) => [...table.column(name, { allowMissing: true })];

describe('marks of a missing value', () => {
  // y is 2x, and 10 more in North America.
  const CSV = 'region,x,y\nNA,1,12\nEU,2,4\nNA,3,16\nEU,5,10\nEU,:,7\nNA,-1.0,7\n';
  const options = { response: 'y', lambda1: 0, dropMissing: true };
  const missing = [':', -1];

  test.each([
    ['x,y\n-1.0,1\n-10,1\n,1\n-1e0,1', [-1], [NaN, -10, NaN, NaN]],
    ['x;y\n-999,90;1\n2,5;1', ['-999.9'], [NaN, 2.5]],
    ['x,y\n$4,1\n-1,1\n : ,1', missing, [4, NaN, NaN]],
    ['x,y\n9.969209968386869e36,1\nInf,1\n2,1', ['9.96921e36', 'Inf'], [NaN, NaN, 2]],
    ['x,y\nlost,lost\n1,2\n3,4\n\nlost,', ['lost'], [NaN, 1, 3, NaN]],
  ])('%j with %j', async (content, marks, values) => {
    expect(numbers(await read(content, { missing: marks }), 'x')).toEqual(values);
  });

  test('hold for dates and for .npy, and replace the usual ones', async () => {
    const table = await read('day,x\n2020-01-31,1\n-1,NA\n2020-02-01,2', { missing });
    expect(table.dates('day', { allowMissing: true }).map((day) => day.getUTCDate())).toEqual([
      31,
      NaN,
      1,
    ]);
    expect(() => numbers(table, 'x')).toThrow(/"NA" is not a finite number.*--na "NA"/);
    const array = new URL('../../fixtures/tables/int64-vector.npy', import.meta.url);
    expect(numbers(await readTable(array, { missing: [-8] }), 'V1')).toEqual([7, NaN, 9]);
    await expect(read(CSV, { missing: 'NA' })).rejects.toThrow(/an array of marks/);
  });

  test('are named where they would help', async () => {
    const { message } = await fit(await read(CSV), { response: 'y' }).catch((error) => error);
    expect(message).toMatch(/If "NA" is a label, use --na ''.*\n.*--na ":"/);
    const table = { g: ['NA', 'a', 'a', 'b', 'b'], y: [1, 2, 3, -1, 5] };
    expect((await fit(table, options)).warnings.join()).toMatch(/1 in "g". If "NA" is a label/);
    await expect(fit(table, { ...options, loss: 'poisson' })).rejects.toThrow(/--na -1/);
  });

  test('are saved with a model, and hold for the rows that it meets', async () => {
    const columns = {
      region: ['NA', 'EU', 'NA', 'EU', 'EU', 'NA'],
      x: [1, 2, 3, 5, -1, -1],
      y: [12, 4, 16, 10, 7, 7],
    };
    const expected = [...closeTo([12, 4, 16, 10]), NaN, NaN];
    for (const fitted of [
      await fit(await read(CSV, { missing }), options),
      await fit(await read(CSV), { ...options, missing }),
      await fit(columns, { ...options, missing }),
    ]) {
      const model = loadModel(JSON.stringify(fitted));
      expect([...model.predict(columns)]).toEqual(expected);
      expect([...model.predict(await read(CSV))]).toEqual(expected);
      expect(model.predict(columns, { missing: [] })[4]).toBeCloseTo(-2, 6);
    }
    const table = await read(CSV, { missing });
    const { rows } = await crossValidate(table, { ...options, validation: columns });
    expect(rows).toEqual([0, 1, 2, 3]);
  });
});

describe('fills', () => {
  const { normal } = seededRandom(5);
  const warm = range(50, () => 20 + normal());
  const centred = range(50, () => normal());
  const incomes = range(200, () => Math.round(3e4 * Math.exp(normal())));

  test.each([
    [warm, [-999]],
    [warm, [99.9]],
    [warm, [-1]],
    [centred, [-9999, 9999]],
    [centred, [-999, -888]],
    [centred, [Math.fround(-999.9)]],
    [centred, [-32768]],
    [centred, [9.96921e36]],
    [centred, [1e6]],
    [incomes, [-99]],
    [[1, 2, 3, 4, 5], [99]],
    [[], [-9999]],
  ])('are found: %#', (values, fills) => {
    expect(findFills(Float64Array.of(...values, NaN, ...fills))).toEqual(fills);
  });

  test.each([
    [centred],
    [[...incomes, 99999]],
    [[-1, 0, 1]],
    [range(100, (at) => at)],
    [[0, 255]],
    [[99]],
    [[0, 0, 0, 5]],
  ])('are not found in ordinary values: %#', (values) =>
    expect(findFills(Float64Array.from(values))).toEqual([]),
  );

  test('get one warning, in fitting and in predicting', async () => {
    const table = { a: warm.with(3, -999), b: centred.with(7, -999), y: centred };
    const model = await fit(table, { response: 'y', lambda1: 1 });
    expect(model.warnings).toEqual([expect.stringMatching(/columns "a", "b", -999 .*--na -999/)]);
    expect(model.predict([{ a: 20, b: -999 }]).warnings).toEqual([
      expect.stringMatching(/"b", -999/),
    ]);
  });
});
