// PLINK filesets as the commands see them.
import { FusefitError } from '../core/errors.js';
import { listNames } from '../io/names.js';
import { type PlinkData, readPlink, type Variant } from '../io/plink.js';
import { warn } from './output.js';

/** What PLINK writes for the rarer allele when no sample has it. */
const UNSEEN_ALLELE = '0';

export async function openPlink(path: string): Promise<PlinkData> {
  const study = await readPlink(path);
  warn(study.warnings);
  return study;
}

/** A variant without an ID goes by its place, and the second with one ID by ID#2. */
function distinctIds(variants: Variant[]): string[] {
  const counts = new Map<string, number>();
  return variants.map(({ id, chromosome, position }) => {
    const name = id === '.' ? `${chromosome}:${position}` : id;
    const count = (counts.get(name) ?? 0) + 1;
    counts.set(name, count);
    return count > 1 ? `${name}#${count}` : name;
  });
}

/** The ID and the counted allele, as `plink --recode A` names them. */
export function alleleNames(variants: Variant[]): string[] {
  return distinctIds(variants).map((id, variant) => `${id}_${variants[variant].allele}`);
}

/** The counts of the named alleles. PLINK counts the rarer one, which may differ between studies. */
export function countAlleles(
  path: string,
  { genotypes, variants }: PlinkData,
  names: readonly string[],
): PlinkData['genotypes'] {
  const variantOf = new Map(distinctIds(variants).map((id, variant) => [id, variant]));
  const sources = names.map((name) => {
    const [, id, wanted] = /^(.*)_(.*)$/.exec(name) ?? [];
    const variant = variantOf.get(id);
    if (variant === undefined) return undefined;
    const { allele, otherAllele } = variants[variant];
    const isSwapped = wanted !== allele && wanted === otherAllele;
    const isKnown = isSwapped || wanted === allele || [wanted, allele].includes(UNSEEN_ALLELE);
    return isKnown ? { variant, isSwapped } : undefined;
  });
  const found = sources.filter((source) => source !== undefined);
  if (found.length < names.length) {
    const absent = names.filter((_, column) => !sources[column]);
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
