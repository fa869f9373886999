// Turns the predictors of a table into X.
import { formatCount } from '../../core/display.js';
import { FusefitError, invalidInput } from '../../core/errors.js';
import { listNames } from '../../core/names.js';
import type { Audit } from './audit.js';
import { featuresOf, type Predictor } from './features.js';
import { describeRespelling, levelFinder, listLabels } from './levels.js';
import { filledLabels, readQuantities, type Source } from './source.js';
import { type DenseFeatures, joinFeatures, type SparseFeatures } from './sparse-features.js';

export type Features = DenseFeatures | SparseFeatures;

/** What WebAssembly can address, into which a fit copies X. */
const MAXIMUM_BYTES = 2 ** 32;
/** Genotypes beside covariates are kept as float32 once float64 would take a quarter of that. */
const MOST_WIDENED_CELLS = MAXIMUM_BYTES / 4 / 8;

/** The table's column for each of `count` predictors: by name or, without a header, in order. */
export function matchColumns(
  { file, index, hasHeader }: Source,
  names: readonly string[] | undefined,
  count: number,
  warnings: string[] = [],
): readonly string[] {
  const columns = index.names;
  if (names === undefined || (!hasHeader && columns.length === count)) {
    if (columns.length !== count) {
      throw invalidInput(
        `${file} has ${columns.length} columns. Give it the ${count} predictors alone, in order.`,
      );
    }
    if (names?.some((wanted, at) => wanted !== columns[at])) {
      warnings.push(
        `There is no header, so the columns were taken for ${listNames(names)}, in that order.`,
      );
    }
    return columns;
  }
  const absent = names.filter((wanted) => !index.has(wanted));
  if (absent.length > 1) {
    throw invalidInput(
      `${file} lacks ${absent.length} of the ${count} predictors: ${listNames(absent)}. Add them under those names.`,
    );
  }
  const matched = names.map((wanted) => columns[index.find(wanted)]);
  const respelled = matched.flatMap((name, at) =>
    name === names[at] ? [] : `"${name}" for "${names[at]}"`,
  );
  if (respelled.length > 0)
    warnings.push(`Columns were matched regardless of case and spacing: ${listNames(respelled)}.`);
  if (new Set(matched).size === count) return matched;
  throw invalidInput(
    `${file} does not keep the case that tells some predictors apart. Write their names exactly.`,
  );
}

/** Where a predictor's values are in the source's sparse matrix, if they can be taken as they stand. */
function sparsePlace({ sparse }: Source, { name, kind }: Predictor): number | undefined {
  return kind === 'number' ? sparse?.places.get(name) : undefined;
}

/** Checks that a table holds a model's predictors as they were fitted, and names them as it does. */
export function matchPredictors(audit: Audit, predictors: readonly Predictor[]): Predictor[] {
  const { source } = audit;
  const names = predictors.map(({ name }) => name);
  return matchColumns(source, names, names.length, audit.warnings).map((name, at) => {
    const predictor = { ...predictors[at], name };
    if (sparsePlace(source, predictor) !== undefined) return predictor;
    if (predictor.kind === 'category') {
      audit.noteMissing(name, source.read(name));
      describeRespelling(name, filledLabels(source, name), predictor.levels).forEach(audit.warn);
      return predictor;
    }
    const { values, unit } = audit.read(name, predictor.kind);
    const fitted = predictor.kind === 'number' ? predictor.unit : undefined;
    // A price is the same number without its currency, but a per cent may not be.
    const differs = unit !== fitted && ((unit && fitted) || [unit, fitted].includes('%'));
    if (differs && values.some(Number.isFinite)) {
      const [now, then] = [unit, fitted].map((sign) => (sign ? `in ${sign}` : 'plain numbers'));
      audit.warn(`Column "${name}" is ${now}, but was ${then} when the model was fitted.`);
    }
    return predictor;
  });
}

function allocate(source: Source, predictors: readonly Predictor[], rows: number): DenseFeatures {
  const columns = predictors.reduce((sum, predictor) => sum + featuresOf(predictor).length, 0);
  const numeric = predictors.filter(({ kind }) => kind !== 'category');
  const small = numeric.filter(({ name }) => source.isSmall?.(name)).length;
  const isLarge = small > 0 && rows * columns > MOST_WIDENED_CELLS;
  const Storage = small === numeric.length ? Int8Array : isLarge ? Float32Array : Float64Array;
  if (rows * columns * Storage.BYTES_PER_ELEMENT >= MAXIMUM_BYTES) {
    throw new FusefitError(
      'TOO_LARGE',
      `${source.file} gives ${formatCount(rows, 'row')} of ${formatCount(columns, 'predictor')}, with one for each level of a category, which is over 4 GiB. Leave out some rows or columns.`,
    );
  }
  return { data: new Storage(rows * columns), rows, columns };
}

function encodeDense(
  audit: Audit,
  predictors: readonly Predictor[],
  rows: number[],
): DenseFeatures {
  const { source } = audit;
  const X = allocate(source, predictors, rows.length);
  const { data, columns } = X;
  let start = 0;
  for (const predictor of predictors) {
    const { name, kind } = predictor;
    if (kind !== 'category') {
      const { values } = kind === 'date' ? source.read(name) : readQuantities(source, name);
      for (let at = 0; at < rows.length; at++) data[at * columns + start] = values[rows[at]];
      start++;
      continue;
    }
    const [labels, find] = [source.labels(name), levelFinder(predictor.levels)];
    const unseen: string[] = [];
    rows.forEach((row, at) => {
      const level = find(labels[row]);
      if (level < 0) unseen.push(labels[row]);
      else data[at * columns + start + level] = 1;
    });
    if (unseen.length > 0) {
      audit.warn(
        `Column "${name}" has a level not seen in training, in ${formatCount(unseen.length, 'row')}: ${listLabels([...new Set(unseen)])}. It adds nothing to their predictions.`,
      );
    }
    start += predictor.levels.length;
  }
  return X;
}

/** X for some complete rows. A level that the predictor lacks has 0 in all of its columns. */
export function encode(audit: Audit, predictors: readonly Predictor[], rows: number[]): Features {
  const { source } = audit;
  if (!source.sparse) return encodeDense(audit, predictors, rows);
  const others = predictors.filter((predictor) => sparsePlace(source, predictor) === undefined);
  const origins = predictors.flatMap((predictor) =>
    featuresOf(predictor).map(() => sparsePlace(source, predictor)),
  );
  return joinFeatures(source.sparse.matrix, rows, encodeDense(audit, others, rows), origins);
}
