import { NameIndex } from '../../core/names.js';
import { formatCsv } from '../../io/csv.js';
import { writeAtomically } from '../../io/files.js';
import { readModel } from '../../io/model.js';
import { isPlinkPath } from '../../io/plink.js';
import { areRowNumbers } from '../../io/table/layout.js';
import type { Table } from '../../io/table/table.js';
import type { Model } from '../../regression/index.js';
import { responseNames } from '../../regression/tables/evaluate.js';
import { predictorsOf } from '../../regression/tables/features.js';
import { predictorsFor } from '../../regression/tables/predict.js';
import { findName, type Source } from '../../regression/tables/source.js';
import { openTable, pickColumn } from '../columns.js';
import { checkDestinations } from '../destinations.js';
import { openStudy, refuseSampleFiles } from '../genotypes.js';
import { isMatrixFile, openMatrixFile } from '../matrix-file.js';
import { print, printAside, printJson, usageError, warn } from '../output.js';
import { startBackend } from '../solver.js';
import { applyModel } from './apply.js';
import type { PredictFlags } from './flags.js';

interface NewRows {
  source: Source;
  /** The rows' labels, and the header of their output column. */
  ids?: [name: string, labels: string[]];
}

function predictorNames({ featureNames, encodings }: Model): string[] | undefined {
  return featureNames && predictorsOf(featureNames, encodings).map(({ name }) => name);
}

async function fromPlink(path: string, model: Model, flags: PredictFlags): Promise<NewRows> {
  const predictors = predictorNames(model);
  const { source, alleles, samples } = await openStudy(path, flags, {
    response: () => model.survivalColumns ?? model.responses ?? model.response,
    predictors,
    fitted: model.variants,
    offset: flags.offset ?? model.offsetColumn,
  });
  return {
    // A model without names takes every column that it is offered.
    source: predictors ? source : { ...source, index: new NameIndex(path, 'variant', alleles) },
    ids: ['id', samples.map(({ id }) => id)],
  };
}

/** A column that is not `wanted`, whose text differs on every row. */
function findNameColumn(table: Table, wanted: string[]): string | undefined {
  const used = new Set(
    wanted.filter((name) => table.index.has(name)).map((name) => findName(table, name)),
  );
  return table.columns.find((name, column) => {
    if (used.has(name) || !['text', 'date'].includes(table.kind(name))) return false;
    const labels = table.labels(name);
    // Further right, what starts with a digit is more likely a measurement.
    const areNames = column === 0 || labels.every((label) => /^\p{L}/u.test(label));
    return areNames && new Set(labels).size === table.rows;
  });
}

function idsOf(table: Table, column?: string): NewRows['ids'] {
  if (column !== undefined) return [column, table.labels(column)];
  // Row numbers, which R and pandas write by default, add nothing to the order of the rows.
  const { rowNames } = table;
  return rowNames && !areRowNumbers(rowNames) ? ['id', rowNames] : undefined;
}

async function fromTable(path: string, model: Model, flags: PredictFlags): Promise<NewRows> {
  const table = await openTable(path, flags);
  const guess = (): string | undefined => {
    const predictors = predictorsFor(model, table).map(({ name }) => name);
    if (table.columns.length <= predictors.length) return undefined;
    return findNameColumn(table, [...predictors, ...responseNames(model)]);
  };
  return { source: table, ids: idsOf(table, pickColumn(table, flags.id) ?? guess()) };
}

async function fromMatrix(path: string, model: Model, flags: PredictFlags): Promise<NewRows> {
  const predictors = predictorNames(model);
  const { source, matrix, table } = await openMatrixFile(path, flags, predictors);
  if (!table) {
    if (flags.id === undefined) return { source };
    throw usageError('With a matrix, --id names a column of the table of its rows. Add --rows.');
  }
  const wanted = [...(predictors ?? []), ...responseNames(model)];
  return {
    // A model without names takes every column that it is offered.
    source: predictors ? source : { ...source, index: matrix.index },
    ids: idsOf(table, pickColumn(table, flags.id) ?? findNameColumn(table, wanted)),
  };
}

function open(path: string, model: Model, flags: PredictFlags): Promise<NewRows> {
  if (isPlinkPath(path)) return fromPlink(path, model, flags);
  refuseSampleFiles(path, flags);
  return (isMatrixFile(path, flags) ? fromMatrix : fromTable)(path, model, flags);
}

export async function runPredict(
  modelPath: string,
  path: string,
  flags: PredictFlags,
): Promise<void> {
  const companions = [flags.pheno, flags.covar, flags.rows, flags.columnNames];
  await checkDestinations([modelPath, path, ...companions], [flags.output]);
  const model = await readModel(modelPath);
  if (!model.converged) warn([`The fit that made ${modelPath} had not converged.`]);
  const { source, ids } = await open(path, model, { ...flags, na: flags.na ?? model.missing });
  // Predicting needs no backend, but one that is asked for by name must exist.
  if (flags.backend !== 'auto') await startBackend(flags);

  const [offset, weights] = [flags.offset, flags.weights].map((name) => pickColumn(source, name));
  const { columns, json, notes, warnings } = applyModel(model, source, {
    ...flags,
    offset,
    weights,
  });
  warn(warnings, source.file);
  const csv = (): Buffer => formatCsv([...(ids ? [ids] : []), ...columns], ',', '');
  if (flags.json) printJson({ ...json, ids: ids?.[1] });
  if (flags.output) await writeAtomically(flags.output, csv());
  else if (!flags.json) print(csv());
  // Stdout holds the CSV.
  if (!flags.json) notes.forEach(printAside);
}
