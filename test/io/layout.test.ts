import { Readable } from 'node:stream';
import { describe, expect, test } from 'vitest';
import { readTable } from '../../src/node.js';

const read = (content, options?) => readTable(Readable.from([content]), options);
const lines = (count, line) => Array.from({ length: count }, (_, at) => `${line(at)}\n`).join('');
const HEADER = 'site,day,x,y\n';
const DATA = lines(4, (row) => `${'ab'[row % 2]},2020-01-0${row + 1},${row}.5,-${row + 1}`);
const X = [0.5, 1.5, 2.5, 3.5];
const tabs = (text) => text.replaceAll(',', '\t');

describe('a preamble of any length is passed over', () => {
  const contigs = (count, more = '') =>
    `@HD\tVN:1.6\n${lines(count, (at) => `@SQ\tSN:c${at}\tLN:${at}${more}`)}`;

  test.each([
    [`${contigs(195)}@RG\tID:GATKCopyNumber\tSM:a\n${tabs(HEADER + DATA)}`, 198],
    [contigs(3366, '\tUR:file:/a,b') + tabs(HEADER + DATA), 3368],
    [contigs(1) + tabs(HEADER + DATA), 3],
    [lines(400, (at) => `##contig=<ID=c${at},length=5>`) + tabs(HEADER + DATA), 401],
    [lines(400, (at) => `Setting ${at},${at}`) + HEADER + DATA, 401],
    [lines(400, (at) => `Setting ${at},${at},,`) + HEADER + DATA, 401],
  ])('%#', async (content, line) => {
    const table = await read(content);
    expect([table.columns.join(), ...table.column('x')]).toEqual([HEADER.trim(), ...X]);
    expect(table.warnings).toEqual([expect.stringContaining(`starts at row ${line}:`)]);
  });

  test.each(['a,,,', 'a,lost,lost,lost', '#a,NA,NA,NA'])('but rows of %s are none', async (row) => {
    const table = await read(`${HEADER}${lines(300, () => row)}b,late,wet,dry\n${DATA}`);
    expect([table.columns.join(), table.rows]).toEqual([HEADER.trim(), 305]);
  });
});

describe('rows between the header and the data', () => {
  test.each([
    ',yyyy-mm-dd,m/s,°C',
    'name,UTC,mg/dL,degrees_C',
    '-,(yyyy-mm-dd),,',
    ',UTC,1,K',
    '5s,20d,14n,14n',
    'Where?,When?,Wind speed,Temperature',
    'Where?,When?,Wind speed,Temperature\nQ1,Q2,Q3,Q4',
    'RN,TS,m/s,Deg C\n,,Avg,Smp',
  ])('%j are left out, with a warning', async (rows) => {
    const table = await read(`${HEADER}${rows}\n${DATA}`);
    expect([table.columns.join(), ...table.column('x')]).toEqual([HEADER.trim(), ...X]);
    expect(table.warnings).toEqual([expect.stringMatching(/in rows? 2.* left out/)]);
  });

  test.each(['c,,n.d.,n.d.', 'c,,<5,?', 'a,,wet,dry', 'c,NA,NA,NA', 'c,,wet,2'])(
    '%j is data',
    async (row) => {
      expect((await read(`${HEADER}${row}\n${DATA}`)).rows).toBe(5);
    },
  );

  test.each([
    ['site,day,v,v\n,,mean,sd', 'site,day,v_mean,v_sd'],
    ['site,day,v,\n,,mean,sd', 'site,day,v_mean,v_sd'],
    ['Kind,day,x,y\nTicker,AA,AA,AA\nsite,,,', 'site,day,x,y'],
    [',,v,w\nsite,day,mean,mean', 'site,day,v_mean,w_mean'],
  ])('%j names the columns %s', async (rows, names) => {
    const table = await read(`${rows}\n${DATA}`);
    expect([table.columns.join(), ...table.column(table.columns[2])]).toEqual([names, ...X]);
  });
});

test('a first row is data if its column has other such codes', async () => {
  expect((await read('chr,y\nY,NA\n1,2\n2,3\n3,3\nX,4')).rows).toBe(5);
});

test.each([
  [',y\n0.5,1\n0.7,2', /column 1, whose numbers were taken for the names of rows/],
  ['x,y\n5,1,2\n9,3,4', /one more column than names/],
  ['?,5\n1,2\n3,7', /taken for column names/],
  ['lost,5\n1,2\n3,7', /taken for column names/],
])('which column is which in %j is a guess', async (content, warning) => {
  expect((await read(content)).warnings).toEqual([expect.stringMatching(warning)]);
});

test('CRLF is one line end wherever it falls in a long file', async () => {
  const table = await read(`x\r\n${'1\r\n'.repeat(70_000)}?`);
  expect([table.badCells('x')[0].line, table.warnings]).toEqual([70_002, []]);
});

test('too many rows are refused before any is read', async () => {
  const content = Buffer.alloc(21_000_000, '\n').fill('"', 0, 1);
  await expect(read(content)).rejects.toMatchObject({
    code: 'TOO_LARGE',
    message: expect.stringMatching(/limit of 20 million rows/),
  });
});
