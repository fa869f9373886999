// Solves a piece: one problem that is held in memory, which is a grey or colour plane, or a volume.
import { withBackgroundJob } from '../../../kernels/runtime/wasm/runtime.js';
import type { PlaneEncoding } from '../../../kernels/tensor/image/common/samples.js';
import { type Scope, withScope } from '../../core/run.js';
import { mean } from '../../core/statistics.js';
import type { NumericArray } from '../../core/vector.js';
import type { Checkpoints } from '../../solvers/image/checkpoints.js';
import {
  type Bands,
  type Extent,
  needsSlabs,
  planBands,
  repeatTiles,
  type Tile,
} from '../../solvers/image/tiling.js';
import { extentOf } from './device-pixels.js';
import { avoidNodata, copyLeftOut } from './mask.js';
import type { ImageJob, Method, Solution, SolvedPlane, Weights } from './methods/method.js';
import { encodeFrameNoise } from './noise/frames.js';
import { estimateNoise, type PlaneNoise, rescaleNoise, whiteNoise } from './noise/index.js';
import { pixelsLike, touchPages } from './pixel-arrays.js';
import { ImagePlanes } from './planes.js';
import type { ImageSettings } from './settings.js';
import { exchangeAxes, tallImage, volumeOf } from './stack.js';
import type { Image } from './types.js';
import { unchangedWarning } from './unchanged.js';
import type { Uploads } from './uploads.js';

/** On planes of range 1, a larger weight gives the same result, and could overflow float32. */
const LARGEST_WEIGHT = 1e12;
/**
 * The pixels in a band that is only measured and sampled. Any size that a device holds would do.
 */
const SURVEYED_PIXELS = 2 ** 24;

const MAY_BE_TEXTURE =
  'What was taken for noise may be texture, and much of it has gone. Look at what was removed. To keep more, lower strength, or give noise.';

/** In the units of the pixels. */
export interface Strength {
  lambdas: number[];
  noise: number;
  /** A warning, if the result may have lost more than noise. */
  harm?: string;
}

/** What was measured on a whole image, or on a sample of it, for its pieces to share. */
export interface Survey extends Strength {
  planeNoise: PlaneNoise[];
  encoding: PlaneEncoding;
}

export interface Piece {
  image: Image;
  method: Method;
  settings: ImageSettings;
  run: Checkpoints;
  /** The survey of a larger image, of which this is a block. */
  survey?: Survey;
  /** Shared by a stack and its planes, which then go to the device once. */
  uploads?: Uploads;
  /** Whether its planes or volumes are too small to go to the device one by one. */
  isSheet?: boolean;
  /**
   * Called with each plane that has a dual. Its values times `scale` are in the units of the
   * pixels.
   */
  inspect?(solved: SolvedPlane, scale: number): Promise<void>;
}

export interface PieceResult extends Strength, Solution {
  /** A warning, if the result should differ from the input and hardly does. */
  unchanged?: string;
}

export function fusedVolume({ image, method, settings }: Piece): ImageJob['volume'] {
  return (settings.stack ?? method.usualStack) === 'volume' ? volumeOf(image) : undefined;
}

/**
 * Slabs are cut between planes, so a large volume of few planes has its planes and rows exchanged
 * for its solve.
 */
function needsTurning(method: Method, image: Image, volume: ImageJob['volume']): boolean {
  if (!method.hasSlabs || !volume || volume.depth >= volume.height) return false;
  return needsSlabs({ ...extentOf(image), height: volume.depth * volume.height });
}

export const anyBands = (extent: Extent): Bands =>
  planBands(extent, { margin: 0, alignment: 1 }, SURVEYED_PIXELS);

/** The tiles in which each of a stack's planes or volumes will be solved, one after another. */
function tilesOf(piece: Piece): Tile[] {
  const { image, method } = piece;
  if (piece.isSheet) return anyBands(extentOf(tallImage(image))).tiles;
  const volume = fusedVolume(piece);
  const extent = { ...extentOf(image), height: image.height * (volume?.depth ?? 1) };
  const { tiles } = needsTurning(method, image, volume)
    ? anyBands(extent)
    : method.cut(extent, volume);
  return repeatTiles(tiles, (image.depth ?? 1) / (volume?.depth ?? 1), extent.height);
}

