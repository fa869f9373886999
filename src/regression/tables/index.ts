// The public regressions, each of which takes either a matrix and a vector, or a table.
import { describeValue, FusefitError, invalidInput } from '../../core/errors.js';
import { isList, type Matrix } from '../../core/matrix.js';
import { isTensor } from '../../core/vector.js';
import { dawClusteredLasso as dawOnMatrix, type DawOptions, type DawResult } from '../daw/index.js';
import { fitPath as fitPathOnMatrix } from '../fit-path.js';
import { fit as fitOnMatrix } from '../fit.js';
import type { Model } from '../model/model.js';
import type { CrossValidation, Path } from '../results.js';
import { stabilitySelection as stabilityOnMatrix } from '../stability/index.js';
import type { Stability, StabilityOptions } from '../stability/types.js';
import { crossValidate as crossValidateOnMatrix } from '../tuning/cross-validate.js';
import type { CrossValidationOptions, FitOptions, PathOptions, ResponseInput } from '../types.js';
import { readDataset, withValidation } from './dataset.js';
import { lambdaOf, notWithFuse } from './fuse/options.js';
import { isTable, openLike, openSource } from './open.js';
import { type AnyTableOptions, type MatrixForm, regress, type Result } from './regress.js';
import type {
  HeldOutRows,
  TableInput,
  TableOptions,
  TableResponse,
  TableTuningOptions,
  WithTable,
} from './types.js';

// Without a type argument, `response` is one column's name.
export type FitTableOptions<Response extends TableResponse = string> = WithTable<
  FitOptions,
  TableOptions<Response>
>;
export type PathTableOptions<Response extends TableResponse = string> = WithTable<
  PathOptions,
  TableOptions<Response>
>;
export type CrossValidationTableOptions<Response extends TableResponse = string> = WithTable<
  CrossValidationOptions,
  TableTuningOptions<Response>
>;
export type StabilityTableOptions<Response extends TableResponse = string> = WithTable<
  StabilityOptions,
  TableOptions<Response> & { folds?: StabilityOptions['folds'] | { groups: string } }
>;
export type DawTableOptions<Response extends TableResponse = string> = WithTable<
  DawOptions,
  Omit<
    TableTuningOptions<Response>,
    'covariates' | 'coefficientWeights' | 'lower' | 'upper' | 'groups' | 'fuse'
  >
>;

async function onEither<Options, Fitted extends Result>(
  solve: MatrixForm<Options, Fitted>,
  [first, second, third]: unknown[],
  defaults: Partial<AnyTableOptions> = {},
): Promise<Fitted> {
  const hasVector = isList(second) || isTensor(second);
  const namesResponse = !hasVector && (second as TableOptions | null)?.response !== undefined;
  if (!namesResponse && !isTable(first)) {
    return solve(first as Matrix, second as ResponseInput, third as Options);
  }
  if (hasVector || typeof (second ?? {}) !== 'object' || third !== undefined) {
    throw invalidInput(
      `A table is followed by its options alone, such as { response: 'y' }, but here by ${describeValue(second)}${third === undefined ? '' : ' and more'}. Or give X as an array of rows, { data, rows, columns } or a tensor.`,
    );
  }
  const given = Object.entries(second ?? {}).filter(([, value]) => value !== undefined);
  const options = { ...defaults, ...Object.fromEntries(given) } as AnyTableOptions;
  if ('featureNames' in options) {
    throw new FusefitError(
      'INVALID_OPTION',
      'featureNames does not apply to a table, whose columns have names. Choose them with predictors.',
    );
  }
  if (Object.keys(options.fuse ?? {}).length > 0) {
    if (solve === (dawOnMatrix as unknown))
      throw notWithFuse('The DAW procedure', 'Use crossValidate.');
    if (solve === (fitOnMatrix as unknown) && lambdaOf(options) === undefined)
      throw new FusefitError(
        'INVALID_OPTION',
        'With fuse, fit needs lambda. To choose it from the data, use crossValidate.',
      );
  }
  const source = openSource(first, options);
  const data = await readDataset(source, options);
  data.warnings.unshift(...(source.warnings ?? []));
  if (options.validation === undefined) return regress(solve, data, options);
  const held = openLike(source, options.validation, options, 'The validation table');
  return regress(solve, withValidation(data, held, options), options);
}

