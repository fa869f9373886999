import type * as tf from '@tensorflow/tfjs-core';
import { paced } from '../../../kernels/runtime/slices.js';
import type { Run, Scope } from '../../core/run.js';

/** What a solver needs of its run. */
export type Checkpoints = Pick<Run, 'checkpoint'>;

export interface KernelJob {
  run: Checkpoints;
  scope: Scope;
}

/**
 * Calls one kernel on whole planes, with a checkpoint after each time slice. The scope owns its
 * outputs.
 */
export async function runKernel<Outputs extends tf.Tensor[]>(
  { run, scope }: KernelJob,
  callKernel: () => Outputs,
): Promise<Outputs> {
  return scope.own(await paced(callKernel, () => run.checkpoint()));
}

/** For one of `count` equal parts of the work, whose progress is a share of the whole's. */
export function partOf(run: Checkpoints, index: number, count: number): Checkpoints {
  if (count === 1) return run;
  return {
    checkpoint: (progress) =>
      run.checkpoint(
        // Parts take turns at choosing and denoising, which together are one stage of the whole.
        progress && {
          ...progress,
          stage: 'denoising',
          fraction: (index + (progress.stage === 'denoising' ? progress.fraction : 0)) / count,
        },
      ),
  };
}
