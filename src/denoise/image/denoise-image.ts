import { printable } from '../../core/display.js';
import { invalidInput } from '../../core/errors.js';
import { type Run, solve, withScope } from '../../core/run.js';
import type { NumericArray } from '../../core/vector.js';
import { partOf } from '../../solvers/image/checkpoints.js';
import { layerCount, layerOf } from './bands.js';
import { nonFinitePixel, pixelCount, readImageInput } from './check-image.js';
import { conclude, joinPieces } from './conclude.js';
import { describeResult } from './describe.js';
import { readMask } from './mask.js';
import { readMethod } from './methods/index.js';
import { pixelsLike } from './pixel-arrays.js';
import { type ImageSettings, readSettings } from './settings.js';
import {
  fusedVolume,
  type Piece,
  type PieceResult,
  solvePiece,
  surveyImage,
} from './solve-piece.js';
import { planesOf } from './stack.js';
import type { DenoiseImageOptions, DenoiseImageResult, Image, ImageInput } from './types.js';
import { Uploads } from './uploads.js';

/** Volume by volume, or plane by plane. */
async function solveStack(stack: Piece, pixels: NumericArray): Promise<PieceResult | undefined> {
  const { method, settings, run, uploads } = stack;
  const pieces = planesOf(stack.image, fusedVolume(stack)?.depth ?? 1, settings.mask);
  // One strength keeps a series from flickering, but a method that follows the noise must measure each plane's.
  const isShared = pieces.length > 1 && !settings.lambdas && !method.followsNoise;
  const shared = isShared ? await surveyImage(stack) : undefined;
  const lambdas = shared?.lambdas ?? settings.lambdas;

  const results: (PieceResult | undefined)[] = [];
  for (const [index, { image, mask }] of pieces.entries()) {
    const own = { ...settings, lambdas, mask };
    const piece = { image, method, settings: own, uploads, run: partOf(run, index, pieces.length) };
    const { length } = image.data;
    results.push(await solvePiece(piece, pixels.subarray(index * length, (index + 1) * length)));
  }
  return joinPieces(results, shared);
}

function noteNothingToDo(image: Image, { mask }: ImageSettings, run: Run): void {
  if (image.nodata !== undefined)
    return run.warn('Every pixel has the nodata value or is left out, so the image is unchanged.');
  if (!mask && !nonFinitePixel(image))
    return run.warn(
      'Every pixel has alpha 0, so the image is unchanged. Give alpha to those to denoise.',
    );
  throw invalidInput(
    'Every pixel is NaN, transparent or 0 in the mask, which leaves none to denoise.',
  );
}

/**
 * Removes noise from an image or a stack, and keeps its edges. With no `lambda`, it estimates the noise
 * and chooses the strength. The result has the input's element type, and its alpha untouched.
 */
export async function denoiseImage<Data extends NumericArray = NumericArray>(
  image: ImageInput<Data>,
  options: DenoiseImageOptions = {},
): Promise<DenoiseImageResult<Data>> {
  const input = await readImageInput(image);
  const settings = readSettings(options, input);
  const method = readMethod(options);
  const denoise = async (run: Run): Promise<DenoiseImageResult> => {
    settings.mask = await readMask(options.mask, input);
    const data = pixelsLike(input.data, input.data.length);
    const layers: (PieceResult | undefined)[] = [];
    for (let index = 0, count = layerCount(input); index < count; index++) {
      const layer = layerOf(input, index, settings, data);
      const stack = { ...layer, method, run: partOf(run, index, count) };
      layers.push(
        await withScope((scope) =>
          solveStack({ ...stack, uploads: new Uploads(scope) }, layer.target),
        ),
      );
      layer.store();
    }
    if (!layers.some(Boolean)) noteNothingToDo(input, settings, run);
    return { image: { ...input, data }, ...conclude(layers, settings, run) };
  };
  const result = await solve(options, denoise, pixelCount(input));
  return printable(result, describeResult) as DenoiseImageResult<Data>;
}
