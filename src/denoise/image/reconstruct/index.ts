import * as tf from '@tensorflow/tfjs-core';
import { printable } from '../../../core/display.js';
import { FusefitError } from '../../../core/errors.js';
import {
  checkBoolean,
  checkChoice,
  checkNumber,
  checkSolverOptions,
  invalidOption,
} from '../../../core/options.js';
import { seededRandom } from '../../../core/random.js';
import { type Run, type Scope, solve } from '../../../core/run.js';
import { mean } from '../../../core/statistics.js';
import { PRIORS } from '../../../solvers/image/inverse/priors.js';
import { stoppingOf } from '../../../solvers/image/inverse/variation.js';
import { pixelCount } from '../check-image.js';
import { conclude } from '../conclude.js';
import { describeResult } from '../describe.js';
import { readSettings } from '../settings.js';
import { inStage } from '../treatment.js';
import type { DenoiseImageResult, ImageHeader } from '../types.js';
import { estimateDeviation, type Readings, readMeasurements } from './measurements.js';
import { poseProblem, toImageOrder } from './pose.js';
import type { Measurements, ReconstructImageOptions } from './types.js';
import { readMaps } from './user-maps.js';

const OPTIONS = [
  'shape',
  'forward',
  'adjoint',
  'method',
  'lambda',
  'strength',
  'noise',
  'noiseModel',
  'nonNegative',
];
/** The image is solved whole, and a step holds about 35 float32 values for each of its own. */
const MOST_VALUES = 2 ** 24;
/** An estimate of noise above this share of the measurements' spread says only that neighbours are unrelated. */
const UNRELATED = 0.7;

function readShape(shape: unknown): ImageHeader {
  const expected = '[height, width], [height, width, channels] or [depth, height, width]';
  if (
    !Array.isArray(shape) ||
    shape.length < 2 ||
    shape.length > 4 ||
    (shape.length === 4 && shape[3] !== 1)
  )
    throw invalidOption('shape', expected, shape);
  const sides = Array.from(shape, (side, axis) =>
    checkNumber(`shape[${axis}]`, (side ?? NaN) as number, { min: 1, whole: true }),
  );
  if (tf.util.sizeFromShape(sides) > MOST_VALUES)
    throw new FusefitError(
      'TOO_LARGE',
      `shape is [${sides.join(', ')}], past the limit of ${MOST_VALUES.toLocaleString('en')} values.`,
    );
  const [first, second, third = 1] = sides;
  return sides.length === 4 || third > 4
    ? { depth: first, height: second, width: third, channels: 1 }
    : { height: first, width: second, channels: third };
}

/** With `isNeeded`, it is an error if the noise cannot be estimated from the measurements. */
function noiseOf(readings: Readings, isCounted: boolean, isNeeded: boolean): number {
  const known = readings.values.filter((value) => !Number.isNaN(value));
  const level = mean(known);
  if (isCounted) return Math.sqrt(level);
  const spread = Math.sqrt(mean(known.map((value) => (value - level) ** 2)));
  const noise = estimateDeviation(readings) ?? spread;
  if (!isNeeded || noise <= UNRELATED * spread) return noise;
  throw new FusefitError(
    'INVALID_OPTION',
    'Neighbouring measurements are not alike, so their noise cannot be estimated. Give noise or lambda.',
  );
}

/**
 * Finds the image x that minimises ½‖A x − y‖² + λ·TV(x), for measurements y and a linear map A that `forward`
 * computes in TensorFlow.js. The adjoint and the step size are found from it. With no `lambda`, the noise sets it.
 */
export async function reconstructImage(
  measurements: Measurements,
  options: ReconstructImageOptions,
): Promise<DenoiseImageResult<Float32Array>> {
  checkSolverOptions('reconstructImage', options, OPTIONS);
  const {
    shape,
    forward,
    adjoint,
    method = 'tv-isotropic',
    noiseModel = 'gaussian',
    nonNegative,
    ...shared
  } = options;
  const header = readShape(shape);
  if (typeof forward !== 'function')
    throw invalidOption('forward', 'a function of a tensor', forward);
  if (adjoint !== undefined && typeof adjoint !== 'function')
    throw invalidOption('adjoint', 'a function of a tensor', adjoint);
  checkNumber('noise', options.noise, { min: 0 });
  const prior = PRIORS[checkChoice('method', method, ['tv-isotropic', 'tv'] as const)];
  const isCounted = checkChoice('noiseModel', noiseModel, ['gaussian', 'poisson']) === 'poisson';
  const image = {
    header,
    shape: [...shape],
    isCounted,
    nonNegative: checkBoolean('nonNegative', nonNegative, isCounted),
  };
  // All channels have one lambda.
  const settings = { ...readSettings(shared, { ...header, channels: 1 }), ...stoppingOf(options) };
  const readings = await readMeasurements(measurements, isCounted);

  const reconstruct = async (run: Run, scope: Scope): Promise<DenoiseImageResult<Float32Array>> => {
    await run.checkpoint({ stage: 'finding the step size', fraction: 0 });
    const random = seededRandom(options.seed);
    const maps = await readMaps(options, random, scope);
    const { problem, start, norm, unit, gain } = await poseProblem(readings, maps, image, random, {
      run,
      scope,
    });
    const noise =
      settings.noise ??
      noiseOf({ ...readings, shape: maps.outputShape }, isCounted, !settings.lambdas);
    // The solver's objective, times this, is the user's.
    const factor = isCounted
      ? (norm * unit) / (problem.poissonLevel as number)
      : (norm * unit) ** 2;
    const chosen = (prior.lambdaFor(noise / (norm * unit), gain) * factor) / unit;
    const lambda = settings.lambdas?.[0] ?? settings.strengths[0] * chosen;
    const task = { ...settings, start: [start], lambdas: [(lambda * unit) / factor], gain };
    const { x, iterations, gap, objective = 0 } = await prior.solve(problem, task);
    const values = await scope.own(tf.tidy(() => toImageOrder(x[0], header))).data<'float32'>();
    const solved = { lambdas: [lambda], noise, iterations, gap, objective: objective * factor };
    return {
      image: { data: values.map((value) => value * unit), ...header },
      ...conclude([{ ...solved, noiseModel: isCounted ? 'poisson' : undefined }], settings, run),
    };
  };
  return printable(
    await solve(inStage('reconstructing', options), reconstruct, pixelCount(header)),
    describeResult,
  );
}