async function noiseOf(
  image: ImagePlanes,
  { method, settings, survey, run }: Piece,
  scope: Scope,
): Promise<PlaneNoise[]> {
  const { noise, lambdas, strengths } = settings;
  const { scale } = image.encoding;
  if (noise !== undefined)
    return strengths.map(() => whiteNoise(Math.min((noise / scale) ** 2, LARGEST_WEIGHT)));
  if (survey)
    return survey.planeNoise.map((plane) => rescaleNoise(plane, survey.encoding.scale / scale));
  const ofFrames = settings.frames?.noise;
  const effort = lambdas && !method.followsNoise ? 'brief' : 'thorough';
  return estimateNoise(
    image,
    effort,
    { run, scope },
    settings.noiseModel === 'gaussian',
    ofFrames && encodeFrameNoise(ofFrames, image.encoding),
  );
}

/** Undefined where every pixel is left out. */
async function prepare(piece: Piece, scope: Scope): Promise<[ImageJob, Survey] | undefined> {
  const { method, settings, run, survey } = piece;
  const volume = fusedVolume(piece);
  const centred = { ...settings, offset: survey?.encoding.offset };
  const image = await ImagePlanes.of(
    piece.image,
    centred,
    tilesOf(piece),
    { run, scope },
    piece.uploads,
  );
  if (!image) return undefined;
  const { encoding } = image;
  const given = survey?.lambdas ?? settings.lambdas;
  if (!given) await run.checkpoint({ stage: 'choosing lambda', fraction: 0 });
  const job = { image, noise: await noiseOf(image, piece, scope), settings, volume, run, scope };
  const isMeasured = settings.noise === undefined && !survey;
  const revised = isMeasured ? await method.reviseNoise?.(job, piece.image.height) : undefined;
  job.noise = revised?.noise ?? job.noise;

  const unit = encoding.scale ** method.power;
  const lambdas =
    given ??
    (await method.choose(job)).map((lambda, plane) => lambda * unit * settings.strengths[plane]);
  const variance = mean(job.noise.map(({ likelyVariance }) => likelyVariance));
  const noise = settings.noise ?? encoding.scale * Math.sqrt(variance);
  const isDoubtful = settings.expectsChange && job.noise.some(({ mayBeTexture }) => mayBeTexture);
  const harm = isDoubtful ? MAY_BE_TEXTURE : revised?.harm;
  return [job, { lambdas, noise, harm, planeNoise: job.noise, encoding }];
}

export function surveyImage(piece: Piece): Promise<Survey | undefined> {
  return withScope(async (scope) => (await prepare(piece, scope))?.[1]);
}

async function solveJob(
  method: Method,
  job: ImageJob,
  weights: Weights,
  pixels: NumericArray,
): Promise<Solution> {
  const { image, volume, settings } = job;
  if (!volume || !needsTurning(method, image.image, volume))
    return method.solve(job, weights, pixels);
  const {
    depth,
    height,
    weights: [right, below, behind],
  } = volume;
  const onItsSide: ImageJob['volume'] = {
    depth: height,
    height: depth,
    weights: [right, behind, below],
  };
  const { tiles } = method.cut(extentOf(image.image), onItsSide);
  const turned = { ...job, image: image.onItsSide(depth, settings, tiles), volume: onItsSide };
  const result = pixelsLike(pixels, pixels.length);
  const solution = await method.solve(turned, weights, result);
  exchangeAxes(result, height, depth, pixels);
  return solution;
}

/** Writes the result into `pixels`. Where every pixel is left out, it copies them, and gives undefined. */
export function solvePiece(piece: Piece, pixels: NumericArray): Promise<PieceResult | undefined> {
  const { image: input, method, settings, run, inspect } = piece;
  return withScope(async (scope) => {
    const prepared = await prepare(piece, scope);
    if (!prepared) return void pixels.set(input.data);
    const [job, { lambdas, noise, harm, encoding }] = prepared;
    const { image, kept } = job.image;
    const { scale } = encoding;
    const encoded = (weight: number): number =>
      Math.min(weight / scale ** method.power, LARGEST_WEIGHT);
    const weights = { lambdas: lambdas.map(encoded), sparsity: encoded(settings.sparsity) };

    job.inspect = inspect && ((solved) => inspect(solved, scale));
    const { objective, ...solution } = await withBackgroundJob(touchPages(pixels), () =>
      solveJob(method, job, weights, pixels),
    );
    await run.checkpoint({ stage: 'denoising', fraction: 1 });
    // With no penalty the answer is the input, which float32 planes would round.
    const isFree = settings.sparsity === 0 && lambdas.every((lambda) => lambda === 0);
    if (isFree && !method.isInverse) pixels.set(image.data);
    if (kept) copyLeftOut({ ...input, data: pixels }, kept, input.data);
    avoidNodata(input, pixels);
    return {
      lambdas,
      noise,
      harm,
      ...solution,
      ...(objective !== undefined && { objective: objective * scale ** 2 }),
      unchanged: settings.expectsChange ? unchangedWarning(input, pixels, kept, noise) : undefined,
    };
  });
}
