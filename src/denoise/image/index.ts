export { denoiseImage } from './denoise-image.js';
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
