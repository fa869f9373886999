export { denoiseSignal } from './denoise-signal.js';
export { denoiseSignals } from './denoise-signals.js';
export type {
  Region,
  Samples,
  Segment,
  Signal,
  SignalCriterion,
  SignalLoss,
  SignalMethod,
  SignalOptions,
  SignalResult,
  SignalsOptions,
  SignalsResult,
} from './types.js';
