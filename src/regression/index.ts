export type { CellOptions } from '../core/cells/column.js';
export type { Matrix } from '../core/matrix.js';
export type { SparseRows } from '../core/sparse-rows.js';
export type { LossName } from '../losses/index.js';
export type { SparseRow, Structure } from '../structures/index.js';
export type { AdaptiveWeights } from './adaptive/saved.js';
export type {
  BaselineHazard,
  Encoding,
  EventCodes,
  Fuse,
  Label,
  LevelGroup,
  Merging,
  SurvivalColumns,
} from './model/fields.js';
export type { Accuracy, Evaluation } from './model/evaluation.js';
export type { Observed } from './model/observed.js';
export { Model, type ModelOptions, type SavedModel } from './model/model.js';
export type { TariffRow } from './model/tariff.js';
export type * from './results.js';
export type * from './types.js';
export type { DawOptions, DawResult } from './daw/index.js';
export type { Stability, StabilityOptions } from './stability/types.js';
export { loadModel } from './model/load-model.js';
export * from './tables/index.js';
export type {
  Classifications,
  EvaluateOptions,
  HeldOutRows,
  Predictions,
  PredictOptions,
  TableInput,
  TableOptions,
  TableResponse,
} from './tables/types.js';
