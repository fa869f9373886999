import { DEBLURRING } from '../../denoise/image/deblur/index.js';
import { readKernel } from '../../denoise/image/deblur/psf.js';
import type { Psf } from '../../denoise/image/deblur/types.js';
import { loadPsf } from '../../io/image/deblur-file.js';
import type { DenoiseFlags } from '../denoise/flags.js';
import { runImages } from '../denoise/run.js';

export async function runDeblur(inputs: string[], flags: DenoiseFlags): Promise<void> {
  const psf = await loadPsf(flags.psf as Psf | string);
  // A bad PSF would fail on every file of a batch.
  await readKernel(psf);
  const plan: typeof DEBLURRING.plan = (options, ...rest) =>
    DEBLURRING.plan({ ...options, psf }, ...rest);
  const treatment: typeof DEBLURRING = { ...DEBLURRING, plan };
  await runImages(inputs, flags, treatment);
}
