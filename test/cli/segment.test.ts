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
  expect(run).toMatchObject({
    code: 0,
    stderr: expect.stringMatching(/^.*label: "1" = "1.0"\.\n$/),
  });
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

test('the default is steps, and BIC for any other method', async () => {
  const { normal } = seededRandom(3);
  const y = Array.from({ length: 600 }, (_, row) => (row < 300 ? 0 : 5) + normal());
  const table = file('step.csv', y.with(9, 40).join('\n'));
  const plain = await jsonOf(fusefit`segment ${table} --json`);
  expect(plain).toMatchObject({
    method: 'steps',
    outliers: [9],
    segments: [{ to: 300 }, { to: 600 }],
  });
  const tv = await jsonOf(fusefit`segment ${table} --order 1 --json`);
  expect(tv.lambda).toBe((await denoiseSignal(y.with(9, 40), { criterion: 'bic' })).lambda);
  expect(Object.keys(plain)).toEqual(expect.arrayContaining(Object.keys(tv)));
  expect((await fusefit`segment ${table}`).stdout).toMatch(/1 outlier.*row 10 /);
  const { segments } = await jsonOf(fusefit`segment ${table} --breaks 3 --min-length 140 --json`);
  expect(segments.map(({ points }) => points >= 140)).toEqual([true, true, true, true]);
});

test('rows are gathered by group and sorted, and come back in the order of the file', async () => {
  const mixed = file('mixed.csv', 'g,y\na,0\nb,5\na,1\nb,6\na,0\nb,5');
  const { values } = await jsonOf(fusefit`segment ${mixed} --group g --lambda 10 --json`);
  expect(values).toEqual([1, 16, 1, 16, 1, 16].map((value) => expect.closeTo(value / 3, 12)));

  const [table, fit] = [
    file('shuffled.csv', 'at,y,w\n4,3,1\n1,0,1\n5,.,\n3,3,1\n2,0,1'),
    file('fit.csv'),
  ];
  const run =
    await fusefit`segment ${table} --position at --weights w --lambda 1 --values ${fit} --json`;
  expect(run.stderr).toMatch(/sorted by it.*--group/);
  expect(JSON.parse(run.stdout)).toMatchObject({
    segments: [
      { from: 1, to: 2 },
      { from: 3, to: 5 },
    ],
    sortedRows: [1, 4, 3, 0, 2],
  });
  expect(readFileSync(fit, 'utf8')).toBe(
    'at,y,y_fit\n4,3,2.5\n1,0,0.5\n5,NA,2.5\n3,3,2.5\n2,0,0.5\n',
  );
});

test.each([
  ['date', '2020-01-0#', '2020-01-01', '2020-01-06', 1],
  ['date', '2020010#', '2020-01-01', '2020-01-06', 1],
  ['date', '# Jan 2020 12:00', '2020-01-01T12:00:00', '2020-01-06T12:00:00', 1],
  ['', '2020-01-0#T00:00+01:00', '2019-12-31T23:00:00Z', '2020-01-05T23:00:00Z', 1],
  ['date', '#:00 pm', '13:00:00', '18:00:00', 24],
])('a column %j of the likes of %s places a trend', async (name, pattern, from, to, slope) => {
  const rows = [6, 5, 2, 1].map((day) => `${pattern.replace('#', `${day}`)},${day - 1}`);
  const table = file('dated.csv', `${name},y\n${rows.join('\n')}`);
  expect(
    await jsonOf(fusefit`segment ${table} --position ${name || 'index'} --order 2 --json`),
  ).toMatchObject({
    values: [5, 4, 1, 0].map((value) => expect.closeTo(value, 9)),
    segments: [{ from, to, slope: expect.closeTo(slope, 9) }],
  });
});

test('an open order of day and month is asked for, and a log may pass midnight', async () => {
  const table = file('open.csv', 'day,y\n01/02/2020,1\n01/03/2020,1');
  await expectRefusal(fusefit`segment ${table} --position day`, /row 2.*ambiguous.*--date-order/);
  const { segments } = await jsonOf(
    fusefit`segment ${table} --position day --date-order dmy --json`,
  );
  expect(segments).toMatchObject([{ from: '2020-02-01', to: '2020-03-01' }]);
  await fusefit`segment ${table} --position day --date-order mdy --report ${file('dates.html')}`;
  expect(readFileSync(file('dates.html'), 'utf8')).toContain('>2020-01-03</td>');
  expect((await fusefit`segment ${table}`).stderr).toContain('--position "day"');
  const serial = file('serial.csv', 'Date,y\n43831,1\n43832,1');
  expect((await fusefit`segment ${serial} --position date`).stderr).toMatch(/43831.*spreadsheet/);
  const log = file('log.csv', 'time,y\n23:50,1\n23:55,1\n00:05,1');
  expect((await fusefit`segment ${log} --position time`).stdout).toMatch(/23:50:00 +24:05:00/);
});

test('a .cnr file needs no flags, and gives a .seg file with true ends', async () => {
  const bins = [0, 0, 1, 1, 5].map(
    (ratio, bin) => `chr1\t${100 * bin}\t${100 * bin + 60}\t-\t${ratio}\t9\t${bin < 4 ? 1 : 0}`,
  );
  const table = file(
    '=t.cnr',
    ['chromosome\tstart\tend\tgene\tlog2\tdepth\tweight', ...bins].join('\n'),
  );
  const seg = file('out.seg');
  expect(await fusefit`segment ${table} -o ${seg}`).toMatchObject({ code: 0, stderr: '' });
  const lines = () =>
    readFileSync(seg, 'utf8')
      .split('\n')
      .map((line) => line.split('\t').join(' '));
  expect(lines()).toEqual([
    'ID chrom loc.start loc.end num.mark seg.mean',
    `"'=t" chr1 1 160 2 0`,
    `"'=t" chr1 201 460 2 1`,
    '',
  ]);
  await fusefit`segment ${arrays} -c a2 --group chr --position position -o ${seg}`;
  expect(lines().slice(1)).toEqual(['a2 1 10 45 3 5', 'a2 X 5 6 2 1', '']);
  await expectRefusal(fusefit`segment ${arrays} -c a1 -o ${seg}`, /--group.*--position/);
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
  await expectRefusal(fusefit`segment ${arrays} -c a1 --position chr`, /row 6, column "chr": "X"/);
  await expectRefusal(fusefit`segment ${arrays} -c a1 --weights a2`, /row 3, column "a2".*missing/);
  await expectRefusal(fusefit`segment ${arrays} -c a1 -o ${arrays}`, /would replace the input/);
});