/**
 * Minimises loss + penalty over the coefficients and an unpenalised intercept.
 *
 * @example
 * const model = await fit(rows, { response: 'price', lambda1: 10 });
 */
export function fit(table: TableInput, options: FitTableOptions<TableResponse>): Promise<Model>;
/**
 * Minimises loss + penalty over the coefficients and an unpenalised intercept.
 *
 * @example
 * const model = await fit(X, y, { penalty: 'fused-lasso', lambda1: 1, lambda2: 10 });
 */
export function fit(X: Matrix, y: ResponseInput, options?: FitOptions): Promise<Model>;
export function fit(...given: unknown[]): Promise<Model> {
  return onEither(fitOnMatrix, given);
}

/** Fits a model of a table's column at every point of a grid of lambdas. */
export function fitPath(table: TableInput, options: PathTableOptions<TableResponse>): Promise<Path>;
/**
 * Fits a model at every point of a grid of lambdas, each starting from its neighbour.
 *
 * @example
 * const model = (await fitPath(X, y, { penalty: 'lasso' })).best('bic');
 */
export function fitPath(X: Matrix, y: ResponseInput, options?: PathOptions): Promise<Path>;
export function fitPath(...given: unknown[]): Promise<Path> {
  return onEither(fitPathOnMatrix, given);
}

/**
 * Chooses the lambdas for a table's column by their error on held-out rows, and fits all rows.
 *
 * @example
 * const { model } = await crossValidate(rows, { response: 'price', dropMissing: true });
 */
export function crossValidate(
  table: TableInput,
  options: CrossValidationTableOptions<TableResponse>,
): Promise<CrossValidation & HeldOutRows>;
/**
 * Chooses the lambdas by their error on held-out rows, and fits all rows with them.
 *
 * @example
 * const { model, lambda1, lambda2 } = await crossValidate(X, y, { penalty: 'fused-lasso' });
 */
export function crossValidate(
  X: Matrix,
  y: ResponseInput,
  options?: CrossValidationOptions<ResponseInput>,
): Promise<CrossValidation>;
export function crossValidate(...given: unknown[]): Promise<CrossValidation> {
  return onEither(crossValidateOnMatrix, given, { predictions: true });
}

/** How often each of a table's predictors is selected in half-samples of its rows. */
export function stabilitySelection(
  table: TableInput,
  options: StabilityTableOptions<TableResponse>,
): Promise<Stability>;
/**
 * Fits half-samples, and selects the coefficients and breaks that most of them agree on, with a bound on the false ones.
 *
 * @example
 * const { selected, expectedFalse } = await stabilitySelection(X, y, { penalty: 'fused-lasso' });
 */
export function stabilitySelection(
  X: Matrix,
  y: ResponseInput,
  options?: StabilityOptions,
): Promise<Stability>;
export function stabilitySelection(...given: unknown[]): Promise<Stability> {
  return onEither(stabilityOnMatrix, given);
}

/** The DAW procedure for a table's column. The levels of categories may join clusters. */
export function dawClusteredLasso(
  table: TableInput,
  options: DawTableOptions<TableResponse>,
): Promise<DawResult & HeldOutRows>;
/**
 * The clustered lasso, sharpened by weights and data augmentation. Every stage is tuned on the same
 * folds or validation set.
 *
 * @example
 * const { model } = await dawClusteredLasso(X, y, { rounds: 2, folds: 5 });
 */
export function dawClusteredLasso(
  X: Matrix,
  y: ResponseInput,
  options?: DawOptions<ResponseInput>,
): Promise<DawResult>;
export function dawClusteredLasso(...given: unknown[]): Promise<DawResult> {
  return onEither(dawOnMatrix, given, { standardize: false, predictions: true });
}
