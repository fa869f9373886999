import type { StrengthName } from '../../regression/input/penalty-table.js';
import type { StabilityOptions } from '../../regression/stability/types.js';
import type { CrossValidationOptions, PenaltyName } from '../../regression/types.js';
import type { MatrixFlags, QueueFlags, SampleFlags, SolverFlags } from '../options.js';
import type { BoundFlag } from './bounds.js';

export interface DataFlags extends SampleFlags, MatrixFlags {
  response?: string;
  time?: string;
  event?: string;
  start?: string;
  strata?: string;
  predictors?: string[];
  exclude?: string[];
  categorical?: string[];
  covariates?: string[];
  fuse?: string[];
  positive?: string;
  weights?: string;
  offset?: string;
  dropMissing?: boolean;
  /** A count, or a column. */
  folds?: string;
  foldGroups?: string;
  orderedFolds?: boolean;
  validation?: string;
  validationRows?: string;
}

/** The flags that describe D. Those that are strings are file names. */
export interface StructureFlags {
  order?: number;
  positions?: string;
  groups?: string;
  shape?: number[];
  edges?: string;
  pairs?: boolean;
  matrix?: string;
  coefficientWeights?: string;
  fusionWeights?: string;
}

type PassedOn =
  | 'loss'
  | 'power'
  | 'threshold'
  | 'ties'
  | 'grouped'
  | 'relax'
  | 'standardize'
  | 'intercept'
  | 'solver'
  | 'rule'
  | 'measure'
  | 'seed';

export interface FitFlags
  extends
    SolverFlags,
    QueueFlags,
    DataFlags,
    StructureFlags,
    Pick<CrossValidationOptions, PassedOn>,
    Pick<StabilityOptions, 'expectedFalse' | 'cutoff' | 'halfSamples'>,
    Partial<Record<StrengthName, number[]>> {
  penalty: PenaltyName | 'daw-clustered-lasso';
  adaptive?: boolean;
  lower?: BoundFlag;
  upper?: BoundFlag;
  rounds?: number;
  gridSize?: number[];
  gridRatio?: number;
  model?: string;
  tariff?: string;
  stability?: boolean;
}
