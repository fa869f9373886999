import type { CellOptions } from '../../core/cells/column.js';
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
import { LOSSES } from '../../losses/index.js';
import type { AdaptiveWeights } from '../adaptive/saved.js';
import { isTable, openSource } from '../tables/open.js';
import { evaluateRows, predictRows } from '../tables/predict.js';
import type { Source } from '../tables/source.js';
import type { Encoding, Evaluation, Predictions, TableInput } from '../tables/types.js';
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

function openNewRows(owner: string, table: TableInput, options: CellOptions = {}): Source {
  checkOptionNames(owner, options, ['decimal', 'dateOrder']);
  return openSource(table, options);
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
  /** 0 if the penalty has no such term. */
  declare readonly lambda1: number;
  declare readonly lambda2: number;
  declare readonly options: ModelOptions;
  /** Under `adaptive: true`, the weights that were used, and the pilot that they came from. */
  declare readonly adaptive?: AdaptiveWeights;
  /** The non-zero coefficients in groups of equal value, in order of their first columns. */
  declare readonly clusters: Cluster[];
  /** Degrees of freedom, not counting the intercept. */
  declare readonly df: number;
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

  /** One prediction for each row: a probability under the logistic loss. */
  predict(X: Matrix): Float64Array;
  /** Columns are matched by name, and a row that lacks a predictor gets NaN. */
  predict(table: TableInput, options?: CellOptions): Predictions;
  predict(X: Matrix | TableInput, options?: CellOptions): Float64Array {
    if (isTable(X)) return predictRows(this, openNewRows('predict', X, options));
    const { coefficients, intercept } = this;
    const view = viewMatrix('X', X);
    if (view.rows > 0 && view.columns !== coefficients.length) {
      throw invalidInput(
        `X has ${formatCount(view.columns, 'column')}, but the model was fitted to ${coefficients.length}. Pass the same columns in the same order.`,
      );
    }
    const { mean } = LOSSES[this.options.loss];
    return multiplyRows(view, coefficients).map((sum) => mean(intercept + sum));
  }

  /** How well the model predicts a table that holds its response. */
  evaluate(table: TableInput, options?: CellOptions): Evaluation {
    return evaluateRows(this, openNewRows('evaluate', table, options));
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
      lambda1: options.lambda1,
      lambda2: options.lambda2,
      lambda: options.lambda,
      alpha: options.alpha,
      window: this.adaptive?.window,
      intercept: options.intercept ? this.intercept : undefined,
      'non-zero': `${used} of ${coefficients.length}${ties}`,
      df: this.df,
      objective: this.objective,
    });
    const table = formatTable(largestFirst(this), coefficientColumns(this), maxClusters);
    return [fields, ...(clusters.length > 0 ? [table] : []), formatOutcome(this)].join('\n\n');
  }

  toJSON(): SavedModel {
    const { coefficients, ...rest }: ModelFields = this;
    return {
      format: MODEL_FORMAT,
      // A reader of version 1 would take every feature for a column of numbers.
      version: this.encodings?.some(({ kind }) => kind !== 'number') ? MODEL_VERSION : 1,
      coefficients: Array.from(coefficients),
      ...structuredClone(rest),
    };
  }
}

printable(Model.prototype, (model) => model.summary());
