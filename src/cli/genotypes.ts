// PLINK filesets as the commands see them.
import { FusefitError } from '../core/errors.js';
import { listNames } from '../io/names.js';
import { type PlinkData, readPlink, type Variant } from '../io/plink.js';
import { warn } from './output.js';

export async function openPlink(path: string): Promise<PlinkData> {
  const study = await readPlink(path);
  warn(study.warnings);
  return study;
}

/** As `plink --recode A` names it, with its place in the stead of a missing ID. */
export function variantName({ id, chromosome, position }: Variant, allele: string): string {
  return `${id === '.' ? `${chromosome}:${position}` : id}_${allele}`;
}

/** The counts of the named alleles. PLINK counts the rarer one, which may differ between studies. */
export function countAlleles(
  path: string,
  { genotypes, variants }: PlinkData,
  names: readonly string[],
): PlinkData['genotypes'] {
  const sources = new Map<string, { variant: number; isSwapped: boolean }>();
  variants.forEach((record, variant) => {
    sources.set(variantName(record, record.otherAllele), { variant, isSwapped: true });
    sources.set(variantName(record, record.allele), { variant, isSwapped: false });
  });
  const found = names.flatMap((name) => sources.get(name) ?? []);
  if (found.length < names.length) {
    const absent = names.filter((name) => !sources.has(name));
    throw new FusefitError(
      'INVALID_FILE',
      `${path} lacks ${absent.length} of the ${names.length} alleles: ${listNames(absent)}. Give it the same variants, on the same strand.`,
    );
  }
  const { rows } = genotypes;
  const data = new Int8Array(rows * names.length);
  for (let row = 0; row < rows; row++) {
    found.forEach(({ variant, isSwapped }, column) => {
      const copies = genotypes.data[row * genotypes.columns + variant];
      data[row * names.length + column] = isSwapped ? 2 - copies : copies;
    });
  }
  return { data, rows, columns: names.length };
}
