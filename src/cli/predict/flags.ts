import type { SharedFlags, TableFlags } from '../options.js';

export interface PredictFlags extends SharedFlags, TableFlags {
  id?: string;
  output?: string;
}
