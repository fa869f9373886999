import { IMAGE_METHODS, type ImageMethod } from '../../../kernels/tensor/image/common/model.js';
import { checkChoice, checkNumber, checkSolverOptions } from '../../core/options.js';
import { copyVector, isNumericArray } from '../../core/vector.js';
import type { DenoiseImageOptions } from './types.js';

export interface ImageSettings {
  method: ImageMethod;
  /** One a plane, unless they are to be chosen. */
  lambdas?: number[];
  sparsity: number;
  opponent: boolean;
  tolerance: number;
  maxIterations: number;
  seed?: number;
}

function readLambdas(lambda: DenoiseImageOptions['lambda'], planes: number): number[] | undefined {
  if (lambda === undefined) return undefined;
  if (Array.isArray(lambda) || isNumericArray(lambda)) {
    const length = { count: planes, of: "the image's colour planes" };
    return [...copyVector('lambda', lambda, { length, nonNegative: true })];
  }
  return new Array<number>(planes).fill(checkNumber('lambda', lambda as number, { min: 0 }));
}

export function readSettings(options: DenoiseImageOptions, planes: number): ImageSettings {
  checkSolverOptions('denoiseImage', options, ['method', 'lambda', 'sparsity', 'colorSpace']);
  const { method = 'tv', colorSpace = 'opponent', sparsity = 0 } = options;
  return {
    method: checkChoice('method', method, IMAGE_METHODS),
    lambdas: readLambdas(options.lambda, planes),
    sparsity: checkNumber('sparsity', sparsity, { min: 0 }),
    opponent: checkChoice('colorSpace', colorSpace, ['opponent', 'separate']) === 'opponent',
    tolerance: options.tolerance ?? 1e-4,
    maxIterations: options.maxIterations ?? 20_000,
    seed: options.seed,
  };
}
