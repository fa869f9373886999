import { expect, test } from 'vitest';
import { alleleNames, countAlleles } from '../../src/cli/genotypes.js';

const variant = (id, allele, otherAllele) => ({
  id,
  chromosome: '1',
  position: 50,
  allele,
  otherAllele,
});
const variants = [variant('rs_1', 'A', 'G'), variant('rs_1', 'A', 'T'), variant('.', '0', 'C')];
const study = { variants, genotypes: { data: Int8Array.of(2, 1, 0), rows: 1, columns: 3 } };

test('repeated and absent IDs get names of their own', () => {
  expect(alleleNames(variants)).toEqual(['rs_1_A', 'rs_1#2_A', '1:50_0']);
});

test('an allele is counted whether it is the rarer, the commoner or unseen', () => {
  const names = ['rs_1#2_A', 'rs_1_A', 'rs_1_G', '1:50_T', '1:50_C'];
  expect([...countAlleles('new.bed', study, names).data]).toEqual([1, 2, 0, 0, 2]);
  expect(() => countAlleles('new.bed', study, ['rs_1_C', 'rs2_A'])).toThrow(/lacks 2 of the 2/);
});
