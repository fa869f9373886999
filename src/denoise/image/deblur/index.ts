import { FusefitError, invalidInput } from '../../../core/errors.js';
import {
  checkBoolean,
  checkChoice,
  checkNumber,
  checkSolverOptions,
} from '../../../core/options.js';
import type { NumericArray } from '../../../core/vector.js';
import { PRIORS } from '../../../solvers/image/inverse/priors.js';
import { stoppingOf } from '../../../solvers/image/inverse/variation.js';
import { describeSize } from '../check-image.js';
import { treatImage } from '../denoise-image.js';
import { IMAGE_OPTIONS, readSettings } from '../settings.js';
import type { Plan, Treatment } from '../treatment.js';
import type { DenoiseImageResult, ImageHeader, ImageInput } from '../types.js';
import { deblurMethod } from './method.js';
import { type BlurKernel, readKernel } from './psf.js';
import type { DeblurImageOptions, DeblurMethod } from './types.js';

const OPTIONS = [
  ...IMAGE_OPTIONS.filter((name) => name !== 'sparsity'),
  'psf',
  'boundary',
  'nonNegative',
  'saturation',
];

function checkAxes(
  { isVolume }: BlurKernel,
  image: ImageHeader,
  stack: DeblurImageOptions['stack'],
): void {
  const hasDepth = (image.depth ?? 1) / (image.volumes ?? 1) > 1;
  if (isVolume && !hasDepth)
    throw invalidInput(
      `psf has three axes, but the image is ${describeSize({ ...image, depth: 1 })} and has two. Give a PSF of one plane.`,
    );
  if (isVolume && stack === 'planes')
    throw invalidInput(
      'psf has three axes, but stack is planes, which takes each plane alone. Give a PSF of one plane, or leave stack out.',
    );
  if (!isVolume && hasDepth && stack === 'volume')
    throw invalidInput(
      'psf has two axes, but stack is volume, which has three. Give a PSF with planes, or leave stack out to deblur each plane alone.',
    );
}

async function plan(
  options: DeblurImageOptions,
  image: ImageHeader,
  isTiled = false,
): Promise<Plan> {
  checkSolverOptions('deblurImage', options, OPTIONS);
  const { psf, boundary = 'unknown', nonNegative, saturation, ...shared } = options;
  checkChoice('noiseModel', options.noiseModel ?? 'auto', ['auto', 'gaussian', 'poisson']);
  const settings = readSettings(shared, image);
  const isPeriodic = checkChoice('boundary', boundary, ['unknown', 'periodic']) === 'periodic';
  if (isPeriodic && isTiled)
    throw new FusefitError(
      'INVALID_OPTION',
      'A periodic boundary needs the whole image in memory, so it cannot be tiled.',
    );
  checkBoolean('nonNegative', nonNegative, false);
  if (saturation !== Infinity) checkNumber('saturation', saturation);
  const kernel = await readKernel(psf, settings.stack === 'volume' && (image.depth ?? 1) > 1);
  checkAxes(kernel, image, settings.stack);
  const name = options.method ?? (kernel.isVolume ? 'tv-ridge' : 'bar-dct');
  const prior = PRIORS[checkChoice('method', name, Object.keys(PRIORS) as DeblurMethod[])];
  const method = deblurMethod({ kernel, prior, isPeriodic, isTiled, nonNegative, saturation });
  return {
    method,
    settings: {
      ...settings,
      ...stoppingOf(options),
      stack: method.usualStack,
      expectsChange: false,
    },
    warnings: kernel.warnings,
  };
}

export const DEBLURRING: Treatment<DeblurImageOptions> = {
  verb: 'deblur',
  stage: 'deblurring',
  suffix: 'deblurred',
  optionNames: OPTIONS,
  usualMethod: 'bar-dct',
  plan,
};

/**
 * Undoes a known blur: the image is a sharp one convolved with `psf`, plus noise. With no `lambda`, it
 * estimates the noise and chooses the strength. The result has the input's size and element type.
 */
export async function deblurImage<Data extends NumericArray = NumericArray>(
  image: ImageInput<Data>,
  options: DeblurImageOptions,
): Promise<DenoiseImageResult<Data>> {
  return (await treatImage(DEBLURRING, image, options ?? {})).result as DenoiseImageResult<Data>;
}
