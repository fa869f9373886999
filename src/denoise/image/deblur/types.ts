import type { Tensor } from '../../../core/tensor.js';
import type { Vector } from '../../../core/vector.js';
import type { DenoiseImageOptions, ImageInput, NoiseMap } from '../types.js';

/** In pixels and degrees. */
export type PsfShape =
  /** `sigma` is one number, or [y, x], or for a volume [z, y, x]. */
  | { kind: 'gaussian'; sigma: number | readonly number[] }
  | { kind: 'disk'; radius: number }
  /** The angle runs anticlockwise from the horizontal, and is 0 by default. */
  | { kind: 'motion'; length: number; angle?: number };

/**
 * What one point of light is blurred to: a shape, an image, a stack, or nested arrays or a tensor of shape
 * [height, width] or [depth, height, width]. It is scaled to a sum of 1, and centred on index ⌊n/2⌋ of each axis.
 */
export type Psf =
  PsfShape | ImageInput | Tensor | readonly Vector[] | readonly (readonly Vector[])[];

/** The prior on the sharp image. Only the last two have an objective. */
export type DeblurMethod = 'bar-dct' | 'tv-ridge' | 'tv-isotropic' | 'tv';

/** The options of `deblurImage`. `tolerance` bounds the residual, and is 1e-3 by default; `maxIterations` is 2,000. */
export interface DeblurImageOptions extends Omit<
  DenoiseImageOptions<number | NoiseMap>,
  'sparsity' | 'method'
> {
  /** The blur: what one point of light becomes. */
  psf: Psf;
  /** Default `bar-dct`, and `tv-ridge` for a volume. */
  method?: DeblurMethod;
  /** Default `auto`. Under `poisson`, the loss is that of counts. */
  noiseModel?: 'auto' | 'gaussian' | 'poisson';
  /** Default `unknown`: nothing is assumed beyond the edges. Under `periodic`, the blur wraps round. */
  boundary?: 'unknown' | 'periodic';
  /** Keeps the result at 0 or more. Default true for counts, and for a volume with no negative value. */
  nonNegative?: boolean;
  /** A pixel at this value was at least that bright. By default it is found; Infinity says that none is clipped. */
  saturation?: number;
  /** `volume` gives a Gaussian of one `sigma` a third axis. Otherwise the PSF's axes decide. */
  stack?: 'volume' | 'planes';
}
