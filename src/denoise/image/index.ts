export type {
  DenoiseImageOptions,
  DenoiseImageResult,
  Image,
  ImageInput,
  ImageMethod,
} from './types.js';
