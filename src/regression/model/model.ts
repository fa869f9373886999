import { printable } from '../../core/display.js';
import type { Matrix } from '../../core/matrix.js';
import { checkOptionNames } from '../../core/options.js';
import type { Outcome } from '../../core/run.js';
import type { Vector } from '../../core/vector.js';
import type { AdaptiveWeights } from '../adaptive/saved.js';
import { evaluateRows } from '../tables/evaluate.js';
import { isTable, openLike } from '../tables/open.js';
import { classifyRows, predictRows, survivalOfRows } from '../tables/predict.js';
import type { Source } from '../tables/source.js';
import type {
  Classifications,
  EvaluateOptions,
  PredictOptions,
  Predictions,
  TableInput,
} from '../tables/types.js';
import type { Cluster, ResponseInput } from '../types.js';
import { evaluateMatrix } from './evaluate.js';
import type { Evaluation } from './evaluation.js';
import {
  type BaselineHazard,
  type Classes,
  type Encoding,
  type EventCodes,
  type Label,
  type LevelGroup,
  MODEL_FORMAT,
  type ModelFields,
  type ModelOptions,
  type SavedModel,
  type SurvivalColumns,
  versionFor,
} from './fields.js';
import { likeliestLabels, linearPredictors, meansAt } from './predict.js';
import { summarise } from './summary.js';
import { baselineOf, copyTimes, placeStrata, survivalCurves } from './survival.js';
import { tariffOf, type TariffRow } from './tariff.js';

export type { ModelOptions, SavedModel };

interface RowOptions {
  /** One a row or, with classes or responses, rows × those. It is 0 unless it is given. */
  offset?: Vector | Matrix;
}

interface StrataOption {
  /** A label for each row, or one for all. */
  strata?: Label | readonly Label[] | Vector;
}

const PREDICT_OPTIONS = ['offset', 'decimal', 'dateOrder', 'missing'];

function checkRowOptions(owner: string, options: unknown, own: string[] = []): void {
  // A method used as a callback may get an index in place of options.
  if (options && typeof options === 'object')
    checkOptionNames(owner, options, [...own, ...PREDICT_OPTIONS]);
}

function openNewRows(model: Model, table: TableInput, options: PredictOptions = {}): Source {
  return openLike(model, table, options);
}

/** A fitted regression. It holds plain arrays only, so there is nothing to dispose. */
export class Model implements Outcome {
  /** In the units of the data as given. Zeros are exactly 0. With classes or responses, they run one after another. */
  declare readonly coefficients: Float64Array;
  /** 0 where there are `intercepts`, and under the Cox loss. */
  declare readonly intercept: number;
  /** One for each class of the multinomial loss, or for each of several responses. */
  declare readonly intercepts?: Float64Array;
  declare readonly featureNames?: string[];
  /** The column that was predicted, if the model was fitted to a table: the time, or the first of several. */
  declare readonly response?: string;
  /** The columns that were predicted, if there were several. */
  declare readonly responses?: string[];
  /** Under the Cox loss, the columns of the response. */
  declare readonly survivalColumns?: SurvivalColumns;
  /** The labels of its events, and of its censored rows. */
  declare readonly eventCodes?: EventCodes;
  /** As text: the labels for 0 and 1, or all those of the multinomial loss. */
  declare readonly classes?: Classes;
  /** Set if the labels were numbers, which `classify` then gives. */
  declare readonly hasNumericClasses?: boolean;
  /** Under the Cox loss, the cumulative hazard of each stratum. */
  declare readonly baseline?: BaselineHazard[];
  /** The grid that the first columns lie on, where a table had others beside them. */
  declare readonly shape?: number[];
  /** How each predictor that is no plain number is read from a table. */
  declare readonly encodings?: Encoding[];
  /**
   * For each column of `fuse`, its groups in order of their first levels. The group with the most
   * rows has the value 0.
   */
  declare readonly levelGroups?: Record<string, LevelGroup[]>;
  /** The marks of a missing value, if any were given. New rows are read with them too. */
  declare readonly missing?: string[];
  /** If it was fitted to a PLINK fileset, each variant's chromosome, ID, position, counted and other allele. */
  declare readonly variants?: string[];
  /** The λ₁ of the fit, or 0 if the penalty has no such term. */
  declare readonly lambda1: number;
  declare readonly lambda2: number;
  /** What was asked for. `fit` accepts these options again. */
  declare readonly options: ModelOptions;
  /** Under `adaptive: true`, the weights that were used, and the pilot that they came from. */
  declare readonly adaptive?: AdaptiveWeights;
  /** Set if it was fitted with an offset, which new rows should then have too. */
  declare readonly hasOffset?: boolean;
  /** The column of the table that held the offset. */
  declare readonly offsetColumn?: string;
  /** The non-zero coefficients in groups of equal value, in order of their first columns. */
  declare readonly clusters: Cluster[];
  /**
   * Under `relax`, the standard error of each coefficient, if there are enough rows. They ignore
   * the selection, and so are too small. A coefficient of 0 has 0, and one that is at a bound or
   * that the data do not determine has null.
   */
  declare readonly standardErrors?: (number | null)[];
  /** Likewise for the intercept, or for each of `intercepts`. */
  declare readonly interceptErrors?: (number | null)[];
  /**
   * Degrees of freedom, not counting the intercept: the number of clusters or, with a squared term,
   * the trace of the hat matrix.
   */
  declare readonly df: number;
  /**
   * 1 minus the ratio of its deviance to that of the intercept and offset alone, on the rows that
   * were fitted. Under the squared loss, this is R².
   */
  declare readonly devianceExplained?: number;
  /** Loss plus penalty. Under `relax`, the loss alone. */
  declare readonly objective?: number;
  /**
   * The relative violation of the optimality conditions, for convex penalties. `tolerance` bounds
   * it, by default at 1e-9.
   */
  declare readonly optimality?: number;
  /** Under `dualityGap: true`: `objective` is at most this far above its minimum. */
  declare readonly dualityGap?: number;
  /**
   * The method that produced it: `active-set`, `newton`, `interior-point`, `broken-ridge`,
   * `difference-of-convex`, or the one that was asked for.
   */
  declare readonly solver?: string;
  declare readonly converged: boolean;
  declare readonly iterations: number;
  declare readonly backend: Outcome['backend'];
  declare readonly warnings: string[];

