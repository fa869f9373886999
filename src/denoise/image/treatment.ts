// What is done to an image. Bands, stacks, masks, files and the command are the same for every treatment.
import type { CommonOptions } from '../../core/options.js';
import type { Run } from '../../core/run.js';
import type { BlockJob } from './blocks/index.js';
import type { ImageOutcome } from './conclude.js';
import { readMethod } from './methods/index.js';
import type { Method } from './methods/method.js';
import { IMAGE_OPTIONS, type ImageSettings, readSettings } from './settings.js';
import type {
  AnyImageOptions,
  DenoiseImageResult,
  Image,
  ImageHeader,
  SharedImageOptions,
} from './types.js';

/** For a treatment that cuts an image up in its own way. The mask has been read into its settings or its source. */
interface OwnSolvers {
  whole(image: Image, run: Run): Promise<DenoiseImageResult>;
  inBlocks(job: Omit<BlockJob, 'method'>, run: Run): Promise<ImageOutcome>;
}

export type Plan = { settings: ImageSettings; warnings?: string[] } & (
  { method: Method } | OwnSolvers
);

export interface Treatment<Options extends SharedImageOptions = SharedImageOptions> {
  /** The verb in the names of its functions and its command. */
  verb: string;
  /** The name of its stage in reports of progress. */
  stage: string;
  /** Its results are named NAME-suffix. */
  suffix: string;
  /** The options that it takes beside the common ones. */
  optionNames: readonly string[];
  usualMethod: string;
  /** Checks the options. `isTiled` says that the image comes a block at a time. */
  plan(options: Options, image: ImageHeader, isTiled?: boolean): Plan | Promise<Plan>;
}

export const DENOISING: Treatment<AnyImageOptions> = {
  verb: 'denoise',
  stage: 'denoising',
  suffix: 'denoised',
  optionNames: IMAGE_OPTIONS,
  usualMethod: 'tv',
  plan: (options, image) => ({
    settings: readSettings(options, image),
    method: readMethod(options),
  }),
};

/** The options for `solve`. Solvers call their main stage "denoising", which becomes the treatment's own. */
export function inStage(stage: string, { signal, onProgress }: CommonOptions): CommonOptions {
  return {
    signal,
    onProgress:
      onProgress &&
      ((progress) =>
        onProgress(progress.stage === 'denoising' ? { ...progress, stage } : progress)),
  };
}
