import { expectDownload } from '../../../kernels/runtime/transfer.js';
import { printable } from '../../core/display.js';
import { invalidInput } from '../../core/errors.js';
import { type Run, solve, withScope } from '../../core/run.js';
import type { NumericArray } from '../../core/vector.js';
import { partOf } from '../../solvers/image/checkpoints.js';
import { BANDS_REMEDY, noisyAlphaWarning } from './alpha.js';
import { layerCount, layerOf } from './bands.js';
import { nonFinitePixel, pixelCount, readImageInput } from './check-image.js';
import { conclude, joinPieces } from './conclude.js';
import { describeResult } from './describe.js';
import { readMask } from './mask.js';
import { compareFrames } from './noise/frames.js';
import { pixelsLike } from './pixel-arrays.js';
import type { ImageSettings } from './settings.js';
import { piecesInSheet, solveAsSheet } from './sheets.js';
import {
  fusedVolume,
  type Piece,
  type PieceResult,
  solvePiece,
  surveyImage,
} from './solve-piece.js';
import { planesOf } from './stack.js';
import { DENOISING, inStage, type Treatment } from './treatment.js';
import type {
  AnyImageOptions,
  DenoiseImageResult,
  Image,
  ImageInput,
  SharedImageOptions,
} from './types.js';
import { solveForNoise } from './uneven/index.js';
import { readNoiseMap } from './uneven/noise-map.js';
import { Uploads } from './uploads.js';

const USE_NEIGHBOURS =
  'The planes show one scene, and each was denoised alone. To use their neighbours, which usually removes more noise, set stack to volume.';

/** Volume by volume, or plane by plane. */
async function solveStack(given: Piece, pixels: NumericArray): Promise<PieceResult | undefined> {
  const { method, run, uploads } = given;
  const needsNoise = !method.isInverse && (method.followsNoise || !given.settings.lambdas);
  const frames = needsNoise ? compareFrames(given.image, given.settings.mask) : undefined;
  const settings = { ...given.settings, frames };
  const stack = { ...given, settings };
  const depth = fusedVolume(stack)?.depth ?? 1;
  // A method that follows the noise measures each plane's, and so takes them one by one. A blur
  // would cross a sheet's gaps.
  const together = method.followsNoise || method.isInverse ? 1 : piecesInSheet(stack.image, depth);
  const isSheet = together > 1;
  const pieces = planesOf(stack.image, depth * together, settings.mask);
  // If the method does not follow the noise, all pieces share one strength, so that a series does
  // not flicker.
  const isShared = (stack.image.depth ?? 1) > depth && !settings.lambdas && !method.followsNoise;
  const shared = isShared ? await surveyImage({ ...stack, isSheet }) : undefined;
  const [lambdas, noise] = [shared?.lambdas ?? settings.lambdas, shared?.noise ?? settings.noise];

  const results: (PieceResult | undefined)[] = [];
  for (const [index, piece] of pieces.entries()) {
    const part = {
      method,
      isSheet,
      uploads: isSheet ? undefined : uploads,
      run: partOf(run, index, pieces.length),
    };
    const noiseMap = settings.noiseMap?.subarray(index * pixelCount(pieces[0].image));
    const solveInto = (
      image: Image,
      mask: Uint8Array | undefined,
      target: NumericArray,
    ): ReturnType<typeof solvePiece> =>
      solvePiece(
        { ...part, image, settings: { ...settings, lambdas, noise, mask, noiseMap } },
        target,
      );
    const start = index * pieces[0].image.data.length;
    const target = pixels.subarray(start, start + piece.image.data.length);
    results.push(
      await (isSheet
        ? solveAsSheet(piece, depth, target, solveInto)
        : solveInto(piece.image, piece.mask, target)),
    );
  }
  const joined = joinPieces(results, shared);
  const lacksNeighbours = frames && depth === 1 && !settings.isStackGiven && settings.expectsChange;
  return joined && lacksNeighbours ? { ...joined, advice: USE_NEIGHBOURS } : joined;
}

function noteNothingToDo(image: Image, { mask }: ImageSettings, run: Run): void {
  if (image.nodata !== undefined)
    return run.warn('Every pixel has the nodata value or is left out, so the image is unchanged.');
  if (!mask && !nonFinitePixel(image))
    return run.warn(
      `Every pixel has alpha 0, so the image is unchanged. Give alpha to those to denoise. ${BANDS_REMEDY}`,
    );
  throw invalidInput(
    'Every pixel is NaN, transparent or 0 in the mask, which leaves none to denoise.',
  );
}

/** `mayFuse` is false for a stack whose file gives no reason to take it for a volume. It also gives the settings that it read. */
export async function treatImage<Options extends SharedImageOptions>(
  treatment: Treatment<Options>,
  image: ImageInput,
  options: Options,
  mayFuse = true,
): Promise<{ result: DenoiseImageResult; settings: ImageSettings }> {
  const input = await readImageInput(image);
  const planned = treatment.plan(options, input);
  // A needless wait would let a later `useBackend` overtake this call.
  const plan = planned instanceof Promise ? await planned : planned;
  const { settings, warnings = [] } = plan;
  const treat = async (run: Run): Promise<DenoiseImageResult> => {
    for (const warning of warnings) run.warn(warning);
    settings.mask = await readMask(options.mask, input, 'whole' in plan);
    if ('whole' in plan) return plan.whole(input, run);
    const { method } = plan;
    settings.stack ??= mayFuse ? method.usualStack : 'planes';
    settings.noiseMap = await readNoiseMap(options.noise, input);
    const data = pixelsLike(input.data, input.data.length);
    expectDownload(data);
    const layers: (PieceResult | undefined)[] = [];
    for (let index = 0, count = layerCount(input); index < count; index++) {
      const layer = layerOf(input, index, settings, data);
      const stack = { ...layer, method, run: partOf(run, index, count) };
      layers.push(
        await withScope((scope) =>
          solveForNoise({ ...stack, uploads: new Uploads(scope) }, layer.target, solveStack),
        ),
      );
      layer.store();
    }
    const noisyAlpha = noisyAlphaWarning(input);
    if (noisyAlpha) run.warn(noisyAlpha);
    if (!layers.some(Boolean)) noteNothingToDo(input, settings, run);
    return { image: { ...input, data }, ...conclude(layers, settings, run) };
  };
  const result = await solve(inStage(treatment.stage, options), treat, pixelCount(input));
  return { result: printable(result, describeResult), settings };
}

/**
 * Removes noise from an image or a stack, and keeps its edges. With no `lambda`, it estimates the noise
 * and chooses the strength. The result has the input's element type, and its alpha untouched.
 */
export async function denoiseImage<Data extends NumericArray = NumericArray>(
  image: ImageInput<Data>,
  options: AnyImageOptions = {},
): Promise<DenoiseImageResult<Data>> {
  return (await treatImage(DENOISING, image, options)).result as DenoiseImageResult<Data>;
}
