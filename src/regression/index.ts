export type { Matrix } from '../core/matrix.js';
export type { LossName } from '../losses/index.js';
export type { SparseRow, Structure } from '../structures/index.js';
export { Model, type ModelOptions, type SavedModel } from './model.js';
export type * from './types.js';
