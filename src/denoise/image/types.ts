import type { CommonOptions } from '../../core/options.js';
import type { Outcome } from '../../core/run.js';
import type { Tensor } from '../../core/tensor.js';
import type { NumericArray, Vector } from '../../core/vector.js';
import type { ImageMetadata } from './metadata.js';

/** Pixels in rows from the top, with their channels interleaved; in a stack, plane after plane. */
export interface Image<Data extends NumericArray = NumericArray> {
  data: Data;
  width: number;
  height: number;
  /** 1 grey, 2 grey and alpha, 3 RGB, 4 RGB and alpha. Any number with `bands`. */
  channels: number;
  /** The channels are measurements, each denoised alone: no colour, and no alpha. */
  bands?: boolean;
  /** With `bands`, the one among them that is alpha after all, counted from 0. */
  alphaBand?: number;
  /** The number of planes in a stack. Default 1. */
  depth?: number;
  /** The size of a voxel, as [z, y, x] in any one unit. Default equal. */
  spacing?: readonly number[];
  /** What a stack runs along: `page` where its file does not say. */
  axis?: 'z' | 'time' | 'page';
  /** The stack is this many volumes one after another, such as time points, which never fuse. Default 1. */
  volumes?: number;
  /** The value of pixels that hold no measurement. They are left out. */
  nodata?: number;
  /** An ICC colour profile, which denoising passes through. */
  profile?: Uint8Array;
  /** What else its file said, which denoising passes through. */
  metadata?: ImageMetadata;
}

/** All of an image but its pixels. */
export type ImageHeader = Omit<Image, 'data'>;

/**
 * An image, an ImageData, or a tensor of shape [height, width], [height, width, channels] or
 * [depth, height, width, channels]. Without `channels`, `data` holds one value a pixel, or four.
 */
export type ImageInput<Data extends NumericArray = NumericArray> =
  (Omit<Image<Data>, 'channels'> & { channels?: number }) | Tensor;

export type ImageMethod = 'tv' | 'tv-isotropic' | 'bar' | 'bar-dct';

/** How the noise's variance follows the value: as measured, not at all, in a line, or with its square. */
export type NoiseModel = 'auto' | 'gaussian' | 'poisson' | 'speckle';

/** One value a pixel, or an image of one channel. One plane's serves a whole stack. */
export type NoiseMap = Vector | ImageInput;

export type AnyImageOptions = DenoiseImageOptions<number | NoiseMap>;

/** What all treatments take. Each has its own methods. */
export type SharedImageOptions = Omit<AnyImageOptions, 'method'> & { method?: string };

export interface DenoiseImageOptions<
  Noise extends number | NoiseMap = number,
> extends CommonOptions {
  /** Default `tv`. */
  method?: ImageMethod;
  /**
   * The strength, in the units of the pixel values (their square for `bar` and `bar-dct`): one number,
   * or one for each colour plane or band. Chosen from the image when omitted.
   */
  lambda?: number | readonly number[];
  /** A factor on the chosen lambda: one number, or one for each colour plane or band. Default 1. */
  strength?: number | readonly number[];
  /** The standard deviation of white noise, if it is known: one for all pixels, or one for each. It replaces the estimate. */
  noise?: Noise;
  /** Default `auto`. Under `poisson` and `speckle`, the image is solved on a scale that evens out its noise. */
  noiseModel?: NoiseModel;
  /** One value a pixel, or an image. Where it is 0 the pixel is left out, and comes back unchanged. One plane's serves a whole stack. */
  mask?: Vector | readonly boolean[] | ImageInput;
  /** First replaces hot, dead and salt-and-pepper pixels. Default false. */
  impulses?: boolean;
  /** An added penalty on the values themselves, which sets small ones to zero. Default 0. */
  sparsity?: number;
  /** The planes in which colour is solved: luma and two chromas (default), or red, green and blue. */
  colorSpace?: 'opponent' | 'separate';
  /** Whether a stack's planes are denoised together, as `tv` and `bar` do by default, or each alone. */
  stack?: 'volume' | 'planes';
}

export interface DenoiseImageResult<Data extends NumericArray = NumericArray> extends Outcome {
  /** Of the input's size and element type. */
  image: Image<Data>;
  /** The strength used; in colour, that of the first plane. */
  lambda: number;
  /** The strength of each plane. Passing it back as `lambda` repeats the result. */
  lambdas: number[];
  /** The estimated standard deviation of the input's noise, in the units of its values. */
  noise: number;
  /** Set if the image was solved on that model's scale. It must then go with `lambdas` to repeat the result. */
  noiseModel?: 'poisson' | 'speckle';
  /** Only from `fillImage`: the number of pixels that were given values. */
  filled?: number;
  /** The relative duality gap; for `bar`, how little its last reweighting changed the result; 0 for `bar-dct`; in deblurring and reconstruction, the residual. */
  gap: number;
  /** The objective at the solution, before any rounding to the element type. The two BAR methods have none. */
  objective?: number;
}
