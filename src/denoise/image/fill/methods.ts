// What each method does after the spline, which they all start from.
import type * as tf from '@tensorflow/tfjs-core';
import type { KernelJob } from '../../../solvers/image/checkpoints.js';
import { fillByCosines, ROUNDS } from '../../../solvers/image/fill/cosines.js';
import { fillByVariation } from '../../../solvers/image/fill/variation.js';
import { type Prior, PRIORS } from '../../../solvers/image/inverse/priors.js';
import type { Stopping } from '../../../solvers/image/inverse/variation.js';
import type { ImageSettings } from '../settings.js';

export interface Finish {
  /** Lambda is in this power of the pixels' units. */
  power: 1 | 2;
  /** It is chosen as this times the noise, to that power. */
  factor: number;
  solve(
    plane: tf.Tensor2D,
    known: tf.Tensor2D,
    task: Stopping & { lambda: number },
    job: KernelJob,
  ): Promise<{ plane: tf.Tensor2D; iterations: number; gap: number }>;
}

/** A lambda well below the noise all but fixes the known pixels. */
const byVariation = (prior: Prior): Finish => ({
  power: 1,
  factor: 0.25,
  solve: (...given) => fillByVariation(prior, ...given),
});

export const FILL_METHODS = {
  'bar-dct': {
    power: 2,
    factor: 8,
    solve: async (plane, known, { lambda }, job) => ({
      plane: await fillByCosines(plane, known, lambda, job),
      iterations: ROUNDS,
      gap: 0,
    }),
  },
  spline: undefined,
  'tv-isotropic': byVariation(PRIORS['tv-isotropic']),
  tv: byVariation(PRIORS.tv),
} satisfies Record<string, Finish | undefined>;

export interface FillSettings extends ImageSettings {
  finish?: Finish;
  invertMask: boolean;
  /** Undefined leaves it to the survey. */
  sharpEdges?: boolean;
  /** The side of a pixel, where the image is a reduced copy of another. */
  pixelSize: number;
}
