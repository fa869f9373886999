import type { CellOptions } from '../../core/cells/column.js';
import type { Vector } from '../../core/vector.js';
import type { Fuse, Label, SurvivalColumns } from '../model/fields.js';
import type { Observed } from '../model/observed.js';
import type { Bound, CrossValidationOptions, FoldOptions } from '../types.js';

/**
 * An array of row objects, an object of columns, an Arquero or Arrow table, or what `readTable`
 * gives. The last three are known by their methods, so that no other package need be installed.
 */
export type TableInput = object;

/** A column of numbers or labels, a list of columns of numbers, or the columns of a survival response. */
export type TableResponse = string | readonly string[] | SurvivalColumns;

/** What each column of a table is for. Names match regardless of case where that is unambiguous. */
export interface TableOptions<Response extends TableResponse = string> extends CellOptions {
  /** What to predict. */
  response: Response;
  /** By default, every column without another role. */
  predictors?: readonly string[];
  /** Columns that are no predictors. */
  exclude?: readonly string[];
  /** Columns to take as categories or classes whatever they hold, such as codes written as numbers. */
  categorical?: readonly string[];
  /** Predictors that are neither penalised nor fused. */
  covariates?: readonly string[];
  /** The columns whose levels are merged, and how. It implies the fused lasso, with `lambda` as its one strength. */
  fuse?: Fuse;
  /** The label of the response that is 1, by default the later in sort order; or the label of an event. */
  positive?: string | number | boolean;
  /** Leaves out rows with a missing value, which are otherwise an error. */
  dropMissing?: boolean;
  /** A column, or a weight for each row of the table. */
  weights?: string | Vector;
  /** A column, which `predict` then reads too, or an offset for each row of the table. */
  offset?: string | Vector;
  /** As with a matrix, or for some columns by name: the others have no bound. */
  lower?: Bound | { readonly [column: string]: number | null };
  upper?: Bound | { readonly [column: string]: number | null };
  /** A factor for each coefficient, or for some columns by name: the others have 1. */
  coefficientWeights?: Vector | { readonly [column: string]: number };
  /** For `group-lasso`: labels for some columns by name, or one for each coefficient. Any other column is a group. */
  groups?: Vector | readonly Label[] | { readonly [column: string]: Label };
}

export interface TableTuningOptions<
  Response extends TableResponse = string,
> extends TableOptions<Response> {
  /** The labels of folds, or of groups, may also be a column. */
  folds?:
    string | CrossValidationOptions['folds'] | (Omit<FoldOptions, 'groups'> & { groups: string });
  /** Whether to return the held-out predictions. With a table, the default is true. */
  predictions?: boolean;
  /** A table with the same columns, to score on in place of folds. */
  validation?: TableInput;
}

/** The options of a function on matrices, as it takes them with a table. */
export type WithTable<Options, Own = TableOptions> = Omit<Options, keyof Own | 'featureNames'> &
  Own;

/** The rows that a cross-validation held out: all that were used, or those of `validation`. */
export interface HeldOutRows extends Observed {
  weights?: Float64Array;
  /** Where each is in its table, counted from 0. */
  rows: number[];
}

export interface PredictOptions extends CellOptions {
  /** A column, or one for each row. By default it is the column that the model was fitted with. */
  offset?: string | Vector;
}

export interface EvaluateOptions extends PredictOptions {
  /** A column, or one for each row, such as the trials behind each share. */
  weights?: string | Vector;
}

/** For each row of a table: one, or one for each class, response or time. */
export type Predictions = Float64Array & {
  /** Of levels that the model has not seen, and of rows that lack a predictor. */
  readonly warnings: string[];
};

/** The likeliest label of each row of a table, or null if it lacks a predictor. */
export type Classifications = (Label | null)[] & Pick<Predictions, 'warnings'>;
