// Calls a matrix-form function on a dataset, and adds the table's names and encodings to the
// result.
import { FusefitError } from '../../core/errors.js';
import type { Matrix } from '../../core/matrix.js';
import { NeedsDense } from '../../design/store.js';
import type { Model } from '../model/model.js';
import type { Observed } from '../model/observed.js';
import type { CrossValidation, Path } from '../results.js';
import type { Stability } from '../stability/types.js';
import type { CrossValidationOptions, PathOptions, ResponseInput } from '../types.js';
import { type Dataset, fuses } from './dataset.js';
import { encodingsOf, featuresOf } from './features.js';
import { fusedTerms } from './fuse/terms.js';
import { penaltyTerms } from './penalty-terms.js';
import { matrixResponse } from './response.js';
import type { HeldOutRows, TableResponse, TableTuningOptions, WithTable } from './types.js';

export type Result = Model | Path | CrossValidation | Stability;
export type AnyTableOptions = WithTable<CrossValidationOptions, TableTuningOptions<TableResponse>>;
/** The options that still apply once a dataset has been read. */
export type RegressOptions = Partial<AnyTableOptions>;
export type MatrixForm<Options, Fitted> = (
  X: Matrix,
  y: ResponseInput,
  options: Options,
) => Promise<Fitted>;

/** The options that only a table has. */
const TABLE_OPTIONS = [
  ...['response', 'predictors', 'exclude', 'categorical', 'covariates', 'positive', 'fuse'],
  ...['dropMissing', 'decimal', 'dateOrder', 'missing'],
];

function matrixOptions(data: Dataset, options: PathOptions): object {
  const { weights, offset, folds, validation, predictors, response } = data;
  const all = {
    ...options,
    loss: response.loss,
    standardize: options.standardize ?? !fuses(options.penalty),
    featureNames: predictors.flatMap(featuresOf),
    weights,
    offset,
    folds,
    validation: validation && {
      X: validation.X,
      y: matrixResponse(response, validation.y),
      weights: validation.weights,
      offset: validation.offset,
    },
  };
  return Object.fromEntries(
    Object.entries(all).filter(
      ([name, value]) => value !== undefined && !TABLE_OPTIONS.includes(name),
    ),
  );
}

interface Holder {
  model?: Model;
  models?: Model[] | Record<string, Model>;
  stages?: Model[];
}

/** Every model in a result, once. */
function modelsIn(result: Result): Set<Model> {
  if ('coefficients' in result) return new Set([result]);
  const { model, models = [], stages = [] } = result as Holder;
  return new Set([...(model ? [model] : []), ...Object.values(models), ...stages]);
}

/** The models are changed in place, since a path's methods hold them too. */
function nameResult(result: Result, data: Dataset, options: RegressOptions): void {
  const { structure } = options;
  const { loss, classes, ...columns } = data.response;
  const { offsetColumn, missing, variants } = data;
  const names = {
    ...columns,
    // Those of the multinomial loss are the labels that were fitted.
    ...(loss !== 'multinomial' && { classes }),
    encodings: encodingsOf(data.predictors),
    ...(offsetColumn !== undefined && { offsetColumn }),
    ...(missing && { missing: [...missing] }),
    ...(variants && { variants }),
    // Beside other columns, a grid has become a graph.
    ...(structure?.kind === 'grid' &&
      data.chained.length < data.X.columns && { shape: Array.from(structure.shape) }),
  };
  if ('frequencies' in result && columns.responses) result.outputs = columns.responses;
  const models = modelsIn(result);
  for (const model of models) Object.assign(model, names);
  for (const outcome of new Set([result, ...models])) {
    Object.assign(outcome, {
      warnings: [...data.warnings, ...describeNothingToFuse(data, options), ...outcome.warnings],
    });
  }
}

/** Renumbers the classes as the model does. It lacks any class that only dropped rows had. */
export function observedFor({ classes }: Model, y: Observed): Observed {
  if (!classes || !y.classes) return y;
  const places = y.classes.map((label) => classes.indexOf(label));
  return { ...y, classes, observed: y.observed.map((place) => places[place]) };
}

function heldOutRows(model: Model, data: Dataset): HeldOutRows {
  const { y, weights, kept } = data.validation ?? data;
  return { ...observedFor(model, y), weights, rows: kept };
}

/** Where a penalty would join neighbouring numbers, but there are too few. */
function describeNothingToFuse(
  { chained, fusing }: Dataset,
  { penalty, structure }: RegressOptions,
): string[] {
  const joinsNumbers = !structure || structure.kind === 'chain' || structure.kind === 'pairs';
  if (fusing || !fuses(penalty) || !joinsNumbers || chained.length > 1) return [];
  return [
    `The ${penalty} penalty has nothing to fuse: it joins columns of numbers, and there ${chained.length === 1 ? 'is only one' : 'are none'}. To merge the levels of a column, name it with fuse.`,
  ];
}

export async function regress<Options, Fitted extends Result>(
  solve: MatrixForm<Options, Fitted>,
  data: Dataset,
  options: RegressOptions,
): Promise<Fitted> {
  const spread = {
    ...options,
    ...(await penaltyTerms(data, options)),
    loss: data.response.loss,
  } as PathOptions;
  const fused = data.fusing && (await fusedTerms(data, data.fusing, spread));
  const translated = matrixOptions(data, { ...spread, ...fused?.options }) as Options;
  const y = matrixResponse(data.response, data.y);
  const result = await solve(data.X, y, translated)
    .catch((error) => {
      if (!(error instanceof NeedsDense)) throw error;
      const X = data.denseX();
      if ('indptr' in X) throw error;
      return solve(X, y, translated);
    })
    .catch((error) => {
      if (error?.code !== 'UNKNOWN_OPTION') throw error;
      const message = `${error.message} A table also takes ${TABLE_OPTIONS.join(', ')}.`;
      throw new FusefitError(error.code, message);
    });
  nameResult(result, data, options);
  if (fused) {
    for (const model of modelsIn(result)) fused.restore(model);
    if ('frequencies' in result) result.lambda = result.lambda2;
    if ('scores' in result)
      for (const point of [result as CrossValidation, ...result.scores])
        point.lambda = point.lambda2;
  }
  return 'scores' in result ? Object.assign(result, heldOutRows(result.model, data)) : result;
}
