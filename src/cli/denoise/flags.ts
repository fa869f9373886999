import type { DenoiseImageOptions } from '../../denoise/image/types.js';
import type { SolverFlags } from '../options.js';

export interface DenoiseFlags
  extends SolverFlags, Pick<DenoiseImageOptions, 'method' | 'lambda' | 'sparsity' | 'colorSpace'> {
  output?: string;
  quality?: number;
  force?: boolean;
}
