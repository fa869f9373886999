import {
  formatCount,
  formatFields,
  formatOutcome,
  formatTable,
  printable,
} from '../../core/display.js';
import { invalidInput } from '../../core/errors.js';
import { type Matrix, multiplyRows, viewMatrix } from '../../core/matrix.js';
import { checkOptionNames } from '../../core/options.js';
import type { Outcome } from '../../core/run.js';
import type { Vector } from '../../core/vector.js';
import { LOSSES } from '../../losses/index.js';
import type { AdaptiveWeights } from '../adaptive/saved.js';
import { isTable, openLike } from '../tables/open.js';
import { evaluateRows, predictRows } from '../tables/predict.js';
import { copyOffset } from '../tables/row-options.js';
import type { Source } from '../tables/source.js';
import type {
  Encoding,
  Evaluation,
  PredictOptions,
  Predictions,
  TableInput,
} from '../tables/types.js';
import type { Cluster } from '../types.js';
import { coefficientColumns, describeResponse, hasTies, largestFirst } from './describe.js';
import {
  MODEL_FORMAT,
  MODEL_VERSION,
  type ModelFields,
  type ModelOptions,
  type SavedModel,
} from './fields.js';

export type { ModelOptions, SavedModel };

const PREDICT_OPTIONS = ['offset', 'decimal', 'dateOrder', 'missing'];

function openNewRows(
  owner: string,
  model: Model,
  table: TableInput,
  options: PredictOptions = {},
): Source {
  checkOptionNames(owner, options, PREDICT_OPTIONS);
  return openLike(model, table, options);
}

/** A fitted regression. It holds plain arrays only, so there is nothing to dispose. */
export class Model implements Outcome {
  /** In the units of the data as given. Zeros are exactly 0. */
  declare readonly coefficients: Float64Array;
  declare readonly intercept: number;
  declare readonly featureNames?: string[];
  /** The column that was predicted, if the model was fitted to a table. */
  declare readonly response?: string;
  /** The labels of the response that stand for 0 and for 1. */
  declare readonly classes?: [zero: string, one: string];
  /** How each predictor that is no plain number is read from a table. */
  declare readonly encodings?: Encoding[];
  /** The marks of a missing value, if any were given. New rows are read with them too. */
  declare readonly missing?: string[];
  /** If it was fitted to a PLINK fileset, each variant's chromosome, ID, position, counted and other allele. */
  declare readonly variants?: string[];
  /** 0 if the penalty has no such term. */
  declare readonly lambda1: number;
  declare readonly lambda2: number;
  declare readonly options: ModelOptions;
  /** Under `adaptive: true`, the weights that were used, and the pilot that they came from. */
  declare readonly adaptive?: AdaptiveWeights;
  /** Set if it was fitted with an offset, which new rows should then have too. */
  declare readonly hasOffset?: boolean;
  /** The column of a table that held it. */
  declare readonly offsetColumn?: string;
  /** The non-zero coefficients in groups of equal value, in order of their first columns. */
  declare readonly clusters: Cluster[];
  /** Degrees of freedom, not counting the intercept. */
  declare readonly df: number;
  /** 1 less its deviance over that of the model with no coefficients: R² under the squared loss. */
  declare readonly devianceExplained?: number;
  /** Loss plus penalty. */
  declare readonly objective?: number;
  /** The relative violation of the optimality conditions, in float64, for convex penalties. */
  declare readonly optimality?: number;
  declare readonly converged: boolean;
  declare readonly iterations: number;
  declare readonly backend: Outcome['backend'];
  declare readonly warnings: string[];

  /** @internal */
  constructor(fields: ModelFields) {
    Object.assign(this, fields);
  }

  /** The expected response of each row, such as a probability or a count. The offset is 0 unless it is given. */
  predict(X: Matrix, options?: { offset?: Vector }): Float64Array;
  /** Columns are matched by name, and a row that lacks a predictor gets NaN. */
  predict(table: TableInput, options?: PredictOptions): Predictions;
  predict(X: Matrix | TableInput, options?: PredictOptions): Float64Array {
    if (isTable(X))
      return predictRows(this, openNewRows('predict', this, X, options), options?.offset);
    // As a callback it may be handed an index.
    if (options && typeof options === 'object')
      checkOptionNames('predict', options, PREDICT_OPTIONS);
    const { coefficients, intercept } = this;
    const view = viewMatrix('X', X);
    if (view.rows > 0 && view.columns !== coefficients.length) {
      throw invalidInput(
        `X has ${formatCount(view.columns, 'column')}, but the model was fitted to ${coefficients.length}. Pass the same columns in the same order.`,
      );
    }
    const { mean } = LOSSES[this.options.loss];
    const offset =
      options?.offset === undefined
        ? undefined
        : copyOffset(options.offset, { count: view.rows, of: 'the rows of X' });
    return multiplyRows(view, coefficients).map((sum, row) =>
      mean(intercept + sum + (offset?.[row] ?? 0)),
    );
  }

  /** How well the model predicts a table that holds its response. */
  evaluate(table: TableInput, options?: PredictOptions): Evaluation {
    return evaluateRows(this, openNewRows('evaluate', this, table, options), options?.offset);
  }

  /** A short account for people to read, with the `maxClusters` largest coefficients or clusters. */
  summary(maxClusters = 12): string {
    const { options, clusters, coefficients } = this;
    const used = coefficients.reduce((count, value) => count + Number(value !== 0), 0);
    const ties = hasTies(this) ? `, in ${formatCount(clusters.length, 'cluster')}` : '';
    const variant = options.procedure ? 'DAW ' : options.adaptive ? 'adaptive ' : '';
    const fields = formatFields({
      model: `${variant}${options.penalty}, ${options.loss} loss`,
      response: describeResponse(this),
      offset: this.offsetColumn,
      lambda1: options.lambda1,
      lambda2: options.lambda2,
      lambda: options.lambda,
      alpha: options.alpha,
      window: this.adaptive?.window,
      intercept: options.intercept ? this.intercept : undefined,
      'non-zero': `${used} of ${coefficients.length}${ties}`,
      df: this.df,
      'deviance explained': this.devianceExplained,
      objective: this.objective,
    });
    const table = formatTable(largestFirst(this), coefficientColumns(this), maxClusters);
    return [fields, ...(clusters.length > 0 ? [table] : []), formatOutcome(this)].join('\n\n');
  }

  toJSON(): SavedModel {
    const { coefficients, ...rest }: ModelFields = this;
    // A reader of version 1 takes every feature for a column of numbers, and knows no offset and no Poisson loss.
    const isEncoded = this.encodings?.some(({ kind }) => kind !== 'number');
    return {
      format: MODEL_FORMAT,
      version: isEncoded || this.hasOffset || this.options.loss === 'poisson' ? MODEL_VERSION : 1,
      coefficients: Array.from(coefficients),
      ...structuredClone(rest),
    };
  }
}

printable(Model.prototype, (model) => model.summary());
