import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { seededRandom } from '../../src/core/random.js';
import { denoiseSignal } from '../../src/index.js';
import { temporaryFolder } from '../support/folder.js';
import { expectRefusal, fusefit, jsonOf } from './command.js';

const file = temporaryFolder();
const ROWS = ['1,10,0,5', '1.0,20,0,NA', '1,30,3,5', '1,45,3,5', 'X,5,9,1', 'X,6,9,1'];
const arrays = file('arrays.csv', `chr,position,a1,a2\n${ROWS.join('\n')}`);

test('segments are printed by group and position', async () => {
  const run =
    await fusefit`segment ${arrays} --column A1 --group chr --position position --lambda 1`;
  expect(run).toMatchObject({ code: 0, stderr: '' });
  expect(run.stdout.split('\n')).toEqual([
    'a1: 3 segments in 6 points, by tv with lambda 1',
    '',
    'group  from  to  points  value',
    '1        10  20       2    0.5',
    '1        30  45       2    2.5',
    'X         5   6       2      9',
    '',
  ]);
});

test('an omitted lambda is chosen by BIC', async () => {
  const { normal } = seededRandom(3);
  const y = Array.from({ length: 600 }, (_, row) => (row < 300 ? 0 : 5) + normal());
  const { segments, lambda } = await jsonOf(
    fusefit`segment ${file('step.csv', y.join('\n'))} --json`,
  );
  expect(segments.map(({ start }) => start)).toContain(300);
  expect(lambda).toBe((await denoiseSignal(y, { criterion: 'bic' })).lambda);
});

test('the only free column is the signal, and weights count', async () => {
  const table = file('weighted.csv', 'name,y,w\na,0,1\nb,10,3');
  expect(await jsonOf(fusefit`segment ${table} --weights w --lambda 1.5 --json`)).toMatchObject({
    column: 'y',
    values: [1.5, 9.5],
    segments: [{ start: 0, end: 1, value: 1.5, from: 1, to: 1 }, { value: 9.5 }],
  });
});

test.each(['a1,a2', 'a1:a2', 'A*', '3:4'])('%s names both signals', async (columns) => {
  const results = await jsonOf(
    fusefit`segment ${arrays} -c ${columns} --group chr --lambda 1 --json`,
  );
  expect(results.map(({ column, values }) => [column, values[1]])).toEqual([
    ['a1', 0.5],
    ['a2', 5],
  ]);
});

test('names from the file stay text in every output', async () => {
  const table = file('names.csv', 'g,=1+1\n@<b>,-1\n@<b>,NA\n-2,3\n"a;=b\x1b",4');
  const [segments, values, report] = ['segments.csv', 'values.csv', 'report.html'].map((name) =>
    file(name),
  );
  const run =
    await fusefit`segment ${table} --group g --lambda 1 -o ${segments} --values ${values} --report ${report}`;
  expect(run.stdout).not.toContain('\x1b');
  expect(readFileSync(segments, 'utf8').split('\n').slice(0, 2)).toEqual([
    'column,group,from,to,points,value',
    `"'=1+1","'@<b>",1,2,2,-1`,
  ]);
  expect(readFileSync(values, 'utf8')).toBe(
    `g,"'=1+1","'=1+1_fit"\n"'@<b>",-1,-1\n"'@<b>",NA,-1\n-2,3,3\n"a;=b\x1b",4,4\n`,
  );
  expect(readFileSync(report, 'utf8')).not.toContain('@<b>');
});

test('bad input is placed in the file', async () => {
  await expectRefusal(fusefit`segment ${arrays}`, /--column.*chr, position, a1, a2/);
  await expectRefusal(
    fusefit`segment ${arrays} -c a1 --position position`,
    /row 6, column "position": the value is 5, after 45/,
  );
  await expectRefusal(fusefit`segment ${arrays} -c a1 --weights a2`, /row 3, column "a2".*missing/);
  await expectRefusal(fusefit`segment ${arrays} -c a1 -o ${arrays}`, /would replace the input/);
});
