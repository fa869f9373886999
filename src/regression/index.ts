export type { Matrix } from '../core/matrix.js';
export type { LossName } from '../losses/index.js';
export type { SparseRow, Structure } from '../structures/index.js';
export { Model, type ModelOptions, type SavedModel } from './model.js';
export type * from './types.js';
export { crossValidate } from './cross-validate.js';
export { fit } from './fit.js';
export { fitPath } from './fit-path.js';
export { loadModel } from './load-model.js';
