import type { MatrixFlags, SampleFlags, SharedFlags } from '../options.js';

export interface PredictFlags extends SharedFlags, SampleFlags, MatrixFlags {
  id?: string;
  offset?: string;
  output?: string;
}
