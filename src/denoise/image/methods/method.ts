import type * as tf from '@tensorflow/tfjs-core';
import type { PlanePenalty, Volume } from '../../../../kernels/tensor/image/common/model.js';
import type { Scope } from '../../../core/run.js';
import type { NumericArray } from '../../../core/vector.js';
import type { Checkpoints } from '../../../solvers/image/checkpoints.js';
import type { TiledPlane } from '../../../solvers/image/tiled-plane.js';
import type { Bands, Extent } from '../../../solvers/image/tiling.js';
import type { PlaneNoise } from '../noise/index.js';
import type { ImagePlanes } from '../planes.js';
import type { ImageSettings } from '../settings.js';
import type { DenoiseImageResult, Image } from '../types.js';

/** A colour plane's total-variation solution, with its dual. */
export interface SolvedPlane {
  index: number;
  plane: TiledPlane;
  values: tf.Tensor2D[];
  penalty: PlanePenalty;
}

/** One image to denoise. Its noise, and all weights, are in the planes' units. */
export interface ImageJob {
  image: ImagePlanes;
  noise: PlaneNoise[];
  settings: ImageSettings;
  /** Set if planes are denoised together: each run of `depth` planes is one volume. */
  volume?: Volume & { depth: number };
  run: Checkpoints;
  scope: Scope;
  inspect?(solved: SolvedPlane): Promise<void>;
}

export interface Weights {
  lambdas: number[];
  sparsity: number;
}

export interface Solution {
  iterations: number;
  gap: number;
  objective?: number;
  /** A warning, if another option would do plainly better. */
  advice?: string;
  noiseModel?: DenoiseImageResult['noiseModel'];
}

/**
 * Total variation's parts add up to one problem, with one gap. BAR reports its worst part's gap.
 */
export function combine(solutions: Solution[]): Solution {
  const most = (name: 'iterations' | 'gap'): number =>
    solutions.reduce((greatest, solution) => Math.max(greatest, solution[name]), 0);
  const iterations = most('iterations');
  if (solutions.some(({ objective }) => objective === undefined))
    return { iterations, gap: most('gap') };
  const objective = solutions.reduce((sum, { objective = 0 }) => sum + objective, 0);
  const excess = solutions.reduce((sum, { gap, objective = 0 }) => sum + gap * objective, 0);
  return { iterations, objective, gap: objective === 0 ? 0 : excess / objective };
}

export interface Method {
  /** Lambda is in this power of the pixels' units. */
  power: 0 | 1 | 2;
  takesSparsity: boolean;
  /** Whether `solve` needs the noise, as well as `choose`. */
  followsNoise: boolean;
  /** The default for `stack`. */
  usualStack: 'volume' | 'planes';
  /**
   * Whether a large volume is cut between its planes into slabs, for which its axes may be
   * exchanged.
   */
  hasSlabs: boolean;
  /** The pixels that a block of a larger image needs around it: a multiple of 8, so that patches line up. */
  margin: number;
  /** The tiles that `solve` works on, and so those in which the pixels go to the device. */
  cut(extent: Extent, volume?: Volume): Bands;
  /** Whether it undoes an operator, and so changes the image even where lambda is 0. */
  isInverse?: boolean;
  /**
   * For a method that follows the noise model itself: its version for a whole layer, or for the blocks of which
   * this is a sample.
   */
  adapt?(sample: Image, settings: ImageSettings, isCounted: boolean): Method;
  /** For a method to which other noise matters than a denoiser measures. `height` is that of one plane of a stack. */
  reviseNoise?(job: ImageJob, height: number): Promise<{ noise: PlaneNoise[]; harm?: string }>;
  /** One lambda a plane. */
  choose(job: ImageJob): number[] | Promise<number[]>;
  /** Writes the result into `pixels`. */
  solve(job: ImageJob, weights: Weights, pixels: NumericArray): Promise<Solution>;
}
