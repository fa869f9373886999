import {
  formatCount,
  formatFields,
  formatMembers,
  formatOutcome,
  formatTable,
  printable,
} from '../../core/display.js';
import { invalidInput } from '../../core/errors.js';
import { copyRow, type Matrix, viewMatrix } from '../../core/matrix.js';
import type { Outcome } from '../../core/run.js';
import { LOSSES, type LossName } from '../../losses/index.js';
import type { Structure } from '../../structures/index.js';
import type { Cluster, PenaltyName, SolverName } from '../types.js';

export const MODEL_FORMAT = 'fusefit-model';
/** Rises only when an older reader would misread a file. Adding a field does not raise it. */
export const MODEL_VERSION = 1;

/** The options that define a model, as plain JSON that `fit` accepts. Row weights are data, and not kept. */
export interface ModelOptions {
  penalty: PenaltyName;
  /** Set by `dawClusteredLasso`, whose weights come from the data: `fit` cannot repeat it. */
  procedure?: 'daw';
  loss: LossName;
  intercept: boolean;
  standardize: boolean;
  solver: SolverName;
  lambda1?: number;
  lambda2?: number;
  lambda?: number;
  alpha?: number;
  structure?: Structure;
  coefficientWeights?: number[];
  fusionWeights?: number[];
}

/** What `toJSON` gives and `loadModel` reads. */
export interface SavedModel extends Outcome {
  format: typeof MODEL_FORMAT;
  version: number;
  coefficients: number[];
  intercept: number;
  featureNames?: string[];
  lambda1: number;
  lambda2: number;
  options: ModelOptions;
  clusters: Cluster[];
  df: number;
  objective?: number;
  optimality?: number;
}

/** @internal */
export type ModelFields = Omit<SavedModel, 'format' | 'version' | 'coefficients'> & {
  coefficients: Float64Array;
};

/** A fitted regression. It holds plain arrays only, so there is nothing to dispose. */
export class Model implements Outcome {
  /** In the units of the data as given. Zeros are exactly 0. */
  declare readonly coefficients: Float64Array;
  declare readonly intercept: number;
  declare readonly featureNames?: string[];
  /** 0 if the penalty has no such term. */
  declare readonly lambda1: number;
  declare readonly lambda2: number;
  declare readonly options: ModelOptions;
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
  predict(X: Matrix): Float64Array {
    const { coefficients, intercept } = this;
    const view = viewMatrix('X', X);
    if (view.rows > 0 && view.columns !== coefficients.length) {
      throw invalidInput(
        `X has ${formatCount(view.columns, 'column')}, but the model was fitted to ${coefficients.length}. Pass the same columns in the same order.`,
      );
    }
    const { mean } = LOSSES[this.options.loss];
    const values = new Float64Array(view.columns);
    return Float64Array.from({ length: view.rows }, (_, row) => {
      copyRow(view, row, values);
      let sum = 0;
      for (let column = 0; column < values.length; column++) {
        sum += values[column] * coefficients[column];
      }
      return mean(intercept + sum);
    });
  }

  /** A short account for people to read, with the `maxClusters` largest clusters. */
  summary(maxClusters = 12): string {
    const { options, clusters, coefficients, featureNames } = this;
    const used = coefficients.reduce((count, value) => count + Number(value !== 0), 0);
    const fields = formatFields({
      model: `${options.procedure ? 'DAW ' : ''}${options.penalty}, ${options.loss} loss`,
      lambda1: options.lambda1,
      lambda2: options.lambda2,
      lambda: options.lambda,
      alpha: options.alpha,
      intercept: options.intercept ? this.intercept : undefined,
      'non-zero': `${used} of ${coefficients.length}, in ${formatCount(clusters.length, 'cluster')}`,
      df: this.df,
      objective: this.objective,
    });
    // Where a cluster shares a magnitude, the names of its negative members carry the sign.
    const signedNames = ({ value }: Cluster): string[] =>
      Array.from(
        coefficients,
        (coefficient, column) =>
          `${coefficient * value < 0 ? '-' : ''}${featureNames?.[column] ?? column}`,
      );
    const table = formatTable(
      clusters.toSorted((a, b) => Math.abs(b.value) - Math.abs(a.value)),
      {
        [options.standardize ? 'standardised value' : 'value']: ({ value }) => value,
        size: ({ members }) => members.length,
        columns: (cluster) => formatMembers(cluster.members, signedNames(cluster)),
      },
      maxClusters,
    );
    return [fields, ...(clusters.length > 0 ? [table] : []), formatOutcome(this)].join('\n\n');
  }

  toJSON(): SavedModel {
    const { coefficients, ...rest }: ModelFields = this;
    return {
      format: MODEL_FORMAT,
      version: MODEL_VERSION,
      coefficients: Array.from(coefficients),
      ...structuredClone(rest),
    };
  }
}

printable(Model.prototype, (model) => model.summary());
