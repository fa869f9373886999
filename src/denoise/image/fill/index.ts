import { FusefitError } from '../../../core/errors.js';
import { checkBoolean, checkChoice, checkSolverOptions } from '../../../core/options.js';
import type { NumericArray } from '../../../core/vector.js';
import { stoppingOf } from '../../../solvers/image/inverse/variation.js';
import { treatImage } from '../denoise-image.js';
import { IMAGE_OPTIONS, isNoiseMap, readSettings } from '../settings.js';
import type { Plan, Treatment } from '../treatment.js';
import type { ImageHeader, ImageInput } from '../types.js';
import { FILL_METHODS } from './methods.js';
import type { FillImageOptions, FillImageResult, FillMethod } from './types.js';
import { fillBlocks, fillWhole } from './whole.js';

const OPTIONS = [
  ...IMAGE_OPTIONS.filter((name) => name !== 'sparsity' && name !== 'noiseModel'),
  'invertMask',
  'sharpEdges',
];

function plan(options: FillImageOptions, image: ImageHeader): Plan {
  checkSolverOptions('fillImage', options, OPTIONS);
  const { method = 'bar-dct', invertMask, sharpEdges, ...shared } = options;
  if (isNoiseMap(shared.noise))
    throw new FusefitError(
      'INVALID_OPTION',
      'noise must be one number when filling. To fill the noisiest pixels, put them in the mask.',
    );
  const settings = {
    ...readSettings({ ...shared, ...stoppingOf(options) }, image),
    finish: FILL_METHODS[checkChoice('method', method, Object.keys(FILL_METHODS) as FillMethod[])],
    invertMask: checkBoolean('invertMask', invertMask, false),
    sharpEdges:
      sharpEdges === undefined ? undefined : checkBoolean('sharpEdges', sharpEdges, false),
    stack: shared.stack ?? 'planes',
    pixelSize: 1,
  };
  return {
    settings,
    whole: (input, run) => fillWhole(input, settings, run),
    inBlocks: (job, run) => fillBlocks(job, settings, run),
  };
}

export const FILLING: Treatment<FillImageOptions> = {
  verb: 'fill',
  stage: 'filling',
  suffix: 'filled',
  optionNames: OPTIONS,
  usualMethod: 'bar-dct',
  plan,
};

/**
 * Gives values to the pixels that are NaN, nodata, transparent or 0 in `mask`, and carries edges across
 * them. The others do not change. The result has the input's element type.
 */
export async function fillImage<Data extends NumericArray = NumericArray>(
  image: ImageInput<Data>,
  options: FillImageOptions = {},
): Promise<FillImageResult<Data>> {
  return (await treatImage(FILLING, image, options)).result as FillImageResult<Data>;
}
