import type { Matrix } from '../../core/matrix.js';
import { formatCsv } from '../../io/csv.js';
import { writeAtomically } from '../../io/files.js';
import { readModel } from '../../io/model.js';
import { isPlinkPath } from '../../io/plink.js';
import { areRowNumbers } from '../../io/table/layout.js';
import type { Model } from '../../regression/index.js';
import { LOSSES } from '../../losses/index.js';
import { findNameColumn, matchPredictors, openTable, pickColumn } from '../columns.js';
import { checkDestinations } from '../destinations.js';
import { countAlleles, openPlink } from '../genotypes.js';
import { print, printJson, warn } from '../output.js';
import { startBackend } from '../solver.js';
import type { PredictFlags } from './flags.js';

interface NewRows {
  X: Matrix;
  /** What the rows are called, under the name of its column. */
  ids?: [name: string, labels: string[]];
}

async function fromPlink(path: string, { featureNames }: Model): Promise<NewRows> {
  const study = await openPlink(path);
  const X = featureNames ? countAlleles(path, study, featureNames) : study.genotypes;
  return { X, ids: ['id', study.samples.map(({ id }) => id)] };
}

async function fromTable(path: string, model: Model, flags: PredictFlags): Promise<NewRows> {
  const table = await openTable(path, flags);
  const X = table.matrix(matchPredictors(table, model.featureNames, model.coefficients.length));
  const column = pickColumn(table, flags.id) ?? findNameColumn(table);
  if (column !== undefined) return { X, ids: [column, table.labels(column)] };
  // Row numbers, which R and pandas write unasked, say nothing that the order does not.
  const { rowNames } = table;
  return { X, ids: rowNames && !areRowNumbers(rowNames) ? ['id', rowNames] : undefined };
}

export async function runPredict(
  modelPath: string,
  path: string,
  flags: PredictFlags,
): Promise<void> {
  await checkDestinations([modelPath, path], [flags.output]);
  const model = await readModel(modelPath);
  if (!model.converged) warn([`The fit that made ${modelPath} had not converged.`]);
  const { X, ids } = await (isPlinkPath(path)
    ? fromPlink(path, model)
    : fromTable(path, model, flags));
  // Predicting needs no backend, but one that is asked for by name must exist.
  if (flags.backend !== 'auto') await startBackend(flags);

  const predictions = model.predict(X);
  const name = LOSSES[model.options.loss].predictionName;
  const csv = (): string => formatCsv([...(ids ? [ids] : []), [name, predictions]]);
  if (flags.output) await writeAtomically(flags.output, csv());
  if (flags.json) printJson({ predictions, ids: ids?.[1] });
  else if (!flags.output) print(csv());
}
