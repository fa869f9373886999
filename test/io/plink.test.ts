import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readPlink } from '../../src/node.js';
import { temporaryFolder } from '../support/folder.js';

const file = temporaryFolder();
const fixture = (extension) => new URL(`../fixtures/plink/study.${extension}`, import.meta.url);
const [header, ...records] = readFileSync(fixture('raw'), 'utf8')
  .trim()
  .split('\n')
  .map((line) => line.split(' '));

function changedFileset(extension, change) {
  for (const part of ['bed', 'bim', 'fam']) file(`copy.${part}`, readFileSync(fixture(part)));
  file(`copy.${extension}`, change(readFileSync(fixture(extension))));
  return file('copy');
}

test("the counts are plink's own, with the most common genotype for a missing call", async () => {
  const { genotypes, variants, warnings } = await readPlink(fixture('bed'));
  const calls = records.map((record) => record.slice(6).map(Number));
  const frequency = (column, copies) => calls.filter((row) => row[column] === copies).length;
  const mostCommon = (column) =>
    [1, 0, 2].sort((a, b) => frequency(column, b) - frequency(column, a))[0];
  const filled = calls.flatMap((row) =>
    row.map((copies, column) => (copies >= 0 ? copies : mostCommon(column))),
  );

  expect(genotypes).toEqual({ data: Int8Array.from(filled), rows: 41, columns: 9 });
  expect(variants.map(({ id, allele }) => `${id}_${allele}`)).toEqual(header.slice(6));
  expect(warnings[0]).toContain(`lacks ${calls.flat().filter(Number.isNaN).length} of 369 calls`);
});

test('cases are 1, controls 0, and the chain breaks between chromosomes', async () => {
  const { phenotype, samples, structure } = await readPlink(fixture('fam'));
  expect([...phenotype]).toEqual(records.map((record) => ({ 1: 0, 2: 1, '-9': NaN })[record[5]]));
  expect(samples[40]).toEqual({ family: 'F41', id: 'S41' });
  expect(structure.groups.join('')).toBe('111122277');
});

test('a measured phenotype is kept as it is', async () => {
  const path = changedFileset('fam', (bytes) => bytes.toString().replace(/\d$/m, '0.5'));
  const expected = records.slice(1, 5).map((record) => Number(record[5]));
  expect([...(await readPlink(path)).phenotype.slice(0, 6)]).toEqual([0.5, ...expected, NaN]);
});

test.each([
  ['bed', (bytes) => bytes.subarray(0, -1), /101 bytes, but 41 samples and 9 variants take 102/],
  ['bed', (bytes) => bytes.fill(0, 2, 3), /not a variant-major/],
  ['bim', (bytes) => `${bytes}1 snp10\n`, /copy\.bim has 2 fields in row 10/],
  ['fam', (bytes) => bytes.toString().replace(/\d$/m, 'ill'), /phenotype "ill" for S1/],
])('a damaged .%s is refused', async (extension, change, message) => {
  await expect(readPlink(changedFileset(extension, change))).rejects.toThrow(message);
});
