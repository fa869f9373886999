import type { Run, Scope } from '../../../core/run.js';
import type { NumericArray } from '../../../core/vector.js';
import type { PlaneNoise } from '../noise/index.js';
import type { ImagePlanes } from '../planes.js';
import type { ImageSettings } from '../settings.js';

/** One image to denoise. Its noise, and all weights, are in the planes' units. */
export interface ImageJob {
  image: ImagePlanes;
  noise: PlaneNoise[];
  settings: ImageSettings;
  run: Run;
  scope: Scope;
}

export interface Weights {
  lambdas: number[];
  sparsity: number;
}

export interface Solution {
  iterations: number;
  gap: number;
  objective?: number;
}

export interface Method {
  /** Lambda is in this power of the pixels' units. */
  power: 1 | 2;
  takesSparsity: boolean;
  /** Whether `solve` needs the noise, as well as `choose`. */
  followsNoise: boolean;
  /** One lambda a plane. */
  choose(job: ImageJob): number[] | Promise<number[]>;
  /** Writes the result into `pixels`. */
  solve(job: ImageJob, weights: Weights, pixels: NumericArray): Promise<Solution>;
}
