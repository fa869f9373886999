import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { beforeAll, expect, test } from 'vitest';
import { fit } from '../../src/index.js';
import { readModel, writeModel } from '../../src/node.js';
import { temporaryFolder } from '../support/folder.js';
import { expectRefusal, fusefit, jsonOf } from './command.js';

const file = temporaryFolder();
const saved = file('model.json');
const X = [
  [1, 1],
  [1, -1],
  [-1, 1],
  [-1, -1],
];
let model;

beforeAll(async () => {
  model = await fit(X, [4, 2, -2, -4], { lambda1: 2, featureNames: ['Ca', 'Mg'] });
  await writeModel(saved, model);
});

test('a saved model predicts exactly as before', async () => {
  expect((await readModel(saved)).predict(X)).toEqual(model.predict(X));
});

test.each([
  ['note,mg,CA\nx,2,10\nx,0,-2', 'prediction\n26\n-5\n'],
  ['Ca,Mg,plot\n10,2,a\n-2,0,b', 'plot,prediction\na,26\nb,-5\n'],
  ['10,2\n-2,0', 'prediction\n26\n-5\n'],
  [',Ca,Mg\n0,10,2\n1,-2,0', 'prediction\n26\n-5\n'],
  [',Ca,Mg\n007,10,2\n009,-2,0', 'id,prediction\n007,26\n009,-5\n'],
  ['plot,Ca,Mg\n=A1,10,2\nb,-2,0', 'plot,prediction\n"\'=A1",26\nb,-5\n'],
])('%j gives %j', async (content, expected) => {
  const { code, stdout } = await fusefit`predict ${saved} ${file('new.csv', content)}`;
  const rounded = stdout.replace(/\d+\.\d+/g, (value) => `${Number(Number(value).toFixed(6))}`);
  expect([code, rounded]).toEqual([0, expected]);
});

test('-o writes the CSV, with the column that --id names', async () => {
  const run =
    await fusefit`predict ${saved} ${file('ids.csv', 'Ca,Mg,n\n0,0,7')} --id n -o ${file('out.csv')}`;
  expect(run).toEqual({ code: 0, stdout: '', stderr: '' });
  expect(readFileSync(file('out.csv'), 'utf8')).toBe(`n,prediction\n7,${model.intercept}\n`);
});

test('a fileset that counts the other allele gives the same predictions', async () => {
  const [study, swapped] = ['study', 'swapped'].map((name) =>
    fileURLToPath(new URL(`../fixtures/plink/${name}.bed`, import.meta.url)),
  );
  await fusefit`fit ${study} -p ridge --lambda2 1 --model ${file('study.json')}`;
  const expected = await jsonOf(fusefit`predict ${file('study.json')} ${study} --json`);
  expect(new Set(expected.predictions).size).toBeGreaterThan(30);
  expect(await jsonOf(fusefit`predict ${file('study.json')} ${swapped} --json`)).toEqual(expected);
});

test('absent columns and bad models are refused', async () => {
  const table = file('other.csv', 'Ca,Mn\n1,2');
  const changed = (fields) =>
    file('changed.json', JSON.stringify({ ...model.toJSON(), ...fields }));
  await expectRefusal(fusefit`predict ${saved} ${table}`, /no column "Mg"/);
  await expectRefusal(
    fusefit`predict ${saved} ${file('wide.csv', '5,2,3')}`,
    /lacks 2 of the 2 predictors/,
  );
  await expectRefusal(fusefit`predict ${table} ${saved}`, /other\.csv is not valid JSON/);
  await expectRefusal(
    fusefit`predict ${changed({ version: 99 })} ${table}`,
    /changed\.json: .*version/,
  );
  await expectRefusal(
    fusefit`predict ${changed({ coefficients: [1, null] })} ${table}`,
    /coefficients/,
  );
});
