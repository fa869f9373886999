import { FusefitError } from '../../core/errors.js';
import { checkBoolean, checkChoice, checkNumber, checkSolverOptions } from '../../core/options.js';
import { copyVector, isNumericArray } from '../../core/vector.js';
import { colourCount } from './check-image.js';
import type { DenoiseImageOptions, Image } from './types.js';

export interface ImageSettings {
  /** One a plane, unless they are to be chosen. */
  lambdas?: number[];
  strengths: number[];
  noise?: number;
  mask?: Uint8Array;
  impulses: boolean;
  sparsity: number;
  opponent: boolean;
  tolerance: number;
  maxIterations: number;
  seed?: number;
}

const OPTIONS = [
  'method',
  'lambda',
  'strength',
  'noise',
  'mask',
  'impulses',
  'sparsity',
  'colorSpace',
];

function readPerPlane(name: string, given: number | readonly number[], planes: number): number[] {
  if (Array.isArray(given) || isNumericArray(given)) {
    const length = { count: planes, of: "the image's colour planes" };
    return [...copyVector(name, given, { length, nonNegative: true })];
  }
  return new Array<number>(planes).fill(checkNumber(name, given as number, { min: 0 }));
}

export function readSettings(options: DenoiseImageOptions, image: Image): ImageSettings {
  checkSolverOptions('denoiseImage', options, OPTIONS);
  const { lambda, strength = 1, colorSpace = 'opponent', sparsity = 0 } = options;
  if (lambda !== undefined && options.strength !== undefined) {
    throw new FusefitError(
      'INVALID_OPTION',
      'strength scales the lambda that is chosen, so it cannot stand beside lambda. Give one of them.',
    );
  }
  const planes = colourCount(image);
  return {
    lambdas: lambda === undefined ? undefined : readPerPlane('lambda', lambda, planes),
    strengths: readPerPlane('strength', strength, planes),
    noise: checkNumber('noise', options.noise, { min: 0 }),
    impulses: checkBoolean('impulses', options.impulses, false),
    sparsity: checkNumber('sparsity', sparsity, { min: 0 }),
    opponent: checkChoice('colorSpace', colorSpace, ['opponent', 'separate']) === 'opponent',
    tolerance: options.tolerance ?? 1e-4,
    maxIterations: options.maxIterations ?? 20_000,
    seed: options.seed,
  };
}
