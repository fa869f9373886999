// The rows and columns that `fusefit fit` learns from, out of a table, a matrix or a PLINK fileset.
import { listNames, NameIndex } from '../../core/names.js';
import { isPlinkPath } from '../../io/plink.js';
import {
  type DataOptions,
  type Dataset,
  readDataset,
  withValidation,
} from '../../regression/tables/dataset.js';
import type { Source } from '../../regression/tables/source.js';
import type { TableTuningOptions } from '../../regression/tables/types.js';
import { formatVariant } from '../alleles.js';
import { openTable, pickColumn, pickColumns } from '../columns.js';
import { openStudy, refuseSampleFiles } from '../genotypes.js';
import { isMatrixFile, openMatrixFile } from '../matrix-file.js';
import { usageError, warn } from '../output.js';
import type { DataFlags } from './flags.js';
import { readFuseFlags } from './fuse.js';

export interface Input {
  data: Dataset;
  /** The chromosome of each predictor, if they are variants. */
  chromosomes?: string[];
}

interface Opened extends Pick<Input, 'chromosomes'> {
  source: Source;
  variants?: string[];
  options: DataOptions;
}

const isCount = (text: string): boolean => /^[\d.]+$/.test(text);

function foldsOption(
  { folds, foldGroups, orderedFolds: ordered }: DataFlags,
  findColumn: (name: string) => string,
): TableTuningOptions['folds'] {
  const count = folds && isCount(folds) ? Number(folds) : undefined;
  if (foldGroups === undefined && !ordered) return count ?? (folds && findColumn(folds));
  if (folds && count === undefined) {
    throw usageError(
      '--folds names a column of folds, so --fold-groups and --ordered-folds do not apply. Give it a count.',
    );
  }
  return foldGroups === undefined
    ? { count, ordered }
    : { count, ordered, groups: findColumn(foldGroups) };
}

const isSurvival = ({ time, event, start, strata }: DataFlags): boolean =>
  (time ?? event ?? start ?? strata) !== undefined;

/** With --event, --response may name the time. */
function pickResponse(table: Source, flags: DataFlags): DataOptions['response'] {
  const names = flags.response === undefined ? undefined : pickColumns(table, [flags.response]);
  if (!isSurvival(flags)) return names as string[];
  const [time = names?.length === 1 ? names[0] : undefined, event, start, strata] = [
    flags.time,
    flags.event,
    flags.start,
    flags.strata,
  ].map((name) => pickColumn(table, name));
  if (time !== undefined && event !== undefined) return { time, event, start, strata };
  throw usageError('A survival response needs two columns. Name them with --time and --event.');
}

/**
 * The columns that the flags name: predictors among those of `offered`, and the rest in the whole table.
 * With `like`, only those with a role in each row are still to be picked.
 */
function pickOptions(
  table: Source,
  flags: DataFlags,
  like?: Dataset,
  offered = table,
): DataOptions {
  const list = (texts?: string[], among = table): string[] | undefined =>
    texts && !like ? pickColumns(among, texts) : undefined;
  const { positive, dropMissing } = flags;
  return {
    response: pickResponse(table, flags),
    weights: pickColumn(table, flags.weights),
    offset: pickColumn(table, flags.offset),
    folds: foldsOption(flags, (name) => pickColumn(table, name) as string),
    predictors: list(flags.predictors, offered),
    exclude: list(flags.exclude, offered),
    categorical: list(flags.categorical),
    covariates: list(flags.covariates),
    positive,
    dropMissing,
  };
}

async function fromTable(path: string, flags: DataFlags, like?: Dataset): Promise<Opened> {
  const table = await openTable(path, flags);
  return { source: table, options: pickOptions(table, flags, like) };
}

