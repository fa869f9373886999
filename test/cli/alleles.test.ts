import { readFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { seededRandom } from '../../src/core/random.js';
import { temporaryFolder } from '../support/folder.js';
import { expectRefusal, fusefit, jsonOf } from './command.js';

const file = temporaryFolder();
const { uniform } = seededRandom(24);
const SAMPLES = 16;
const [first, second, third] = [0, 1, 2].map(() =>
  Array.from({ length: SAMPLES }, () => Math.floor(3 * uniform())),
);
const none = first.map(() => 0);
const other = (copies) => copies.map((count) => 2 - count);
const heights = (a, b, c) => a.map((_, row) => 150 + 4 * a[row] - 3 * b[row] + c[row]);

/** A fileset of variants, each a line of the .bim file and the copies of its first allele. */
function fileset(name, variants) {
  const phenotype = heights(first, second, third);
  file(`${name}.fam`, phenotype.map((value, row) => `f s${row} 0 0 1 ${value}`).join('\n'));
  file(`${name}.bim`, Object.keys(variants).join('\n'));
  const bytes = Object.values<number[]>(variants).flatMap((copies) =>
    [0, 4, 8, 12].map((at) =>
      copies.slice(at, at + 4).reduce((byte, count, k) => byte | ([3, 2, 0][count] << (2 * k)), 0),
    ),
  );
  return file(`${name}.bed`, Uint8Array.of(0x6c, 0x1b, 1, ...bytes));
}

const TRAINING = { '1 rs7 0 500 C T': first, '1 rs7 0 500 C G': second, 'X . 0 9 A G': third };
const [model, released] = [file('model.json'), file('released.json')];
const predict = (variants, saved = model) =>
  fusefit`predict ${saved} ${fileset('new', variants)} --json`;
const closeTo = (values) => values.map((value) => expect.closeTo(value, 6));

beforeAll(async () => {
  await fusefit`fit ${fileset('study', TRAINING)} --lambda1 0 --model ${model}`;
  const saved = JSON.parse(readFileSync(model, 'utf8'));
  expect(saved.featureNames).toEqual(['rs7_C', 'rs7#2_C', 'X:9_A']);
  file('released.json', JSON.stringify({ ...saved, variants: undefined }));
});

test.each([
  [{ '1 rs7 0 500 C G': second, '1 rs7 0 500 C T': first, '23 . 0 9 A G': third }],
  [
    {
      '1 rs7 0 500 C A': third,
      '1 rs7 0 500 G C': other(second),
      'chr1 rs7 0 500 T C': other(first),
      'chrX . 0 9 G A': other(third),
    },
  ],
  [{ '"1" "rs7" 0 5e+02 "C" "T"': first, '1 rs7 0 500 C G': second, 'X . 0 9 A G': third }],
  [{ '1 rs7 0 900 C T': third, ...TRAINING }],
])('variants are matched by both alleles and their place: %#', async (variants) => {
  const run = predict(variants);
  expect((await jsonOf(run)).predictions).toEqual(closeTo(heights(first, second, third)));
  expect((await run).stderr).toBe('');
});

test.each(['0', '.'])('%s is an allele that no sample has', async (unseen) => {
  const { predictions } = await jsonOf(
    predict({
      [`1 rs7 0 500 ${unseen} G`]: none,
      '1 rs7 0 500 C T': first,
      [`X . 0 9 ${unseen} A`]: none,
    }),
  );
  expect(predictions).toEqual(closeTo(heights(first, none, other(none))));
});

test('a variant stands in for no other', async () => {
  const rest = { '1 rs7 0 500 C G': second, 'X . 0 9 A G': third };
  await expectRefusal(predict(rest), /lacks 1 of the 3 alleles.*rs7_C \(C\/T\)/);
  await expectRefusal(predict({ ...rest, '1 rs7 0 500 C A': first }), /lacks 1 of the 3/);
  const twice = { ...rest, '1 rs7 0 501 C T': first, '1 rs7 0 502 C T': third };
  await expectRefusal(predict(twice), /several that fit/);
  expect((await predict({ ...rest, '1 rs7 0 501 C T': first })).stderr).toMatch(/position is not/);
});

test('a position that is no number is not guessed', async () => {
  expect((await predict({ ...TRAINING, '1 rs8 0 1.000 C T': none })).stderr).toMatch(
    /"1.000" for rs8/,
  );
});

test('a validation fileset is matched in the same way', async () => {
  const held = fileset('held', Object.fromEntries(Object.entries(TRAINING).reverse()));
  const json = await jsonOf(
    fusefit`fit ${file('study.bed')} --lambda1 0 --validation ${held} --json`,
  );
  expect(json.crossValidation.mean).toBeCloseTo(0, 9);
});

test('a model without its variants goes by order, and says so', async () => {
  const run = predict(TRAINING, released);
  expect((await jsonOf(run)).predictions).toEqual(closeTo(heights(first, second, third)));
  expect((await run).stderr).toMatch(/order.*2 variants: rs7_C, rs7#2_C/);
});

test.each([
  [{ '1 rs7 0 500 C T': first, '1 rs7 0 500 T G': second }],
  [
    Object.fromEntries(
      Array.from({ length: 30 }, (_, at) => [`1 NA 0 ${at} A G`, [first, second, none][at % 3]]),
    ),
  ],
])('with or without its variants, a model predicts its own fileset: %#', async (variants) => {
  const saved = await jsonOf(fusefit`fit ${fileset('own', variants)} -p ridge --lambda2 1 --json`);
  const copies = Object.values<number[]>(variants);
  const expected = none.map((_, row) =>
    copies.reduce((sum, column, at) => sum + column[row] * saved.coefficients[at], saved.intercept),
  );
  for (const json of [saved, { ...saved, variants: undefined }]) {
    const { predictions } = await jsonOf(predict(variants, file('own.json', JSON.stringify(json))));
    expect(predictions).toEqual(closeTo(expected));
  }
});
