import { copyPixels, pixelsLike, touchPages } from '../../../kernels/host/image/pixels/index.js';
import { withChore } from '../../../kernels/runtime/wasm/runtime.js';
import { printable } from '../../core/display.js';
import { FusefitError } from '../../core/errors.js';
import { checkChoice } from '../../core/options.js';
import { type Run, type Scope, solve } from '../../core/run.js';
import type { NumericArray } from '../../core/vector.js';
import { mean } from '../../core/statistics.js';
import { readImageInput } from './check-image.js';
import { describeResult } from './describe.js';
import { copyLeftOut, readMask } from './mask.js';
import { METHODS } from './methods/index.js';
import type { Method } from './methods/method.js';
import { estimateNoise, type PlaneNoise, whiteNoise } from './noise/index.js';
import { ImagePlanes } from './planes.js';
import { type ImageSettings, readSettings } from './settings.js';
import type {
  DenoiseImageOptions,
  DenoiseImageResult,
  Image,
  ImageInput,
  ImageMethod,
} from './types.js';
import { unchangedWarning } from './unchanged.js';

/** On planes of range 1, a larger weight gives the same result, and could overflow float32. */
const LARGEST_WEIGHT = 1e12;

function shortfall(
  gap: number,
  iterations: number,
  { tolerance, maxIterations }: ImageSettings,
): string {
  const remedy =
    iterations < maxIterations
      ? 'Float32 rounding allows no better: raise tolerance.'
      : 'Raise maxIterations or tolerance.';
  return `Not converged: the gap is ${gap.toExponential(1)} after ${iterations} sweeps, above the tolerance of ${tolerance}. ${remedy}`;
}

function noiseOf(
  image: ImagePlanes,
  method: Method,
  { noise, lambdas, strengths }: ImageSettings,
): PlaneNoise[] {
  if (noise === undefined)
    return estimateNoise(image, lambdas && !method.followsNoise ? 'brief' : 'thorough');
  const variance = Math.min((noise / image.encoding.scale) ** 2, LARGEST_WEIGHT);
  return strengths.map(() => whiteNoise(variance));
}

function transparentResult(input: Image, settings: ImageSettings, run: Run): DenoiseImageResult {
  run.warn('Every pixel has alpha 0, so the image is unchanged. Give alpha to those to denoise.');
  const data = copyPixels(input.data);
  const lambdas = settings.lambdas ?? settings.strengths.map(() => 0);
  const { backend, warnings } = run;
  return {
    image: { ...input, data },
    lambda: lambdas[0],
    lambdas,
    noise: settings.noise ?? 0,
    gap: 0,
    converged: true,
    iterations: 0,
    backend,
    warnings,
  };
}

async function denoise(
  input: Image,
  method: Method,
  settings: ImageSettings,
  run: Run,
  scope: Scope,
): Promise<DenoiseImageResult> {
  const { sparsity, tolerance, strengths } = settings;
  const image = ImagePlanes.of(input, settings, scope);
  if (!image) return transparentResult(input, settings, run);
  const { scale } = image.encoding;
  const unit = scale ** method.power;

  if (!settings.lambdas) await run.checkpoint({ stage: 'choosing lambda', fraction: 0 });
  const job = { image, noise: noiseOf(image, method, settings), settings, run, scope };
  const lambdas =
    settings.lambdas ??
    (await method.choose(job)).map((lambda, plane) => lambda * unit * strengths[plane]);
  const encoded = (weight: number): number => Math.min(weight / unit, LARGEST_WEIGHT);
  const weights = { lambdas: lambdas.map(encoded), sparsity: encoded(sparsity) };

  const data = pixelsLike(input.data, input.data.length);
  const { gap, iterations, objective } = await withChore(touchPages(data), () =>
    method.solve(job, weights, data),
  );
  await run.checkpoint({ stage: 'denoising', fraction: 1 });
  // With no penalty the answer is the input, which float32 planes would round.
  if (sparsity === 0 && lambdas.every((lambda) => lambda === 0)) data.set(image.image.data);
  if (image.kept) copyLeftOut({ ...input, data }, image.kept, input.data);

  const noise =
    settings.noise ??
    scale * Math.sqrt(mean(job.noise.map(({ likelyVariance }) => likelyVariance)));
  const converged = gap <= tolerance;
  if (!converged) run.warn(shortfall(gap, iterations, settings));
  const wantsChange =
    !settings.lambdas && !settings.impulses && strengths.some((strength) => strength >= 1);
  const unchanged = wantsChange && unchangedWarning(input, data, image.kept, noise);
  if (unchanged) run.warn(unchanged);
  return {
    image: { ...input, data },
    lambda: lambdas[0],
    lambdas,
    noise,
    gap,
    ...(objective !== undefined && { objective: objective * scale ** 2 }),
    converged,
    iterations,
    backend: run.backend,
    warnings: run.warnings,
  };
}

/**
 * Removes noise from an image and keeps its edges. With no `lambda`, it estimates the noise and
 * chooses the strength. The result has the input's element type, and its alpha untouched.
 */
export async function denoiseImage<Data extends NumericArray = NumericArray>(
  image: ImageInput<Data>,
  options: DenoiseImageOptions = {},
): Promise<DenoiseImageResult<Data>> {
  const input = await readImageInput(image);
  const settings = readSettings(options, input);
  const { method: name = 'tv' } = options;
  const method = METHODS[checkChoice('method', name, Object.keys(METHODS) as ImageMethod[])];
  if (settings.sparsity > 0 && !method.takesSparsity) {
    throw new FusefitError(
      'INVALID_OPTION',
      `${name} has no sparsity. Leave it out, or use tv or bar.`,
    );
  }
  const result = await solve(options, async (run, scope) =>
    denoise(input, method, { ...settings, mask: await readMask(options.mask, input) }, run, scope),
  );
  return printable(result, describeResult) as DenoiseImageResult<Data>;
}