/** The table of its rows gives a predictor only as a covariate, so it may hold anything else. */
async function fromMatrix(path: string, flags: DataFlags, like?: Dataset): Promise<Opened> {
  const rowsFlag = like ? '--validation-rows' : '--rows';
  const wanted = like?.predictors.map(({ name }) => name);
  const { source, matrix, companion } = await openMatrixFile(path, flags, wanted);
  const names = companion?.index.names ?? [];
  const response =
    flags.response ?? (names.length === 1 && !isSurvival(flags) ? names[0] : undefined);
  const given = flags.time ?? response ?? '';
  const isOwn = [given, given.split(/[,:]/)[0]].some(
    (name) => source.index.has(name) || isCount(name),
  );
  if (!companion && !isOwn) {
    throw usageError(
      `${source.file} is a matrix. Give a table with the response of each row, with ${rowsFlag}.`,
    );
  }
  if (companion && response === undefined && !isSurvival(flags)) {
    throw usageError(
      `Name the column to predict with response. ${companion.file} has ${listNames(names)}.`,
    );
  }
  // A name that neither file has was meant for the table, so errors name that file.
  const named = companion
    ? { ...source, index: new NameIndex(companion.file, 'column', source.index.names) }
    : source;
  const options = pickOptions(named, { ...flags, response }, like, matrix);
  return { source, options: { ...options, predictors: options.predictors ?? matrix.index.names } };
}

async function fromPlink(path: string, flags: DataFlags, like?: Dataset): Promise<Opened> {
  const { predictors, exclude, weights, folds, foldGroups, covariates, categorical, positive } =
    flags;
  if (predictors || exclude || weights || foldGroups || (folds && !isCount(folds))) {
    throw usageError(
      'A PLINK fileset has no columns to name: every variant is a predictor. Choose them with plink --extract.',
    );
  }
  if ((flags.response || isSurvival(flags)) && !flags.pheno) {
    throw usageError(
      'A PLINK fileset has no columns to name: the response is its phenotype. Give another with --pheno.',
    );
  }
  if ((covariates || categorical || flags.offset) && !flags.covar) {
    throw usageError(
      'With a PLINK fileset, covariates and offsets come from a file. Name it with --covar.',
    );
  }
  const study = await openStudy(path, flags, {
    response: (file) => pickResponse(file, flags),
    covariates,
    offset: flags.offset,
    predictors: like?.predictors.map(({ name }) => name),
    fitted: like?.variants,
  });
  const { source, response } = study;
  return {
    source,
    chromosomes: study.structure.groups,
    variants: study.variants.map(formatVariant),
    options: {
      response,
      covariates: study.covariates,
      offset: flags.offset,
      categorical: categorical && pickColumns(source, categorical),
      folds: foldsOption(flags, String),
      positive,
      // PLINK also drops samples with a missing value.
      dropMissing: true,
    },
  };
}

function open(path: string, flags: DataFlags, like?: Dataset): Promise<Opened> {
  if (isPlinkPath(path)) return fromPlink(path, flags, like);
  refuseSampleFiles(path, flags);
  return (isMatrixFile(path, flags) ? fromMatrix : fromTable)(path, flags, like);
}

/** Its warnings are printed here, before the fit, which may take long. */
export async function readInput(
  path: string,
  flags: DataFlags,
  model: Pick<DataOptions, 'penalty' | 'loss'>,
): Promise<Input> {
  if (flags.validationRows && !flags.validation) {
    throw usageError('--validation-rows goes with a matrix. Name that with --validation.');
  }
  const { source, options, chromosomes, variants } = await open(path, flags);
  const fuse = await readFuseFlags(source, flags.fuse);
  const data = { ...(await readDataset(source, { ...options, ...model, fuse })), variants };
  warn(data.warnings, source.file);
  if (!flags.validation) return { data, chromosomes };
  const held = await open(flags.validation, { ...flags, rows: flags.validationRows }, data);
  const validated = withValidation(data, held.source, held.options);
  warn(validated.warnings.slice(data.warnings.length));
  return { data: validated, chromosomes };
}
