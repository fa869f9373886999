import type { PlanePenalty } from '../../../kernels/tensor/image/common/model.js';
import { pixelsLike, touchPages } from '../../../kernels/host/image/pixels/index.js';
import { withChore } from '../../../kernels/runtime/wasm/runtime.js';
import { printable } from '../../core/display.js';
import { type Run, type Scope, solve } from '../../core/run.js';
import type { NumericArray } from '../../core/vector.js';
import { solveCertified } from '../../solvers/image/certified.js';
import { solveReweighted } from '../../solvers/image/reweighted.js';
import { type PlaneSolution, TiledPlane } from '../../solvers/image/tiled-plane.js';
import { colourCount, readImageInput } from './check-image.js';
import { chooseLambdas } from './choose-lambda.js';
import { describeResult } from './describe.js';
import { estimateNoise } from './noise.js';
import { ImagePlanes } from './planes.js';
import { type ImageSettings, readSettings } from './settings.js';
import type { DenoiseImageOptions, DenoiseImageResult, Image, ImageInput } from './types.js';

/** On planes of range 1, a larger weight gives the same result, and could overflow float32. */
const LARGEST_WEIGHT = 1e12;

async function solvePlanes(
  image: ImagePlanes,
  penalties: PlanePenalty[],
  { tolerance, maxIterations }: ImageSettings,
  run: Run,
  scope: Scope,
): Promise<PlaneSolution[]> {
  const planes = await image.upload(run);
  const solutions: PlaneSolution[] = [];
  for (const [index, penalty] of penalties.entries()) {
    let reached = 0;
    const onProgress = (fraction: number): Promise<void> => {
      if (fraction > reached) reached = fraction;
      return run.checkpoint({ stage: 'denoising', fraction: (index + reached) / planes.length });
    };
    await onProgress(0);
    const plane = new TiledPlane(planes[index], image.tiling, scope, run);
    const solver = penalty.method === 'bar' ? solveReweighted : solveCertified;
    solutions.push(await solver(plane, penalty, { tolerance, maxIterations, onProgress }));
    scope.release(...plane.planes, ...plane.duals);
  }
  await run.checkpoint({ stage: 'denoising', fraction: 1 });
  return solutions;
}

/** Total variation's planes add up to one problem, with one gap; for BAR the worst plane speaks. */
function combine(solutions: PlaneSolution[]): Omit<PlaneSolution, 'values'> {
  const iterations = Math.max(...solutions.map((plane) => plane.iterations));
  if (solutions[0].objective === undefined) {
    return { iterations, gap: Math.max(...solutions.map(({ gap }) => gap)) };
  }
  const objective = solutions.reduce((sum, { objective = 0 }) => sum + objective, 0);
  const excess = solutions.reduce((sum, { gap, objective = 0 }) => sum + gap * objective, 0);
  return { iterations, objective, gap: objective === 0 ? 0 : excess / objective };
}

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

async function denoise(
  input: Image,
  settings: ImageSettings,
  run: Run,
  scope: Scope,
): Promise<DenoiseImageResult> {
  const { method, opponent, sparsity, tolerance } = settings;
  const image = new ImagePlanes(input, { opponent, centre: sparsity === 0 }, scope);
  const { scale } = image.encoding;
  const unit = method === 'bar' ? scale ** 2 : scale;

  const noise = estimateNoise(image);
  const lambdas =
    settings.lambdas ??
    (await chooseLambdas(image, noise, settings, run)).map((lambda) => lambda * unit);
  const encoded = (weight: number): number => Math.min(weight / unit, LARGEST_WEIGHT);
  const penalties = lambdas.map((lambda) => ({
    method,
    lambda: encoded(lambda),
    sparsity: encoded(sparsity),
  }));

  const data = pixelsLike(input.data, input.data.length);
  const solutions = await withChore(touchPages(data), () =>
    solvePlanes(image, penalties, settings, run, scope),
  );
  const { gap, iterations, objective } = combine(solutions);
  const converged = gap <= tolerance;
  if (!converged) run.warn(shortfall(gap, iterations, settings));

  // With no penalty the answer is the input, which float32 planes would round.
  if (sparsity === 0 && lambdas.every((lambda) => lambda === 0)) data.set(input.data);
  else
    await image.download(
      solutions.map(({ values }) => values),
      data,
    );
  return {
    image: { ...input, data },
    lambda: lambdas[0],
    lambdas,
    noise: (scale * Math.hypot(...noise)) / Math.sqrt(noise.length),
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
  const settings = readSettings(options, colourCount(input));
  const result = await solve(options, (run, scope) => denoise(input, settings, run, scope));
  return printable(result, describeResult) as DenoiseImageResult<Data>;
}
