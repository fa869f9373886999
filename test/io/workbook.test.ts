import { readFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { strFromU8, strToU8, unzipSync, zipSync } from 'fflate';
import { afterEach, expect, test, vi } from 'vitest';
import { readTable } from '../../src/node.js';

/** One of openpyxl's workbooks, with some of its XML written as other programs write it. */
function respelled(name, ...changes) {
  const parts = unzipSync(readFileSync(new URL(`../fixtures/tables/${name}`, import.meta.url)));
  for (const [pattern, text] of changes) {
    const path = Object.keys(parts).find((one) => pattern.test(strFromU8(parts[one])))!;
    parts[path] = strToU8(strFromU8(parts[path]).replace(pattern, text));
  }
  return readTable(Readable.from([zipSync(parts)]));
}
const cell = (place, type, value) => [
  new RegExp(`(<c r="${place}"[^>]*?)( t="n")?><v>[^<]*`),
  `$1 t="${type}"><v>${value}`,
];

afterEach(() => vi.unstubAllEnvs());

test.each([
  ['"1"', '2020-01-01'],
  ['"true"', '2020-01-01'],
  [" ' true '", '2020-01-01'],
  ['"0"', '2015-12-31'],
  ['"false"', '2015-12-31'],
])('with date1904=%s, day 42369 is %s', async (spelling, day) => {
  const system = [/date1904="1"/, `date1904=${spelling}`];
  const table = await respelled('dates-1904.xlsx', system, cell('A2', 'n', 42369));
  expect(table.labels('day')[0]).toBe(day);
});

test('midnight is a time in either system', async () => {
  for (const name of ['dates.xlsx', 'dates-1904.xlsx']) {
    expect((await respelled(name, cell('E2', 'n', 0))).labels('clock')[0]).toBe('00:00:00');
  }
});

test('ISO dates and truth values read alike in any time zone', async () => {
  vi.stubEnv('TZ', 'Asia/Tokyo');
  const table = await respelled(
    'dates-1904.xlsx',
    cell('B2', 'd', '2020-02-01T08:20:01'),
    cell('E2', 'd', '08:20:01'),
    cell('F2', 'b', 'true'),
  );
  expect(['moment', 'clock', 'share'].map((name) => table.labels(name)[0])).toEqual([
    '2020-02-01T08:20:01',
    '08:20:01',
    'true',
  ]);
});
