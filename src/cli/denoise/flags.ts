import { DENOISE_FILE_OPTIONS, type DenoiseFileOptions } from '../../io/image/denoise-file.js';
import type { QueueFlags, SolverFlags } from '../options.js';

/** The flags that are options of `denoiseFile`, under the same names. */
type PassedOn = Pick<DenoiseFileOptions<number | string>, (typeof DENOISE_FILE_OPTIONS)[number]>;

export interface DenoiseFlags extends SolverFlags, QueueFlags, PassedOn {
  /** An image file. */
  mask?: string;
  output?: string;
  force?: boolean;
  root?: string;
}

export function fileOptions(flags: DenoiseFlags): DenoiseFileOptions<number | string> {
  return Object.fromEntries(DENOISE_FILE_OPTIONS.map((name) => [name, flags[name]]));
}