  /** @internal */
  constructor(fields: ModelFields) {
    Object.assign(this, fields);
  }

  /**
   * The expected response of each row, such as a probability or a count, or its relative risk under
   * the Cox loss. With classes or responses it is rows × those, row after row.
   */
  predict(X: Matrix, options?: RowOptions): Float64Array;
  /** Columns are matched by name, and a row that lacks a predictor gets NaN. */
  predict(table: TableInput, options?: PredictOptions): Predictions;
  predict(X: Matrix | TableInput, given?: RowOptions | PredictOptions): Float64Array {
    checkRowOptions('predict', given);
    const options = given as PredictOptions | undefined;
    if (isTable(X)) return predictRows(this, openNewRows(this, X, options), options?.offset);
    return meansAt(this, linearPredictors(this, X, options?.offset));
  }

  /** The likeliest label of each row, under the logistic or the multinomial loss. */
  classify(X: Matrix, options?: RowOptions): Label[];
  /** A row that lacks a predictor gets null. */
  classify(table: TableInput, options?: PredictOptions): Classifications;
  classify(X: Matrix | TableInput, given?: RowOptions | PredictOptions): (Label | null)[] {
    checkRowOptions('classify', given);
    const options = given as PredictOptions | undefined;
    if (isTable(X)) return classifyRows(this, openNewRows(this, X, options), options?.offset);
    return likeliestLabels(this, this.predict(X, given as RowOptions));
  }

  /** Under the Cox loss, the chance of no event up to and including each time: rows × times, row after row. */
  survival(X: Matrix, times: number | Vector, options?: RowOptions & StrataOption): Float64Array;
  /** Strata are read from the column that the model was fitted with, unless they are given. */
  survival(
    table: TableInput,
    times: number | Vector,
    options?: PredictOptions & StrataOption,
  ): Predictions;
  survival(
    X: Matrix | TableInput,
    times: number | Vector,
    given?: (RowOptions | PredictOptions) & StrataOption,
  ): Float64Array {
    checkRowOptions('survival', given, ['strata']);
    const options = given as (PredictOptions & StrataOption) | undefined;
    const [baseline, wanted] = [baselineOf(this), copyTimes(times)];
    if (isTable(X)) return survivalOfRows(this, openNewRows(this, X, options), wanted, options);
    const predictors = linearPredictors(this, X, options?.offset);
    const places = placeStrata(this, options?.strata, predictors.length);
    return survivalCurves(baseline, predictors, places, wanted);
  }

  /** How well the model predicts y, by the measures that suit its loss. */
  evaluate(X: Matrix, y: ResponseInput, options?: RowOptions & { weights?: Vector }): Evaluation;
  /** The same for a table that holds the response. */
  evaluate(table: TableInput, options?: EvaluateOptions): Evaluation;
  evaluate(X: Matrix | TableInput, second?: unknown, third?: unknown): Evaluation {
    const isMatrix = !isTable(X) && second !== undefined;
    const options = (isMatrix ? third : second) as EvaluateOptions | undefined;
    checkRowOptions('evaluate', options, ['weights']);
    if (isMatrix) return evaluateMatrix(this, X as Matrix, second, options);
    return evaluateRows(this, openNewRows(this, X, options), options);
  }

  /** The intercept, and the effect of each level or other column, as the rows of a table. */
  tariff(): TariffRow[] {
    return tariffOf(this);
  }

  /** A short account for people to read, with the `maxClusters` largest coefficients or clusters. */
  summary(maxClusters = 12): string {
    return summarise(this, maxClusters);
  }

  toJSON(): SavedModel {
    const { coefficients, intercepts, ...rest }: ModelFields = this;
    return {
      format: MODEL_FORMAT,
      version: versionFor(this),
      coefficients: Array.from(coefficients),
      ...(intercepts && { intercepts: Array.from(intercepts) }),
      ...structuredClone(rest),
    };
  }
}

printable(Model.prototype, (model) => model.summary());
