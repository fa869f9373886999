import type { CommonOptions } from '../../core/options.js';
import type { Outcome } from '../../core/run.js';
import type { Tensor } from '../../core/tensor.js';
import type { NumericArray, Vector } from '../../core/vector.js';
import type { ImageMetadata } from './metadata.js';

/** Pixels in rows from the top, with their channels interleaved; in a stack, plane after plane. */
export interface Image<Data extends NumericArray = NumericArray> {
  /** The samples, in any typed array. */
  data: Data;
  /** The number of pixels in a row. */
  width: number;
  /** The number of rows in a plane. */
  height: number;
  /** 1 grey, 2 grey and alpha, 3 RGB, 4 RGB and alpha. Any number with `bands`. */
  channels: number;
  /** The channels are measurements, each denoised alone: no colour, and no alpha. */
  bands?: boolean;
  /** With `bands`, the index of a band that holds alpha, from 0. */
  alphaBand?: number;
  /** The number of planes in a stack. Default 1. */
  depth?: number;
  /** The size of a voxel, as [z, y, x] in any one unit. Default equal. */
  spacing?: readonly number[];
  /**
   * What the planes run along, or `page` if the file does not say. `denoiseFile` treats a `z` axis
   * as a volume. `denoiseImage` ignores this field.
   */
  axis?: 'z' | 'time' | 'page';
  /**
   * The number of volumes that follow each other in the stack, such as time points. Each is
   * denoised separately. Default 1.
   */
  volumes?: number;
  /**
   * The value of pixels that hold no measurement. They are left out. A denoised pixel that would
   * land on this value is moved off it by the smallest step.
   */
  nodata?: number;
  /** An ICC colour profile, which denoising passes through. */
  profile?: Uint8Array;
  /** The file's other metadata, which denoising passes through. */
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

/**
 * `tv` and `tv-isotropic` are total variation, `bar` suits drawings, and `bar-dct` suits
 * photographs.
 */
export type ImageMethod = 'tv' | 'tv-isotropic' | 'bar' | 'bar-dct';

/**
 * How the noise's variance depends on the value: not at all (`gaussian`), linearly (`poisson`), or
 * as its square (`speckle`). `auto` measures it.
 */
export type NoiseModel = 'auto' | 'gaussian' | 'poisson' | 'speckle';

/**
 * The noise's standard deviation at each pixel, as a list or an image of one channel. One plane's
 * worth serves a whole stack. Options that hold one have the type `DenoiseImageOptions<NoiseMap>`.
 */
export type NoiseMap = Vector | ImageInput;

/** The options of `denoiseImage`, with `noise` as one number or as one for each pixel. */
export type AnyImageOptions = DenoiseImageOptions<number | NoiseMap>;

/** What all treatments take. Each has its own methods. */
export type SharedImageOptions = Omit<AnyImageOptions, 'method'> & { method?: string };

/** The options of `denoiseImage`. */
export interface DenoiseImageOptions<
  Noise extends number | NoiseMap = number,
> extends CommonOptions {
  /** `bar-dct` suits photographs, and `bar` drawings. Default `tv`. */
  method?: ImageMethod;
  /**
   * The strength, in the units of the pixel values, or their square for `bar` and `bar-dct`. It is
   * one number, or one for each colour plane or band. By default it is chosen from the image. Under
   * a noise model it applies at the median brightness, and with a noise for each pixel at the
   * median noise.
   */
  lambda?: number | readonly number[];
  /**
   * A factor on the chosen lambda: one number, or one for each colour plane or band. It cannot be
   * combined with `lambda`. Default 1.
   */
  strength?: number | readonly number[];
  /**
   * The standard deviation of white noise, in place of the estimate: one number, or one for each
   * pixel. A pixel whose own noise is 0 is not changed.
   */
  noise?: Noise;
  /**
   * Under `poisson` and `speckle`, the image is solved on a scale that evens out its noise. Those
   * two cannot be combined with `sparsity` or with a noise for each pixel. Default `auto`.
   */
  noiseModel?: NoiseModel;
  /**
   * Pixels where this is 0 are left out, and come back unchanged. It is one value for each pixel,
   * or an image, whose black and transparent pixels count as 0. One plane's worth serves a whole
   * stack.
   */
  mask?: Vector | readonly boolean[] | ImageInput;
  /** First replaces hot, dead and salt-and-pepper pixels. Default false. */
  impulses?: boolean;
  /**
   * Adds `sparsity`·Σ|x| to each plane's objective, or for `bar` `sparsity`·Σ x²/x̃². This sets
   * small values to 0. `bar-dct` does not take it. Default 0.
   */
  sparsity?: number;
  /**
   * The planes in which colour is solved. The default, `opponent`, has the luma (r + g + b)/√3 and
   * the chromas (r − b)/√2 and (r − 2g + b)/√6. `separate` has red, green and blue.
   */
  colorSpace?: 'opponent' | 'separate';
  /**
   * `volume` denoises a stack's planes together, and is the default of `tv` and `bar`. `planes`
   * denoises each alone, and is the default of the other methods.
   */
  stack?: 'volume' | 'planes';
  /**
   * The `gap` at which to stop, for all colour planes together. Float32 allows about 1e-7.
   * `bar-dct` does not iterate, and ignores it. Default 1e-4.
   */
  tolerance?: number;
  /** The most sweeps over each plane. Default 20,000. */
  maxIterations?: number;
}

/** What `denoiseImage` returns. */
export interface DenoiseImageResult<Data extends NumericArray = NumericArray> extends Outcome {
  /** The result, with the input's size, element type, alpha and metadata. */
  image: Image<Data>;
  /** The strength that was used. In colour, it is that of the first plane. */
  lambda: number;
  /**
   * The strength of each colour plane or band. Passing it back as `lambda` repeats the result. For
   * `bar-dct` on a stack, it is the mean over the planes.
   */
  lambdas: number[];
  /**
   * The estimated standard deviation of the input's noise, in the units of its values. It is less
   * exact if `tv`, `tv-isotropic` or `bar` was given `lambda`. Under a noise model, it is the root
   * mean square of what was removed.
   */
  noise: number;
  /** Set if the image was solved on that model's scale. It must then go with `lambdas` to repeat the result. */
  noiseModel?: 'poisson' | 'speckle';
  /** Only from `fillImage`: the number of pixels that were given values. */
  filled?: number;
  /**
   * For total variation, the relative duality gap: the objective is within this fraction of the
   * optimum. For `bar`, the root mean square change in the last reweighting, in units of √λ. For
   * `bar-dct`, 0. In deblurring and reconstruction, the residual.
   */
  gap: number;
  /**
   * The objective before rounding to the element type, on the noise model's scale if there is one.
   * It is absent for `bar` and `bar-dct`, and with a noise for each pixel.
   */
  objective?: number;
}
