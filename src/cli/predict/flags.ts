import type { MatrixFlags, SampleFlags, SharedFlags } from '../options.js';

export interface PredictFlags extends SharedFlags, SampleFlags, MatrixFlags {
  id?: string;
  offset?: string;
  weights?: string;
  classify?: boolean;
  times?: number[];
  output?: string;
}
