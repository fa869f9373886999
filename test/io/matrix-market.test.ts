import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { readMatrixMarket } from '../../src/io/matrix-market/read.js';
import { readTable } from '../../src/node.js';
import { compress } from '../support/sparse.js';

const fixture = (name) => new URL(`../fixtures/matrix-market/${name}.mtx`, import.meta.url);
const read = (content) => readMatrixMarket(Readable.from([content]));
const plain = (matrix) =>
  Object.fromEntries(
    Object.entries(matrix).map(([name, value]) => [name, value.length >= 0 ? [...value] : value]),
  );

const general = [
  [1.5, 0, 0, -2e-7],
  [0, 0, 0, 0],
  [0, 3, 0, 4e10],
];
const symmetric = [
  [1.5, 2, 0],
  [2, 0, -3],
  [0, -3, 4],
];
const skew = [
  [0, -2, 1],
  [2, 0, -3],
  [-1, 3, 0],
];
const pattern = general.map((row) => row.map((value) => Number(value !== 0)));

test.each(Object.entries({ general, symmetric, skew, pattern }))(
  'reads a %s matrix as SciPy and R write it',
  async (name, rows) => {
    const sparse = compress(rows);
    const dense = { data: rows.flat(), rows: sparse.rows, columns: sparse.columns };
    for (const writer of ['scipy', 'r']) {
      expect(plain(await readMatrixMarket(fixture(`${writer}-${name}`)))).toEqual(sparse);
      expect(plain((await readTable(fixture(`${writer}-${name}`))).matrix())).toEqual(dense);
    }
    const other = await readMatrixMarket(
      fixture(rows === pattern ? 'scipy-unsigned' : `scipy-array-${name}`),
    );
    expect(plain(other)).toEqual(rows === pattern ? sparse : dense);
  },
);

const BANNER = '%%MatrixMarket matrix coordinate real general';
const text = `${BANNER}\n2 2 3\n2 2 4\n1 2 -150\n2 1 3\n`;

test.each([
  ['CRLF', text.replaceAll('\n', '\r\n')],
  ['gzip', gzipSync(text)],
  ['a byte-order mark', `\ufeff${text}`],
  ['UTF-16', Buffer.from(`\ufeff${text}`, 'utf16le')],
  ['capitals', text.toUpperCase()],
  ['tabs and padding', text.replaceAll(' ', ' \t').replaceAll('\n', ' \n  ')],
  ['comments and empty lines', text.replaceAll('\n', '\n\n% 1 1 9\n').replace('4', '4 % four')],
  ['a comment in Latin-1', Buffer.from(text.replace('\n', '\n% é\n'), 'latin1')],
  ['no last line end', text.trim()],
  ["Fortran's exponents", text.replace('-150', '-1.5D+02')],
  ['repeats', text.replace('2 2 3', '2 2 4\n2 1 1').replace('2 1 3', '2 1 2')],
])('reads the same with %s', async (_, content) => {
  expect(plain(await read(content))).toEqual(
    compress([
      [0, -150],
      [3, 4],
    ]),
  );
  expect([...(await readTable(Readable.from([content]))).matrix().data]).toEqual([0, -150, 3, 4]);
});

test('reads an upper triangle, and a matrix of zeros', async () => {
  const upper = await read(`${BANNER.replace('general', 'symmetric')}\n2 2 1\n1 2 7`);
  expect(plain(upper)).toEqual(
    compress([
      [0, 7],
      [7, 0],
    ]),
  );
  expect(plain(await read(`${BANNER}\n1 2 0`))).toEqual(compress([[0, 0]]));
});

test.each([
  ['a,b\n1,2\n', /is not a Matrix Market file/],
  [text.replace('real', 'complex'), /complex numbers/],
  [text.replace('general', 'upper'), /has "upper" in its first line, in place of: general/],
  [BANNER, /ends before its size/],
  [text.replace('2 2 3', '2 2'), /line 2: "2 2" must be the numbers of rows, columns and entries/],
  [text.replace('2 2 3', '2 2 4'), /truncated: it has fewer than the 4 entries/],
  [text.replace('2 2 3', '2 2 9999999999'), /truncated/],
  [text.replace('2 2 3', '2 2 2'), /line 5: there are more than the 2 entries/],
  [text.replace('2 2 3', '9999999999 2 3'), /the limit for each/],
  [
    text.replace('2 1 3', '0 1 3'),
    /line 5: the row is "0", but must be a whole number from 1 to 2/,
  ],
  [text.replace('2 1 3', '2 3 3'), /line 5: the column is "3"/],
  [text.replace('2 1 3', '2 1'), /line 5: "2 1" must be a row, a column and a value/],
  [text.replace('-150', 'nan'), /line 4: "nan" is not a finite number/],
  [text.replace('-150', '1,5'), /decimals with a point/],
  [text.replace('general', 'symmetric'), /line 5: there are entries on both sides/],
  [text.replace('general', 'skew-symmetric'), /line 3: the entry is on the diagonal/],
  [text.replace('general\n2 2', 'symmetric\n2 3'), /its symmetry must be "general"/],
])('refuses %j', (content, message) => expect(read(content)).rejects.toThrow(message));

test("does not take R's NA for a number", () =>
  expect(readMatrixMarket(fixture('r-missing'))).rejects.toThrow(
    /line 3: "1e308" is how R writes/,
  ));

test('makes no table of a large sparse matrix', () =>
  expect(readTable(Readable.from([`${BANNER}\n20000 100000 0`]))).rejects.toMatchObject({
    code: 'TOO_LARGE',
  }));
