export type { Segment, Signal, SignalMethod, SignalOptions, SignalResult } from './types.js';
