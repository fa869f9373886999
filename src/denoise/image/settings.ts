import { FusefitError } from '../../core/errors.js';
import { checkBoolean, checkChoice, checkNumber, checkSolverOptions } from '../../core/options.js';
import { copyVector, isNumericArray } from '../../core/vector.js';
import { colourCount } from './check-image.js';
import type { StillFrames } from './noise/frames.js';
import type {
  AnyImageOptions,
  ImageHeader,
  NoiseMap,
  NoiseModel,
  SharedImageOptions,
} from './types.js';

export interface ImageSettings {
  /** One lambda for each plane. Undefined if they are to be chosen. */
  lambdas?: number[];
  strengths: number[];
  noise?: number;
  /** In place of `noise`, with a value for each pixel. */
  noiseMap?: Float64Array;
  noiseModel: NoiseModel;
  /** The value of one count, if the pixels hold only a few counts each. */
  quantum?: number;
  /** Set if the planes have been compared, and found to be frames of one scene. */
  frames?: StillFrames;
  mask?: Uint8Array;
  impulses: boolean;
  sparsity: number;
  opponent: boolean;
  tolerance: number;
  maxIterations: number;
  seed?: number;
  /** Undefined leaves it to the method. */
  stack: AnyImageOptions['stack'];
  /** Whether the user gave `stack`, and so needs no advice on it. */
  isStackGiven: boolean;
  /** Whether to warn if the result is almost equal to the input. */
  expectsChange: boolean;
  /** The pixel value that is encoded as 0, set if several images must agree on it. */
  offset?: number;
}

export const IMAGE_OPTIONS = [
  'method',
  'lambda',
  'strength',
  'noise',
  'noiseModel',
  'mask',
  'impulses',
  'sparsity',
  'colorSpace',
  'stack',
] as const;

const NOISE_MODELS: NoiseModel[] = ['auto', 'gaussian', 'poisson', 'speckle'];

export const isNoiseMap = (noise: unknown): noise is NoiseMap =>
  typeof noise === 'object' && noise !== null;

function readPerPlane(
  name: string,
  given: number | readonly number[],
  image: ImageHeader,
): number[] {
  const planes = colourCount(image);
  if (Array.isArray(given) || isNumericArray(given)) {
    const length = { count: planes, of: `the image's ${image.bands ? 'bands' : 'colour planes'}` };
    return [...copyVector(name, given, { length, nonNegative: true })];
  }
  return new Array<number>(planes).fill(checkNumber(name, given as number, { min: 0 }));
}

export function readSettings(options: SharedImageOptions, image: ImageHeader): ImageSettings {
  checkSolverOptions('denoiseImage', options, IMAGE_OPTIONS);
  const { lambda, strength = 1, colorSpace = 'opponent', sparsity = 0, stack } = options;
  if (lambda !== undefined && options.strength !== undefined) {
    throw new FusefitError(
      'INVALID_OPTION',
      'strength scales the lambda that is chosen, so it cannot be combined with lambda. Give one of them.',
    );
  }
  const { noise } = options;
  const isMap = isNoiseMap(noise);
  const noiseModel = checkChoice('noiseModel', options.noiseModel ?? 'auto', NOISE_MODELS);
  if ((noiseModel === 'poisson' || noiseModel === 'speckle') && (isMap || sparsity > 0)) {
    throw new FusefitError(
      'INVALID_OPTION',
      `noiseModel ${noiseModel} rescales the values, so it cannot be combined with ${isMap ? 'a noise for each pixel' : 'sparsity'}. Give one of them.`,
    );
  }
  const strengths = readPerPlane('strength', strength, image);
  const impulses = checkBoolean('impulses', options.impulses, false);
  return {
    lambdas: lambda === undefined ? undefined : readPerPlane('lambda', lambda, image),
    strengths,
    noise: isMap ? undefined : checkNumber('noise', noise as number | undefined, { min: 0 }),
    noiseModel,
    impulses,
    sparsity: checkNumber('sparsity', sparsity, { min: 0 }),
    opponent: checkChoice('colorSpace', colorSpace, ['opponent', 'separate']) === 'opponent',
    tolerance: options.tolerance ?? 1e-4,
    maxIterations: options.maxIterations ?? 20_000,
    seed: options.seed,
    stack: stack === undefined ? stack : checkChoice('stack', stack, ['volume', 'planes'] as const),
    isStackGiven: stack !== undefined,
    expectsChange: lambda === undefined && !impulses && strengths.some((factor) => factor >= 1),
  };
}
