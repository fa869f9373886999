// PLINK filesets as the commands see them.
import { markedNumbers } from '../core/cells/missing.js';
import { listNames } from '../core/names.js';
import { type PlinkData, readPlink, describeZeros, recodeCases } from '../io/plink.js';
import { openSource } from '../regression/tables/open.js';
import { findResponse, listColumns } from '../regression/tables/response.js';
import { findName, type Source } from '../regression/tables/source.js';
import type { TableResponse } from '../regression/tables/types.js';
import { alleleNames, countAlleles } from './alleles.js';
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
  response: TableResponse;
}

/** What the phenotype of a .fam file is called. */
const PHENOTYPE = 'phenotype';

/** The phenotype of a .fam file, in which 0 and 1 may have become those of controls and cases. */
function ownPhenotype(path: string, values: Float64Array, marks?: string[]): Source {
  const isMarked = markedNumbers(marks);
  const isRecoded = values.every((value) => [0, 1, NaN].includes(value));
  const phenotype = isRecoded
    ? values
    : recodeCases(values.map((value) => (isMarked(value) ? NaN : value)));
  return openSource({ [PHENOTYPE]: phenotype }, { dateOrder: 'none' }, path);
}

/** One phenotype of a --pheno file, with controls and cases as 0 and 1, and what it is called. */
function choosePhenotype(source: Source, wanted?: string): [Source, string] {
  const { file, index } = source;
  // A model fitted to a .fam file's phenotype has no column name to look for.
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
  else warn(describeZeros(`${file}: "${name}"`, values));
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

/** Times, events and several responses are taken as they stand: PLINK's codes are for one phenotype. */
function chooseResponse(file: Source, wanted?: TableResponse): [Source, TableResponse, string[]] {
  const single = Array.isArray(wanted) && wanted.length === 1 ? wanted[0] : wanted;
  if (typeof single === 'object') return [file, single, listColumns(findResponse(file, single))];
  const [phenotype, name] = choosePhenotype(file, single);
  return [phenotype, name, [name]];
}

export interface StudyColumns {
  /** Picks among the columns of a --pheno file. The default is its first. */
  response(file: Source): TableResponse | undefined;
  /** Names, ranges and patterns among the columns of a --covar file; by default all. */
  covariates?: string[];
  /** A column of that file which is no covariate. */
  offset?: string;
  /** The predictors of a model: its covariates, and alleles to count whichever the fileset counts. */
  predictors?: readonly string[];
  /** The variants of those alleles, if the model has them. */
  fitted?: readonly string[];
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
  { response: pickResponse, covariates: picks, offset, predictors, fitted }: StudyColumns,
): Promise<Study> {
  if (isMatrixFile(path, flags)) {
    throw usageError(
      `--rows and --column-names go with a Matrix Market file, but ${path} is a PLINK fileset. Use --pheno and --covar.`,
    );
  }
  const plink = await readPlink(path);
  warn(plink.warnings);
  const { samples, variants, genotypes, phenotype } = plink;
  const given = flags.pheno && (await readSampleValues(flags.pheno, samples, 'PHENO', flags));
  const [phenotypes, response, responses] = given
    ? chooseResponse(given, pickResponse(given))
    : [ownPhenotype(path, phenotype, flags.na), PHENOTYPE, [PHENOTYPE]];
  const file = flags.covar
    ? await readSampleValues(flags.covar, samples, 'COVAR', flags)
    : undefined;
  const offered = predictors
    ? predictors.flatMap((name) => (file?.index.has(name) ? findName(file, name) : []))
    : file && (picks ? pickColumns(file, picks) : file.index.names);
  // One file often serves for both.
  const offsets = offset !== undefined && file?.index.has(offset) ? [findName(file, offset)] : [];
  const covariates =
    offered?.filter((name) => !responses.includes(name) && name !== offsets[0]) ?? [];
  const alleles = predictors?.filter((name) => !file?.index.has(name)) ?? alleleNames(variants);
  const counts = predictors ? countAlleles(path, plink, alleles, fitted) : genotypes;
  const source = joinSources(path, [
    [matrixSource(path, counts, alleles, 'variant'), alleles],
    [phenotypes, responses],
    [file ?? phenotypes, [...covariates, ...offsets]],
  ]);
  return { ...plink, source, alleles, covariates, response };
}
