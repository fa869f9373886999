import type { SignalOptions } from '../../denoise/signal/types.js';
import type { SolverFlags, TableFlags } from '../options.js';

export interface SegmentFlags
  extends
    SolverFlags,
    TableFlags,
    Pick<
      SignalOptions,
      'method' | 'lambda' | 'sparsity' | 'order' | 'criterion' | 'minLength' | 'breaks' | 'loss'
    > {
  column?: string[];
  group?: string;
  position?: string;
  end?: string;
  weights?: string;
  exposure?: string[];
  shared?: boolean;
  edges?: string;
  id?: string;
  coordinates?: string[];
  output?: string;
  values?: string;
}
