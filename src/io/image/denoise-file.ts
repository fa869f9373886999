import { FusefitError, invalidInput } from '../../core/errors.js';
import { checkBoolean, checkSolverOptions, invalidOption } from '../../core/options.js';
import { copyVector } from '../../core/vector.js';
import { checkBlockSize } from '../../denoise/image/blocks/plan.js';
import type { ImageOutcome } from '../../denoise/image/conclude.js';
import { treatImage } from '../../denoise/image/denoise-image.js';
import { IMAGE_OPTIONS } from '../../denoise/image/settings.js';
import { DENOISING, type Treatment } from '../../denoise/image/treatment.js';
import type {
  AnyImageOptions,
  DenoiseImageOptions,
  DenoiseImageResult,
  Image,
  ImageHeader,
  NoiseMap,
} from '../../denoise/image/types.js';
import { checkPath, type FilePath } from '../files.js';
import {
  type Companions,
  companionWarnings,
  deviationsOf,
  readCompanion,
  withCompanion,
} from './companions.js';
import { denoiseInBlocks, type FileJob } from './denoise-blocks.js';
import { checkImageName, checkShapeFits, TIFF } from './formats.js';
import { omissionWarnings } from './losses.js';
import { READ_OPTIONS, type ReadImageOptions, readWhole, withImageFile } from './read.js';
import { copyPlace, describeSidecar, findSidecars } from './sidecars.js';
import { pixelBytes, tooLargeToHold } from './source.js';
import { checkWriteOptions, WRITE_OPTIONS, writeImage, type WriteImageOptions } from './write.js';

/** The options of `denoiseFile`. */
export interface DenoiseFileOptions<Noise extends number | NoiseMap | FilePath = number>
  extends Omit<DenoiseImageOptions, 'mask' | 'noise'>, ReadImageOptions, WriteImageOptions {
  /**
   * As for `denoiseImage`, or the path of an image. For a stack, that file may hold one plane, one
   * volume or all of them.
   */
  mask?: DenoiseImageOptions['mask'] | FilePath;
  /**
   * As for `denoiseImage`, or the path of an image with each pixel's standard deviation. Where that
   * is 0, NaN or nodata, the pixel is not changed. For a stack, the file may hold one plane, one
   * volume or all of them.
   */
  noise?: Noise;
  /**
   * The FITS image that holds each pixel's standard deviation, such as `ERR`. It is read from the
   * `noise` file, or without one from the input.
   */
  noiseHdu?: ReadImageOptions['hdu'];
  /** As for `denoiseImage` where the file has a z axis or `spacing` is given, and otherwise `planes` by default. */
  stack?: DenoiseImageOptions['stack'];
  /** The size of a voxel as [z, y, x], in place of the file's. */
  spacing?: readonly number[];
  /** Goes block by block to a tiled BigTIFF. By default only a TIFF that is too large for memory does. */
  tiled?: boolean;
  /** The side of those blocks: a multiple of 256, up to the default of 2,048. */
  blockSize?: number;
}

/**
 * What `denoiseFile` returns: the result of `denoiseImage`, with the image's size in place of its
 * pixels.
 */
export interface DenoiseFileResult extends Omit<DenoiseImageResult, 'image'> {
  /** The path that was read. */
  input: string;
  /** The path that was written. */
  output: string;
  /** The number of pixels in a row. */
  width: number;
  /** The number of rows in a plane. */
  height: number;
  /** The number of channels or bands. */
  channels: number;
  /** The number of planes. Only a stack has it. */
  depth?: number;
  /** Whether the planes were denoised together or each alone. Only a stack has it. */
  stack?: 'volume' | 'planes';
  /** Present if the image went block by block. */
  tiled?: true;
}

/** Called with the pixels before and after: all of them, or the middle block's. */
type OnPixels = (before: Image, after: Image, mask?: Uint8Array) => void;

/** How one file of a batch waits for the others. */
export interface Turns {
  /** Resolves once there is room for that many bytes of pixels. */
  toRead(bytes: number): Promise<void>;
  toSolve<Result>(solve: () => Promise<Result>): Promise<Result>;
}

/** The hooks that the command adds to `denoiseFile`. */
export interface CommandHooks {
  witness?: OnPixels;
  turns?: Turns;
}

const ALONE: Turns = { toRead: async () => {}, toSolve: (solve) => solve() };

export const FILE_OPTIONS = [
  ...READ_OPTIONS,
  'noiseHdu',
  'spacing',
  'tiled',
  'blockSize',
  ...WRITE_OPTIONS,
] as const;

/** All that `denoiseFile` takes beside the options of every solver. */
export const DENOISE_FILE_OPTIONS = [...IMAGE_OPTIONS, ...FILE_OPTIONS] as const;

/** The options of `denoiseFile`, with `noise` as a number, a value for each pixel, or a path. */
export type AnyFileOptions = DenoiseFileOptions<number | NoiseMap | FilePath>;

function checkFileOptions({ verb, optionNames }: Treatment, options: AnyFileOptions): void {
  checkSolverOptions(`${verb}File`, options, [...optionNames, ...FILE_OPTIONS]);
  checkWriteOptions(options);
  checkBoolean('tiled', options.tiled, false);
  checkBlockSize(options.blockSize);
  const { spacing } = options;
  if (spacing === undefined) return;
  const sizes = copyVector('spacing', spacing);
  if (sizes.length !== 3 || !sizes.every((size) => size > 0))
    throw invalidOption('spacing', 'three numbers above 0, as z, y, x', spacing);
}

