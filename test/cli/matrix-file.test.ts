import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { fit } from '../../src/index.js';
import { readTable } from '../../src/node.js';
import { temporaryFolder } from '../support/folder.js';
import { distance, range } from '../support/regression.js';
import { expectRefusal, fusefit, jsonOf } from './command.js';

const file = temporaryFolder();
const [counts, rows, glmnet] = ['counts.mtx', 'rows.csv', 'glmnet.csv'].map((name) =>
  fileURLToPath(new URL(`../fixtures/matrix-market/${name}`, import.meta.url)),
);
const [dense, table] = [(await readTable(counts)).matrix(), await readTable(rows)];
const y = table.column('y');
const X = range(60, (row) => [...dense.data.subarray(20 * row, 20 * row + 20)]);
const words = range(20, (at) => ['NA', '1,000'][at] ?? `word${at}`);
const vocabulary = file('words.txt', `${words.join('\r\n')}\r\n`);
const rowLines = readFileSync(rows, 'utf8').trim().split('\n');

const asArray = (name, matrix) =>
  file(
    name,
    [
      `%%MatrixMarket matrix array real general\n${matrix.length} ${matrix[0].length}`,
      ...matrix[0].flatMap((_, column) => matrix.map((row) => row[column])),
    ].join('\n'),
  );

/** The table of the rows and the matrix in one CSV file. */
const asTable = (name, lines) =>
  file(
    name,
    lines.map((line, at) => [line, ...(X[at - 1] ?? range(20, (j) => `V${j + 1}`))]).join('\n'),
  );

test.each(['y', 'label'])("gives glmnet's weighted, standardised lasso of %s", async (response) => {
  const { intercept, coefficients } = await jsonOf(
    fusefit`fit ${counts} --rows ${rows} -r ${response} --weights weight --lambda1 4 --standardize --json`,
  );
  const expected = (await readTable(glmnet)).column(response);
  expect(distance([intercept, ...coefficients], expected)).toBeLessThan(1e-7);
});

test('takes covariates, folds and missing values as one table would', async () => {
  const lines = rowLines.with(5, rowLines[5].replace(/,[^,]*/, ',NA'));
  const [gaps, whole] = [file('gaps.csv', lines.join('\n')), asTable('whole.csv', lines)];
  const flags =
    '-r y -x V2:V9 --exclude V4 --categorical V3 --covariates label,weight --folds fold --drop-missing -p fused-lasso --lambda1 9,3 --lambda2 1 --json';
  const sparse = await jsonOf(fusefit(['fit', '--rows', flags], counts, gaps));
  const expected = await jsonOf(fusefit(['fit', flags], whole));
  expect(sparse.featureNames).toEqual(expected.featureNames);
  expect(sparse.crossValidation.mean).toBeCloseTo(expected.crossValidation.mean, 8);
  expect(sparse.objective).toBeCloseTo(expected.objective, 8);
  const model = file('mixed.json', JSON.stringify(sparse));
  const [own, other] = [
    await jsonOf(fusefit`predict ${model} ${counts} --rows ${gaps} --json`),
    await jsonOf(fusefit`predict ${model} ${whole} --json`),
  ];
  expect(distance(own.predictions, other.predictions)).toBeLessThan(1e-12);
  expect([own.ids, own.scored]).toEqual([table.labels('id'), 59]);
  await expectRefusal(fusefit`predict ${model} ${counts}`, /needs label, weight.*--rows/);
});

test.each([
  ['a bare column', counts, file('y.txt', y.join('\n'))],
  [
    'a Matrix Market y',
    counts,
    asArray(
      'y.mtx',
      [...y].map((value) => [value]),
    ),
  ],
  [
    'gzip',
    file('counts.mtx.gz', gzipSync(readFileSync(counts))),
    file('y.csv', ['y', ...y].join('\n')),
  ],
  ['an array, under any name', asArray('array.txt', X), file('y.txt')],
])('needs no --response with %s', async (_, matrix, response) => {
  const model = await jsonOf(fusefit`fit ${matrix} --rows ${response} --lambda1 5 --json`);
  const expected = await fit(X, y, { lambda1: 5 });
  expect(distance(model.coefficients, expected.coefficients)).toBeLessThan(1e-10);
});

test('reads a bare column of labels, and validation rows', async () => {
  const labels = file('labels.txt', table.labels('label').join('\n'));
  const { classes, crossValidation } = await jsonOf(
    fusefit`fit ${counts} --rows ${labels} --validation ${counts} --validation-rows ${labels} --lambda1 9,2 --json`,
  );
  expect([classes, crossValidation.lambda1]).toEqual([['no', 'yes'], 2]);
});

test('predicts by the names of the columns, or else by their order', async () => {
  const model = file('named.json');
  const saved = await jsonOf(
    fusefit`fit ${counts} --rows ${rows} -r y --column-names ${vocabulary} --lambda1 5 --model ${model} --json`,
  );
  expect(saved.featureNames).toEqual(words);
  const nameless = await fit(X, y, { lambda1: 5 });
  const reversed = asArray(
    'reversed.mtx',
    X.map((row) => row.toReversed()),
  );
  const backwards = file('backwards.txt', words.toReversed().join('\n'));
  for (const run of [
    () => fusefit`predict ${model} ${reversed} --column-names ${backwards} --json`,
    () => fusefit`predict ${model} ${counts} --json`,
    () =>
      fusefit`predict ${file('plain.json', JSON.stringify(nameless))} ${counts} --rows ${rows} --json`,
  ]) {
    expect(distance((await jsonOf(run())).predictions, nameless.predict(X))).toBeLessThan(1e-10);
  }
});

test('standardises columns of uneven scales, and passes over a constant one', async () => {
  const entries = range(
    60,
    (row) => `${row + 1} 1 0.1\n${row + 1} ${2 + (row % 2)} ${row % 2 ? 500 : 1}`,
  );
  const uneven = file(
    'uneven.mtx',
    ['%%MatrixMarket matrix coordinate real general\n60 3 120', ...entries].join('\n'),
  );
  const { stderr } = await fusefit`fit ${uneven} --rows ${rows} -r y --grid-size 2`;
  expect(stderr).toMatch(/scales differ 500-fold \(V3 against V2\), so they were standardised/);
});

test('says what is wrong with the files beside a matrix', async () => {
  const column = (count) => file(`${count}.csv`, ['y', ...y.slice(0, count)].join('\n'));
  await expectRefusal(fusefit`fit ${counts} -r y`, /is a matrix.*--rows/);
  await expectRefusal(fusefit`fit ${counts} --pheno ${rows}`, /is a matrix.*--rows/);
  await expectRefusal(fusefit`fit ${counts} --rows ${rows}`, /--response.*rows.csv has id, y/);
  await expectRefusal(fusefit`fit ${counts} --rows ${rows} -r lable`, /rows.csv has no.*label/);
  await expectRefusal(fusefit`fit ${counts} --rows ${column(59)}`, /59 rows, but .* has 60/);
  await expectRefusal(fusefit`fit ${counts} --rows ${column(20)}`, /transposed/);
  await expectRefusal(fusefit`fit ${rows} --rows ${rows} -r y`, /is not a Matrix Market file/);
  await expectRefusal(
    fusefit`fit ${counts} --rows ${rows} -r y --validation ${counts}`,
    /--validation-rows/,
  );
  await expectRefusal(
    fusefit`fit ${counts} --rows ${rows} -r y --column-names ${rows}`,
    /61 lines. Give it a name for each of the 20/,
  );
});
