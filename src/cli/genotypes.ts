// PLINK filesets as the commands see them.
import { FusefitError } from '../core/errors.js';
import { listNames } from '../core/names.js';
import { type PlinkData, readPlink, recodeCases, type Variant } from '../io/plink.js';
import { openSource } from '../regression/tables/open.js';
import { findName, type Source } from '../regression/tables/source.js';
import { pickColumns } from './columns.js';
import { isMatrixFile } from './matrix-file.js';
import type { MatrixFlags, SampleFlags } from './options.js';
import { usageError, warn } from './output.js';
import { readSampleValues } from './samples.js';
import { joinSources, matrixSource } from './sources.js';

/** A fileset with its phenotypes and covariates, as one table with a row for each sample. */
export interface Study extends PlinkData {
  source: Source;
  /** The names of its columns, by role. */
  alleles: readonly string[];
  covariates: readonly string[];
  response: string;
}

/** What the phenotype of a .fam file is called. */
const PHENOTYPE = 'phenotype';

/** What PLINK writes for the rarer allele when no sample has it. */
const UNSEEN_ALLELE = '0';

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
      `${path} lacks ${absent.length} of the ${names.length} alleles: ${listNames(absent)}. Give it the same variants, on the same strand, and any covariates with --covar.`,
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

/** One phenotype of a --pheno file, with controls and cases as 0 and 1, and what it is called. */
function choosePhenotype(source: Source, wanted?: string): [Source, string] {
  const { file, index } = source;
  // A model of a .fam file's phenotype knows no name to look for.
  const isOpen = wanted === undefined || (wanted === PHENOTYPE && !index.has(wanted));
  const name = isOpen ? index.names[0] : findName(source, wanted);
  if (isOpen && index.names.length > 1) {
    warn([`${file} has ${listNames(index.names)}, and the first was taken. Choose with response.`]);
  }
  const column = source.read(name);
  const { values } = column;
  const isBinary = values.includes(0) && values.every((value) => [0, 1, NaN].includes(value));
  if (isBinary)
    warn([`${file}: "${name}" has no 2, so 0 was taken for a control and 1 for a case.`]);
  const recoded = { ...column, values: isBinary ? values : recodeCases(values) };
  const labels =
    column.kind === 'number' ? Array.from(recoded.values, String) : source.labels(name);
  const phenotypes: Source = {
    ...source,
    read: () => recoded,
    labels: () => labels,
    cellError: (row, _, problem) => source.cellError(row, name, problem),
  };
  return [phenotypes, isOpen ? (wanted ?? name) : name];
}

export interface StudyColumns {
  /** Of a --pheno file; by default its first. */
  response?: string;
  /** Names, ranges and patterns among the columns of a --covar file; by default all. */
  covariates?: string[];
  /** A column of that file which is no covariate. */
  offset?: string;
  /** The predictors of a model: its covariates, and alleles to count whichever the fileset counts. */
  predictors?: readonly string[];
}

export function refuseSampleFiles(path: string, flags: SampleFlags & MatrixFlags): void {
  if (flags.pheno === undefined && flags.covar === undefined) return;
  const remedy = isMatrixFile(path, flags)
    ? 'a matrix. Give the table of its rows with --rows.'
    : 'a table. Name its columns with --response and --covariates.';
  throw usageError(`--pheno and --covar go with a PLINK fileset, but ${path} is ${remedy}`);
}

export async function openStudy(
  path: string,
  flags: SampleFlags & MatrixFlags,
  { response: wanted, covariates: picks, offset, predictors }: StudyColumns,
): Promise<Study> {
  if (isMatrixFile(path, flags)) {
    throw usageError(
      `--rows and --column-names go with a Matrix Market file, but ${path} is a PLINK fileset. Use --pheno and --covar.`,
    );
  }
  const plink = await readPlink(path);
  warn(plink.warnings);
  const { samples, variants, genotypes, phenotype } = plink;
  const [phenotypes, response] = flags.pheno
    ? choosePhenotype(await readSampleValues(flags.pheno, samples, 'PHENO', flags), wanted)
    : [openSource({ [PHENOTYPE]: phenotype }, { dateOrder: 'none' }, path), PHENOTYPE];
  const file = flags.covar
    ? await readSampleValues(flags.covar, samples, 'COVAR', flags)
    : undefined;
  const offered = predictors
    ? predictors.flatMap((name) => (file?.index.has(name) ? findName(file, name) : []))
    : file && (picks ? pickColumns(file, picks) : file.index.names);
  // One file often serves for both.
  const offsets = offset !== undefined && file?.index.has(offset) ? [findName(file, offset)] : [];
  const covariates = offered?.filter((name) => name !== response && name !== offsets[0]) ?? [];
  const alleles = predictors?.filter((name) => !file?.index.has(name)) ?? alleleNames(variants);
  const counts = predictors ? countAlleles(path, plink, alleles) : genotypes;
  const source = joinSources(path, [
    [matrixSource(path, counts, alleles, 'variant'), alleles],
    [phenotypes, [response]],
    [file ?? phenotypes, [...covariates, ...offsets]],
  ]);
  return { ...plink, source, alleles, covariates, response };
}
