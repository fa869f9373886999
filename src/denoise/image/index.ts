export { deblurImage } from './deblur/index.js';
export type { DeblurImageOptions, DeblurMethod, Psf, PsfShape } from './deblur/types.js';
export { denoiseImage } from './denoise-image.js';
export { fillImage } from './fill/index.js';
export type { FillImageOptions, FillImageResult, FillMethod } from './fill/types.js';
export { reconstructImage } from './reconstruct/index.js';
export type { Measurements, ReconstructImageOptions } from './reconstruct/types.js';
export type { ImageMetadata } from './metadata.js';
export type {
  DenoiseImageOptions,
  NoiseMap,
  NoiseModel,
  DenoiseImageResult,
  Image,
  ImageInput,
  ImageMethod,
} from './types.js';
