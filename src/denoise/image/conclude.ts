// From the results of an image's pieces to that of the whole.
import type { Run } from '../../core/run.js';
import { mean } from '../../core/statistics.js';
import { combine } from './methods/method.js';
import type { ImageSettings } from './settings.js';
import type { PieceResult, Strength } from './solve-piece.js';
import type { DenoiseImageResult } from './types.js';

export type ImageOutcome = Omit<DenoiseImageResult, 'image'>;

function join(pieces: PieceResult[], lambdas: number[]): PieceResult {
  if (pieces.length === 1) return { ...pieces[0], lambdas };
  return {
    ...combine(pieces),
    lambdas,
    noise: Math.sqrt(mean(pieces.map(({ noise }) => noise ** 2))),
    harm: pieces.find(({ harm }) => harm)?.harm,
    noiseModel: pieces.find(({ noiseModel }) => noiseModel)?.noiseModel,
    advice: pieces.find(({ advice }) => advice)?.advice,
    unchanged: pieces.every(({ unchanged }) => unchanged) ? pieces[0].unchanged : undefined,
  };
}

/**
 * Joins the results of one layer's planes, volumes or blocks. The lambdas are their mean, and a
 * `shared` survey gives the noise.
 */
export function joinPieces(
  results: (PieceResult | undefined)[],
  shared?: Strength,
): PieceResult | undefined {
  const pieces = results.filter((piece) => piece !== undefined);
  if (pieces.length === 0) return undefined;
  const [{ lambdas: first }] = pieces;
  // Average the differences from the first, so that the mean of equal lambdas is exact.
  const lambdas = first.map(
    (lambda, plane) => lambda + mean(pieces.map((piece) => piece.lambdas[plane] - lambda)),
  );
  return { ...join(pieces, lambdas), ...(shared && { noise: shared.noise, harm: shared.harm }) };
}

function usualRemedy(iterations: number, { maxIterations }: ImageSettings): string {
  return iterations < maxIterations
    ? 'Float32 rounding allows no better: raise tolerance.'
    : 'Raise maxIterations or tolerance.';
}

/** A layer has no result where all of it is left out. */
export function conclude(
  layers: (PieceResult | undefined)[],
  settings: ImageSettings,
  run: Run,
  remedy?: string,
): ImageOutcome {
  const { strengths, tolerance } = settings;
  const planesEach = strengths.length / layers.length;
  const lambdas =
    settings.lambdas ??
    layers.flatMap((layer) => layer?.lambdas ?? new Array<number>(planesEach).fill(0));
  const solved = layers.filter((layer) => layer !== undefined);
  const whole: PieceResult =
    solved.length > 0 ? join(solved, lambdas) : { lambdas, noise: 0, gap: 0, iterations: 0 };
  const { gap, objective, iterations, unchanged, harm, advice, noiseModel } = whole;
  const converged = gap <= tolerance;
  if (!converged) {
    run.warn(
      `Not converged: the gap is ${gap.toExponential(1)} after ${iterations} sweeps, above the tolerance of ${tolerance}. ${remedy ?? usualRemedy(iterations, settings)}`,
    );
  }
  if (unchanged) run.warn(unchanged);
  if (harm) run.warn(harm);
  if (advice && !unchanged) run.warn(advice);
  return {
    lambda: lambdas[0],
    lambdas,
    noise: settings.noise ?? whole.noise,
    ...(noiseModel && { noiseModel }),
    gap,
    ...(objective !== undefined && { objective }),
    converged,
    iterations,
    backend: run.backend,
    warnings: run.warnings,
  };
}
