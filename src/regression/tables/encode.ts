// Turns the predictors of a table into X.
import { formatCount } from '../../core/display.js';
import { FusefitError, invalidInput } from '../../core/errors.js';
import { listNames } from '../../core/names.js';
import type { Audit } from './audit.js';
import { featuresOf, type Predictor } from './features.js';
import { describeRespelling } from './levels.js';
import { placeLevels } from './place-levels.js';
import { filledLabels, type Source, valuesOf } from './source.js';
import {
  compressRows,
  type DenseFeatures,
  type Encoded,
  type SparseFeatures,
  writeDense,
} from './sparse-features.js';

export type Features = DenseFeatures | SparseFeatures;

/** What WebAssembly can address, into which a fit copies X. */
const MAXIMUM_BYTES = 2 ** 32;
/** Genotypes beside covariates are kept as float32 once float64 would take a quarter of that. */
const MOST_WIDENED_CELLS = MAXIMUM_BYTES / 4 / 8;
/**
 * X is stored sparse if it has at least `cells` cells, and `perEntry` cells for each non-zero. A
 * non-zero takes about eight times the work of a dense cell, but only twice the memory.
 */
const SPARSE_FROM = [
  { cells: 2 ** 18, perEntry: 8 },
  { cells: 2 ** 25, perEntry: 2 },
];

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
    const fused = predictor.kind === 'category' ? predictor.fused : undefined;
    if (predictor.kind === 'category' && !fused?.points) {
      audit.noteMissing(name, source.read(name));
      describeRespelling(name, filledLabels(source, name), predictor.levels).forEach(audit.warn);
      return predictor;
    }
    const { values, unit } = audit.read(
      name,
      predictor.kind === 'date' || fused?.isDate ? 'date' : 'number',
    );
    const fitted = predictor.kind === 'number' ? predictor.unit : fused?.unit;
    // A price is the same number without its currency, but a per cent may not be.
    const differs = unit !== fitted && ((unit && fitted) || [unit, fitted].includes('%'));
    if (differs && values.some(Number.isFinite)) {
      const [now, then] = [unit, fitted].map((sign) => (sign ? `in ${sign}` : 'plain numbers'));
      audit.warn(`Column "${name}" is ${now}, but was ${then} when the model was fitted.`);
    }
    return predictor;
  });
}

function allocate(source: Source, numeric: string[], rows: number, columns: number): DenseFeatures {
  const small = numeric.filter((name) => source.isSmall?.(name)).length;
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

/** X for some complete rows. It is sparse if the source is or, if it `mayBeSparse`, where that is cheaper. */
export function encode(
  audit: Audit,
  predictors: readonly Predictor[],
  rows: number[],
  mayBeSparse = true,
): Features {
  const { source } = audit;
  const starts = [0];
  for (const predictor of predictors) starts.push(starts.at(-1)! + featuresOf(predictor).length);
  const columns = starts[predictors.length];
  const encodeAt = (at: number): Encoded => {
    const [predictor, start] = [predictors[at], starts[at]];
    return predictor.kind === 'category'
      ? { start, levels: placeLevels(audit, predictor, rows) }
      : { start, values: valuesOf(source, predictor.name, predictor.kind === 'date') };
  };
  const isCheaper = SPARSE_FROM.some(
    ({ cells, perEntry }) =>
      rows.length * columns >= cells && columns >= perEntry * predictors.length,
  );
  if (source.sparse || (mayBeSparse && isCheaper)) {
    const sparse = source.sparse && {
      matrix: source.sparse.matrix,
      places: new Int32Array(source.sparse.matrix.columns).fill(-1),
    };
    const encoded: Encoded[] = [];
    predictors.forEach((predictor, at) => {
      const place = sparsePlace(source, predictor);
      if (place === undefined) encoded.push(encodeAt(at));
      else sparse!.places[place] = starts[at];
    });
    return compressRows(encoded, rows, columns, sparse);
  }
  const numeric = predictors.filter(({ kind }) => kind !== 'category').map(({ name }) => name);
  const X = allocate(source, numeric, rows.length, columns);
  for (let at = 0; at < predictors.length; at++) writeDense(encodeAt(at), rows, X);
  return X;
}
