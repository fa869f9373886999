// The rows and columns that `fusefit fit` learns from, out of a table or a PLINK fileset.
import { formatCount } from '../../core/display.js';
import { describeValue } from '../../core/errors.js';
import { isPlinkPath } from '../../io/plink.js';
import { listNames } from '../../io/names.js';
import type { Table } from '../../io/table/table.js';
import {
  findNameColumn,
  locateError,
  matchPredictors,
  openTable,
  pickColumn,
  pickColumns,
  requireLabels,
} from '../columns.js';
import { alleleNames, countAlleles, openPlink } from '../genotypes.js';
import { usageError, warn } from '../output.js';
import type { DataFlags } from './flags.js';

interface Rows {
  data: Float64Array | Int8Array;
  rows: number;
  columns: number;
}

export interface Dataset {
  file: string;
  response: string;
  featureNames: readonly string[];
  X: Rows;
  y: Float64Array;
  weights?: Float64Array;
  /** From a column of fold labels. */
  folds?: number[];
  /** Of the predictors, where they are variants. */
  chromosomes?: string[];
  /** Gives an error about one row its place in the file. */
  locate?(error: unknown): unknown;
}

export function isCount(text: string): boolean {
  return /^[\d.]+$/.test(text);
}

/** Moves the kept rows to the front, so that a large matrix is never copied. */
function keepRows({ data, columns }: Rows, kept: number[]): Rows {
  kept.forEach(
    (row, at) => row > at && data.copyWithin(at * columns, row * columns, (row + 1) * columns),
  );
  return { data: data.subarray(0, kept.length * columns), rows: kept.length, columns };
}

function completeRows(file: string, count: number, isComplete: (row: number) => boolean): number[] {
  const kept = [...Array(count).keys()].filter(isComplete);
  if (kept.length === 0)
    throw usageError(`Every row of ${file} has a missing value. Fill some in.`);
  if (kept.length < count) {
    warn([
      `${file}: left out ${formatCount(count - kept.length, 'row')} of ${count} for a missing value.`,
    ]);
  }
  return kept;
}

function choosePredictors(table: Table, flags: DataFlags, roles: (string | undefined)[]): string[] {
  const others = new Set([...roles, ...pickColumns(table, flags.exclude ?? [])]);
  const nameColumn = flags.predictors ? undefined : findNameColumn(table);
  if (nameColumn !== undefined && !others.has(nameColumn)) {
    warn([`${table.file}: the text in column "${nameColumn}" was taken for the names of rows.`]);
    others.add(nameColumn);
  }
  const offered = flags.predictors ? pickColumns(table, flags.predictors) : table.columns;
  const names = offered.filter((name) => !others.has(name));
  const text = names.find((name) => table.isText(name));
  if (text !== undefined) {
    const labels = table.labels(text);
    const row = labels.findIndex(Boolean);
    const remedy = 'Leave the column out with --exclude, or write it as plain numbers.';
    throw table.cellError(
      row,
      text,
      `${describeValue(labels[row])} is text, as is the whole column. ${remedy}`,
    );
  }
  if (names.length > 0) return names;
  throw usageError(
    `No column of ${table.file} is left as a predictor. It has ${listNames(table.columns)}.`,
  );
}

async function fromTable(path: string, flags: DataFlags, like?: Dataset): Promise<Dataset> {
  const table = await openTable(path, flags);
  const { file } = table;
  if (flags.response === undefined) {
    throw usageError(
      `Name the column to predict with --response. ${file} has ${listNames(table.columns)}.`,
    );
  }
  const response = pickColumn(table, flags.response);
  const weightColumn = pickColumn(table, flags.weights);
  const foldColumn =
    flags.folds && !isCount(flags.folds) ? pickColumn(table, flags.folds) : undefined;
  const featureNames = like
    ? matchPredictors(table, like.featureNames, like.featureNames.length)
    : choosePredictors(table, flags, [response, weightColumn, foldColumn]);

  const options = { allowMissing: true };
  const y = table.column(response, options);
  const weights = weightColumn ? table.column(weightColumn, options) : undefined;
  const X = table.matrix(featureNames, options);
  const kept = completeRows(file, table.rows, (row) => {
    const hole = X.data.subarray(row * X.columns, (row + 1) * X.columns).findIndex(Number.isNaN);
    const missing = Number.isNaN(y[row])
      ? response
      : Number.isNaN(weights?.[row])
        ? weightColumn
        : featureNames[hole];
    if (missing === undefined || flags.dropMissing) return missing === undefined;
    const remedy = 'Fill it in, or leave out such rows with --drop-missing.';
    throw table.cellError(row, missing, `the value is missing. ${remedy}`);
  });
  const labels = foldColumn ? requireLabels(table, foldColumn) : undefined;
  const foldOf = new Map([...new Set(labels)].map((label, fold) => [label, fold]));
  return {
    file,
    response,
    featureNames,
    X: keepRows(X, kept),
    y: Float64Array.from(kept, (row) => y[row]),
    weights: weights && Float64Array.from(kept, (row) => weights[row]),
    folds: labels && kept.map((row) => foldOf.get(labels[row]) as number),
    locate: (error) => locateError(error, table, { y: response, weights: weightColumn }, kept),
  };
}

async function fromPlink(path: string, flags: DataFlags, like?: Dataset): Promise<Dataset> {
  const { response, predictors, exclude, weights, folds } = flags;
  if (response || predictors || exclude || weights || (folds && !isCount(folds))) {
    throw usageError(
      'A PLINK fileset has no columns to name: the response is its phenotype, and every variant is a predictor. Choose them with plink --pheno and --extract.',
    );
  }
  const study = await openPlink(path);
  const { phenotype, variants } = study;
  const kept = completeRows(path, phenotype.length, (row) => !Number.isNaN(phenotype[row]));
  return {
    file: path,
    response: 'phenotype',
    featureNames: alleleNames(variants),
    X: keepRows(like ? countAlleles(path, study, like.featureNames) : study.genotypes, kept),
    y: Float64Array.from(kept, (row) => phenotype[row]),
    chromosomes: study.structure.groups,
  };
}

/** With `like`, the predictors are matched to those of that dataset. */
export function readDataset(path: string, flags: DataFlags, like?: Dataset): Promise<Dataset> {
  return isPlinkPath(path) ? fromPlink(path, flags, like) : fromTable(path, flags, like);
}