function goesInBlocks({ input: { path, source }, output }: FileJob, tiled?: boolean): boolean {
  const isTiff = checkImageName(output) === TIFF;
  if (!tiled)
    return (
      tiled === undefined && isTiff && Boolean(source.readRows && tooLargeToHold(path, source))
    );
  if (!isTiff)
    throw new FusefitError('INVALID_OPTION', `Only a TIFF can be tiled. End ${output} in .tiff.`);
  if ((source.header.depth ?? 1) === 1) return true;
  throw invalidInput(`${path} is a stack, and only single planes can be tiled.`);
}

interface Treated {
  header: ImageHeader;
  outcome: ImageOutcome;
  stack?: DenoiseFileResult['stack'];
}

async function denoiseInMemory(
  { treatment, input, companions, output, solving }: FileJob,
  options: AnyFileOptions,
  { witness, turns = ALONE }: CommandHooks,
): Promise<Treated> {
  const { path, source } = input;
  if (!tooLargeToHold(path, source)) checkShapeFits(source.header, checkImageName(output));
  const stored = await readWhole(path, source);
  const before = {
    ...stored,
    spacing: options.spacing ?? stored.spacing,
  };
  const mask = companions.mask ? await readCompanion(companions.mask, before) : solving.mask;
  const noise = companions.noise
    ? deviationsOf(companions.noise.path, await readCompanion(companions.noise, before))
    : solving.noise;
  const isSolid = source.header.axis === 'z' || options.spacing !== undefined;
  const { result, settings } = await turns.toSolve(() =>
    treatImage(treatment, before, { ...solving, mask, noise }, isSolid),
  );
  const { image, ...outcome } = result;
  // Once all are filled, no pixel has the nodata value, so a format without one loses nothing.
  const isSpare =
    outcome.filled !== undefined && options.nodata !== undefined && checkImageName(output) !== TIFF;
  const written = isSpare ? { ...image, nodata: undefined } : image;
  const { warnings } = await writeImage(output, written, checkWriteOptions(options));
  witness?.(before, image, settings.mask);
  return {
    header: image,
    stack: settings.stack,
    outcome: { ...outcome, warnings: [...outcome.warnings, ...warnings] },
  };
}

/**
 * Copies the input's georeferencing files to the output, if they still apply, and warns of any
 * other sidecar.
 */
async function carrySidecars({ input, output }: FileJob, isTiled: boolean): Promise<string[]> {
  const sidecars = await findSidecars(input.path);
  // Block by block, an orientation is kept and not applied.
  const isTurned = input.source.isTurned && !(isTiled && input.source.readRows);
  const canBePlaced = !isTurned && !checkImageName(output).isBare;
  const left = canBePlaced ? await copyPlace(sidecars, output) : sidecars;
  return omissionWarnings(left.map(describeSidecar));
}

async function denoiseOpenFile(
  job: FileJob,
  options: AnyFileOptions,
  hooks: CommandHooks,
): Promise<DenoiseFileResult> {
  const { witness, turns = ALONE } = hooks;
  const {
    input: { path, source },
    output,
  } = job;
  const tiled = goesInBlocks(job, options.tiled);
  await turns.toRead(pixelBytes(source));
  const { header, outcome, stack }: Treated = await (tiled
    ? turns.toSolve(() => denoiseInBlocks(job, { ...options, onMiddle: witness }))
    : denoiseInMemory(job, options, hooks));
  const ofSidecars = options.stripMetadata ? [] : await carrySidecars(job, tiled);
  const { width, height, channels, depth = 1 } = header;
  return {
    input: path,
    output,
    width,
    height,
    channels,
    ...(depth > 1 && { depth, stack }),
    ...(tiled && { tiled }),
    ...outcome,
    warnings: [
      ...source.warnings,
      ...companionWarnings(job.companions, source.header),
      ...outcome.warnings,
      ...ofSidecars,
    ],
  };
}

export const isPath = (given: unknown): given is FilePath =>
  typeof given === 'string' || given instanceof URL;

/** As `denoiseFile`, for any treatment, and for a caller that shows pictures or has a batch. */
export async function treatFile(
  treatment: Treatment,
  input: string,
  output: string,
  options: AnyFileOptions,
  hooks: CommandHooks = {},
): Promise<DenoiseFileResult> {
  checkImageName(output);
  checkFileOptions(treatment, options);
  const { mask, noise, noiseHdu } = options;
  const paths = {
    mask: isPath(mask) ? checkPath('mask', mask) : undefined,
    noise: isPath(noise) ? checkPath('noise', noise) : undefined,
  };
  if (noiseHdu !== undefined) {
    if (noise !== undefined && !paths.noise)
      throw invalidOption('noise', 'the path of a FITS file, or left out, beside noiseHdu', noise);
    paths.noise ??= input;
  }
  const solving: AnyImageOptions = Object.fromEntries(
    Object.entries(options).filter(
      ([name]) => !FILE_OPTIONS.some((own) => own === name) && !paths[name as keyof Companions],
    ),
  );
  return withImageFile(input, options, (source) =>
    withCompanion(paths.mask, {}, (mask) =>
      withCompanion(paths.noise, { hdu: noiseHdu }, (noise) => {
        const job = {
          treatment,
          input: { path: input, source },
          companions: { mask, noise },
          output,
          solving,
        };
        return denoiseOpenFile(job, options, hooks);
      }),
    ),
  );
}

/**
 * Denoises one image file into another, with its axes and metadata. A TIFF that is too large for memory
 * goes block by block, with one strength and no seams. A failure or an abort leaves no partial output.
 */
export async function denoiseFile(
  input: FilePath,
  output: FilePath,
  options: AnyFileOptions = {},
): Promise<DenoiseFileResult> {
  return treatFile(
    DENOISING,
    checkPath('denoiseFile', input),
    checkPath('denoiseFile', output, 'second'),
    options,
  );
}
