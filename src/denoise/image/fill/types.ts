import type { NumericArray } from '../../../core/vector.js';
import type { DenoiseImageOptions, DenoiseImageResult } from '../types.js';

export type FillMethod = 'bar-dct' | 'spline' | 'tv-isotropic' | 'tv';

export interface FillImageOptions extends Omit<
  DenoiseImageOptions,
  'method' | 'noiseModel' | 'sparsity'
> {
  /** Default `bar-dct`, which adds texture to what `spline` gives. */
  method?: FillMethod;
  /** One value a pixel, or an image. Where it is 0 the pixel is filled. One plane's serves a whole stack. */
  mask?: DenoiseImageOptions['mask'];
  /** Fills where the mask is not 0, as scikit-image and OpenCV do. Default false. */
  invertMask?: boolean;
  /** Moves a value that falls between two surfaces onto the nearer. By default it is on for grey images that are smooth but for jumps, as depth maps are. */
  sharpEdges?: boolean;
  /** Also fills hot, dead and salt-and-pepper pixels. Default false. */
  impulses?: boolean;
  /** How far a known pixel typically lies off the line between its neighbours. Measured when omitted. */
  noise?: number;
  /** Default `planes`. Under `volume`, a plane's holes also take what the planes beside it show. */
  stack?: 'volume' | 'planes';
}

export interface FillImageResult<
  Data extends NumericArray = NumericArray,
> extends DenoiseImageResult<Data> {
  /** The number of pixels that were given values. With `bands`, those of each band count. */
  filled: number;
}
