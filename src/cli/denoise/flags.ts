import type { DenoiseImageOptions } from '../../denoise/image/types.js';
import type { SolverFlags } from '../options.js';

type PassedOn = 'method' | 'lambda' | 'strength' | 'noise' | 'impulses' | 'sparsity' | 'colorSpace';

export interface DenoiseFlags extends SolverFlags, Pick<DenoiseImageOptions, PassedOn> {
  /** An image file. */
  mask?: string;
  output?: string;
  quality?: number;
  force?: boolean;
}
