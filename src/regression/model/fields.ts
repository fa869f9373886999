// The fields of a model, in memory and as saved.
import type { Outcome } from '../../core/run.js';
import type { LossName } from '../../losses/index.js';
import type { Structure } from '../../structures/index.js';
import type { AdaptiveWeights } from '../adaptive/saved.js';
import type { Cluster, PenaltyName, SolverName } from '../types.js';

export const MODEL_FORMAT = 'fusefit-model';
/** Rises only when an older reader would misread a file. Adding a field does not raise it. */
export const MODEL_VERSION = 3;

/** Of a class, a stratum or a group. */
export type Label = string | number;

/** The labels for 0 and for 1 or, under the multinomial loss, of every class. */
export type Classes = [zero: string, one: string] & string[];

/** The cumulative hazard of a stratum at η = 0. As a logarithm, it cannot overflow on uncentred columns. */
export interface BaselineHazard {
  stratum?: string;
  /** Of the events, ascending. */
  times: number[];
  logHazards: number[];
}

/** The columns of a table that hold a survival response. */
export interface SurvivalColumns {
  time: string;
  event: string;
  start?: string;
  strata?: string;
}

/** Which levels of a column may merge. */
export type Merging =
  /** Any two. */
  | 'all'
  /** Neighbours: numbers and dates by their values, and text in natural sort order. */
  | 'ordered'
  /** Neighbours in this order. */
  | { order: readonly Label[] }
  /** Neighbours on a map, as `[level, level]` or `[level, level, weight]`. */
  | { edges: readonly (readonly Label[])[] }
  /** Neighbouring bins of numbers or dates: so many of about equal rows, or those between these cuts. */
  | { bins: number | readonly number[] };

export interface Fuse {
  readonly [column: string]: Merging;
}

/** Levels that have merged. */
export interface LevelGroup {
  levels: string[];
  /** What they add to the linear predictor. */
  value: number;
  /** With classes or several responses, each of which has groups of its own: which. */
  output?: string;
}

/** What a model keeps of a fused column, whose levels are in order if they have one. */
export interface FusedLevels {
  by: 'all' | 'edges' | 'order' | 'value' | 'bins';
  /** The training rows of each level, or their weight. */
  rows: number[];
  /** By `value`, that of each level. By `bins`, where each but the first begins. */
  points?: number[];
  /** The order that was given, with any levels that no row had. */
  order?: string[];
  /** Set if the points are days since 1970. */
  isDate?: boolean;
  unit?: string;
}

/** One column of 0 and 1 for each level, named `name=level`. */
export interface Category {
  name: string;
  kind: 'category';
  levels: string[];
  fused?: FusedLevels;
}

/** How a predictor that is no plain number becomes columns of X. */
export type Encoding =
  | Category
  /** Days since 1970. */
  | { name: string; kind: 'date' }
  /** Written with a currency or a per cent sign. */
  | { name: string; kind: 'number'; unit: string };

/** How a table's column of events is read. */
export interface EventCodes {
  event: string;
  censored: string[];
}

/** The options that define a model, as plain JSON that `fit` accepts. Row weights and offsets are data, and not kept. */
export interface ModelOptions {
  penalty: PenaltyName;
  /**
   * It is `daw` for a model of `dawClusteredLasso`, whose weights come from the data: `fit` cannot
   * repeat it.
   */
  procedure?: 'daw';
  loss: LossName;
  intercept: boolean;
  standardize: boolean;
  solver: SolverName;
  adaptive?: boolean;
  power?: number;
  threshold?: number;
  ties?: 'efron' | 'breslow';
  grouped?: boolean;
  relax?: boolean;
  groups?: Label[];
  /** For a table. */
  fuse?: Fuse;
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

/**
 * What `toJSON` gives and `loadModel` reads. Its fields mean the same as those of a `Model`. To
 * predict, take η = intercept + X·coefficients + any offset, and apply the inverse link of
 * `options.loss`. Classes and responses each have one of `intercepts` instead. `loadModel` ignores
 * unknown fields, and refuses a damaged file by naming the field at fault.
 */
export interface SavedModel extends Outcome {
  format: typeof MODEL_FORMAT;
  /**
   * 3 with `groups`, `fuse`, several outputs, or a loss other than squared, logistic and Poisson.
   * Otherwise 2 with categories, dates, an offset or the Poisson loss, and else 1. It rises only if
   * an older reader would misread the file, and that reader then throws `UNSUPPORTED_VERSION`.
   */
  version: number;
  coefficients: number[];
  intercept: number;
  intercepts?: number[];
  featureNames?: string[];
  response?: string;
  responses?: string[];
  survivalColumns?: SurvivalColumns;
  eventCodes?: EventCodes;
  classes?: Classes;
  hasNumericClasses?: boolean;
  baseline?: BaselineHazard[];
  shape?: number[];
  encodings?: Encoding[];
  levelGroups?: Record<string, LevelGroup[]>;
  missing?: string[];
  variants?: string[];
  lambda1: number;
  lambda2: number;
  options: ModelOptions;
  adaptive?: AdaptiveWeights;
  hasOffset?: boolean;
  offsetColumn?: string;
  clusters: Cluster[];
  standardErrors?: (number | null)[];
  interceptErrors?: (number | null)[];
  df: number;
  devianceExplained?: number;
  objective?: number;
  optimality?: number;
  dualityGap?: number;
  solver?: string;
}

export type ModelFields = Omit<SavedModel, 'format' | 'version' | 'coefficients' | 'intercepts'> & {
  coefficients: Float64Array;
  intercepts?: Float64Array;
};

/** The oldest version whose readers take a model as it is meant. */
export function versionFor({ options, intercepts, encodings, hasOffset }: ModelFields): number {
  const isInVersion2 = ['squared', 'logistic', 'poisson'].includes(options.loss);
  if (!isInVersion2 || intercepts || options.groups || options.fuse) return 3;
  // A reader of version 1 takes every feature for a column of numbers.
  const isEncoded = encodings?.some(({ kind }) => kind !== 'number');
  return isEncoded || hasOffset || options.loss === 'poisson' ? 2 : 1;
}
