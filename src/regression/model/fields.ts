// What a model holds, and what a file of one does.
import type { Outcome } from '../../core/run.js';
import type { LossName } from '../../losses/index.js';
import type { Structure } from '../../structures/index.js';
import type { AdaptiveWeights } from '../adaptive/saved.js';
import type { Encoding } from '../tables/types.js';
import type { Cluster, PenaltyName, SolverName } from '../types.js';

export const MODEL_FORMAT = 'fusefit-model';
/** Rises only when an older reader would misread a file. Adding a field does not raise it. */
export const MODEL_VERSION = 2;

/** The options that define a model, as plain JSON that `fit` accepts. Row weights and offsets are data, and not kept. */
export interface ModelOptions {
  penalty: PenaltyName;
  /** Set by `dawClusteredLasso`, whose weights come from the data: `fit` cannot repeat it. */
  procedure?: 'daw';
  loss: LossName;
  intercept: boolean;
  standardize: boolean;
  solver: SolverName;
  adaptive?: boolean;
  lambda1?: number;
  lambda2?: number;
  lambda?: number;
  alpha?: number;
  structure?: Structure;
  coefficientWeights?: number[];
  fusionWeights?: number[];
  /** null is no bound. */
  lower?: number | (number | null)[];
  upper?: number | (number | null)[];
}

/** What `toJSON` gives and `loadModel` reads. */
export interface SavedModel extends Outcome {
  format: typeof MODEL_FORMAT;
  version: number;
  coefficients: number[];
  intercept: number;
  featureNames?: string[];
  response?: string;
  classes?: [zero: string, one: string];
  encodings?: Encoding[];
  missing?: string[];
  variants?: string[];
  lambda1: number;
  lambda2: number;
  options: ModelOptions;
  adaptive?: AdaptiveWeights;
  hasOffset?: boolean;
  offsetColumn?: string;
  clusters: Cluster[];
  df: number;
  devianceExplained?: number;
  objective?: number;
  optimality?: number;
}

/** @internal */
export type ModelFields = Omit<SavedModel, 'format' | 'version' | 'coefficients'> & {
  coefficients: Float64Array;
};
