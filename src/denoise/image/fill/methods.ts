// What each method does after the spline, which they all start from.
import type * as tf from '@tensorflow/tfjs-core';
import type { KernelJob } from '../../../solvers/image/checkpoints.js';
import type { Atlas } from '../../../solvers/image/fill/atlas.js';
import { fillByCosines, ROUNDS } from '../../../solvers/image/fill/cosines.js';
import { fillByVariation } from '../../../solvers/image/fill/variation.js';
import { type Prior, PRIORS } from '../../../solvers/image/inverse/priors.js';
import type { Stopping } from '../../../solvers/image/inverse/variation.js';
import type { ImageSettings } from '../settings.js';

export interface Finish {
  /** Lambda is in this power of the pixels' units. */
  power: 1 | 2;
  choose(noise: number, isChroma: boolean): number;
  /** Whether it works on small patches, and so needs only the tiles that have holes. */
  isLocal?: boolean;
  solve(
    plane: tf.Tensor2D,
    known: tf.Tensor2D,
    task: Stopping & { lambda: number; atlas?: Atlas },
    job: KernelJob,
  ): Promise<{ plane: tf.Tensor2D; iterations: number; gap: number }>;
}

/** A lambda well below the noise leaves the known pixels almost unchanged. */
const byVariation = (prior: Prior): Finish => ({
  power: 1,
  choose: (noise) => noise / 4,
  solve: (...given) => fillByVariation(prior, ...given),
});

export const FILL_METHODS = {
  'bar-dct': {
    power: 2,
    // On chroma the rounds gain under 0.1 dB, and would take three times as long.
    choose: (noise, isChroma) => (isChroma ? 0 : 8 * noise ** 2),
    isLocal: true,
    solve: async (plane, known, task, job) => ({
      plane: await fillByCosines(plane, known, task, job),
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
