// Hands a dataset to a function on matrices, and gives the result what the table knew.
import { FusefitError } from '../../core/errors.js';
import type { Matrix } from '../../core/matrix.js';
import type { Model } from '../model/model.js';
import type { Observed } from '../model/observed.js';
import type { CrossValidation, Path } from '../results.js';
import type { Stability } from '../stability/types.js';
import type { CrossValidationOptions, ResponseInput } from '../types.js';
import { type Dataset, fuses } from './dataset.js';
import { encodingsOf, featuresOf } from './features.js';
import { penaltyTerms } from './penalty-terms.js';
import { matrixResponse } from './response.js';
import type { HeldOutRows, TableResponse, TableTuningOptions, WithTable } from './types.js';

export type Result = Model | Path | CrossValidation | Stability;
export type AnyTableOptions = WithTable<CrossValidationOptions, TableTuningOptions<TableResponse>>;
/** What is left to say once a dataset has been read. */
export type RegressOptions = Partial<AnyTableOptions>;
export type MatrixForm<Options, Fitted> = (
  X: Matrix,
  y: ResponseInput,
  options: Options,
) => Promise<Fitted>;

/** The options that only a table has. */
const TABLE_OPTIONS = [
  ...['response', 'predictors', 'exclude', 'categorical', 'covariates', 'positive'],
  ...['dropMissing', 'decimal', 'dateOrder', 'missing'],
];

async function matrixOptions(data: Dataset, options: RegressOptions): Promise<object> {
  const { weights, offset, folds, validation, predictors, response } = data;
  const all = {
    ...options,
    ...(await penaltyTerms(data, options)),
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
function nameResult(result: Result, data: Dataset, { structure }: RegressOptions): void {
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
    Object.assign(outcome, { warnings: [...data.warnings, ...outcome.warnings] });
  }
}

/** With each class by its place among the model's, which leave out any that only dropped rows had. */
export function observedFor({ classes }: Model, y: Observed): Observed {
  if (!classes || !y.classes) return y;
  const places = y.classes.map((label) => classes.indexOf(label));
  return { ...y, classes, observed: y.observed.map((place) => places[place]) };
}

function heldOutRows(model: Model, data: Dataset): HeldOutRows {
  const { y, weights, kept } = data.validation ?? data;
  return { ...observedFor(model, y), weights, rows: kept };
}

export async function regress<Options, Fitted extends Result>(
  solve: MatrixForm<Options, Fitted>,
  data: Dataset,
  options: RegressOptions,
): Promise<Fitted> {
  const translated = (await matrixOptions(data, options)) as Options;
  const result = await solve(data.X, matrixResponse(data.response, data.y), translated).catch(
    (error) => {
      if (error?.code !== 'UNKNOWN_OPTION') throw error;
      const message = `${error.message} A table also takes ${TABLE_OPTIONS.join(', ')}.`;
      throw new FusefitError(error.code, message);
    },
  );
  nameResult(result, data, options);
  return 'scores' in result ? Object.assign(result, heldOutRows(result.model, data)) : result;
}
