/**
 * Solvers and models, for Node and browsers.
 * @module fusefit
 */
import './backends/bundled-require.js';

export type { BackendChoice, BackendInfo, BackendName } from './backends/index.js';
export { FusefitError, type FusefitErrorCode } from './core/errors.js';
export type { CommonOptions, Progress } from './core/options.js';
export type { Outcome } from './core/run.js';
export type { Tensor } from './core/tensor.js';
export { type BackendOptions, useBackend } from './core/use-backend.js';
export type { NumericArray, Vector } from './core/vector.js';
export * from './regression/index.js';
export * from './denoise/signal/index.js';
export * from './denoise/image/index.js';
