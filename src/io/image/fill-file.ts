import { FILLING } from '../../denoise/image/fill/index.js';
import type { FillImageOptions } from '../../denoise/image/fill/types.js';
import { checkPath, type FilePath } from '../files.js';
import {
  type AnyFileOptions,
  type DenoiseFileOptions,
  type DenoiseFileResult,
  treatFile,
} from './denoise-file.js';

export interface FillFileOptions
  extends
    Omit<DenoiseFileOptions, 'method' | 'noiseModel' | 'noiseHdu' | 'sparsity'>,
    Pick<FillImageOptions, 'method' | 'invertMask' | 'sharpEdges'> {}

/** Fills the holes of one image file into another, as `denoiseFile` denoises one. */
export async function fillFile(
  input: FilePath,
  output: FilePath,
  options: FillFileOptions = {},
): Promise<DenoiseFileResult & { filled: number }> {
  const paths = [checkPath('fillFile', input), checkPath('fillFile', output, 'second')] as const;
  return (await treatFile(FILLING, ...paths, options as AnyFileOptions)) as DenoiseFileResult & {
    filled: number;
  };
}
