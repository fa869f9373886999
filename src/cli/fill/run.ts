import { FILLING } from '../../denoise/image/fill/index.js';
import type { DenoiseFlags } from '../denoise/flags.js';
import { runImages } from '../denoise/run.js';

export const runFill = (inputs: string[], flags: DenoiseFlags): Promise<void> =>
  runImages(inputs, flags, FILLING);
