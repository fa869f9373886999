import type { CommonOptions } from '../../../core/options.js';
import type { Tensor } from '../../../core/tensor.js';
import type { Vector } from '../../../core/vector.js';
import type { ImageInput } from '../types.js';

/** A tensor, an image, or arrays of any depth, in the order in which `forward` gives them. NaN is a missing value. */
export type Measurements = Vector | ImageInput | readonly Measurements[];

/** The options of `reconstructImage`. `tolerance` bounds the residual, and is 1e-3 by default; `maxIterations` is 2,000. */
export interface ReconstructImageOptions extends CommonOptions {
  /** Of the image: [height, width], [height, width, channels] with up to four, or [depth, height, width]. */
  shape: readonly number[];
  /** What would be measured of an image with no noise. It must be linear, and runs inside `tf.tidy`. In TypeScript, declare its argument a `tf.Tensor`. */
  forward(image: Tensor): Tensor;
  /** The transpose of `forward`. Default its gradient. */
  adjoint?(measurements: Tensor): Tensor;
  /** Default `tv-isotropic`. */
  method?: 'tv-isotropic' | 'tv';
  /** The weight of total variation. Chosen from the noise when omitted. */
  lambda?: number;
  /** A factor on the chosen lambda. Default 1. */
  strength?: number;
  /** The standard deviation of the measurements' noise. By default it is estimated from neighbouring ones. */
  noise?: number;
  /** Default `gaussian`. Under `poisson`, the measurements are counts. */
  noiseModel?: 'gaussian' | 'poisson';
  /** Keeps the result at 0 or more. Default true for counts. */
  nonNegative?: boolean;
}
