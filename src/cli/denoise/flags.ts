import { DENOISING, type Treatment } from '../../denoise/image/treatment.js';
import {
  type DENOISE_FILE_OPTIONS,
  type DenoiseFileOptions,
  FILE_OPTIONS,
} from '../../io/image/denoise-file.js';
import type { QueueFlags, SolverFlags } from '../options.js';

/** The flags that are options of `denoiseFile`, under the same names. */
type PassedOn = Pick<DenoiseFileOptions<number | string>, (typeof DENOISE_FILE_OPTIONS)[number]>;

export interface DenoiseFlags extends SolverFlags, QueueFlags, PassedOn {
  /** An image file. */
  mask?: string;
  /** Only for `deblur`: a file, or a shape. */
  psf?: string | object;
  output?: string;
  force?: boolean;
  root?: string;
}

export function fileOptions(
  flags: DenoiseFlags,
  { optionNames }: Treatment = DENOISING,
): DenoiseFileOptions<number | string> {
  const names = [...optionNames, ...FILE_OPTIONS] as (keyof DenoiseFlags)[];
  return Object.fromEntries(names.map((name) => [name, flags[name]]));
}
