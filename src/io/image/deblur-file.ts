import { DEBLURRING } from '../../denoise/image/deblur/index.js';
import type { DeblurImageOptions, Psf } from '../../denoise/image/deblur/types.js';
import type { DenoiseImageOptions, NoiseMap } from '../../denoise/image/types.js';
import { checkPath, type FilePath } from '../files.js';
import {
  type AnyFileOptions,
  type DenoiseFileOptions,
  type DenoiseFileResult,
  isPath,
  treatFile,
} from './denoise-file.js';
import { readImage } from './read.js';

/** The options of `deblurImage`, and those for files of `denoiseFile`. */
export interface DeblurFileOptions
  extends
    Omit<DenoiseFileOptions<number | NoiseMap | FilePath>, 'method' | 'noiseModel' | 'sparsity'>,
    Omit<DeblurImageOptions, 'psf' | Exclude<keyof DenoiseImageOptions, 'method' | 'noiseModel'>> {
  /** As for `deblurImage`, or the path of an image or a stack. */
  psf: Psf | FilePath;
}

export const loadPsf = async (psf: DeblurFileOptions['psf']): Promise<Psf> =>
  isPath(psf) ? readImage(checkPath('psf', psf)) : psf;

/** Deblurs one image file into another, as `denoiseFile` denoises one. */
export async function deblurFile(
  input: FilePath,
  output: FilePath,
  options: DeblurFileOptions,
): Promise<DenoiseFileResult> {
  const paths = [
    checkPath('deblurFile', input),
    checkPath('deblurFile', output, 'second'),
  ] as const;
  const loaded = { ...options, psf: await loadPsf(options?.psf) };
  return treatFile(DEBLURRING, ...paths, loaded as AnyFileOptions);
}
