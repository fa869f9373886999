export { denoiseSignal } from './denoise-signal.js';
export type {
  Segment,
  Signal,
  SignalCriterion,
  SignalMethod,
  SignalOptions,
  SignalResult,
} from './types.js';
