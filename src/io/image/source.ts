// What the readers of each format give.
import { FusefitError } from '../../core/errors.js';
import type { NumericArray } from '../../core/vector.js';
import {
  describeSize,
  MAXIMUM_PIXELS,
  MAXIMUM_STACK_PIXELS,
  pixelCount,
} from '../../denoise/image/check-image.js';
import type { Image, ImageHeader } from '../../denoise/image/types.js';
import { invalidFile, MEGABYTE } from '../files.js';
import { SAMPLE_ARRAYS, type SampleDepth } from './samples.js';

/** The size limits of a file that is read whole, and of the samples of any image in memory. */
export const MAXIMUM_BYTES = { file: 2000 * MEGABYTE, samples: 2 ** 31 };

/** An open file whose header is known to be sound. */
export interface ImageSource {
  /** What `read` will give beside the pixels, with any change that is made to it first. */
  header: ImageHeader;
  depth: SampleDepth;
  /** Whether `read` turns or mirrors the pixels. */
  isTurned?: boolean;
  /** A note on each conversion, and on whatever is left out. */
  warnings: string[];
  /** All of it, upright. */
  read(): Promise<Image>;
  /** Where a single plane can be read in parts, as `header` describes it. */
  readRows?(first: number, count: number): Promise<NumericArray>;
}

export function damaged(path: string, cause: unknown): FusefitError {
  if (cause instanceof FusefitError) return cause;
  const isPastEnd = cause instanceof RangeError && /bounds/.test(cause.message);
  const [detail] = (cause instanceof Error ? cause.message : String(cause)).split('\n');
  const reason = isPastEnd ? 'its header points past its end' : detail;
  return invalidFile(path, `is truncated or damaged (${reason}). Copy or export it again.`, cause);
}

export function pixelBytes({ header, depth }: Pick<ImageSource, 'header' | 'depth'>): number {
  return pixelCount(header) * header.channels * SAMPLE_ARRAYS[depth].BYTES_PER_ELEMENT;
}

/** The error for an image that cannot be held in memory. */
export function tooLargeToHold(
  path: string,
  { header, depth, readRows }: Omit<ImageSource, 'read' | 'warnings'>,
): FusefitError | undefined {
  const bytes = pixelBytes({ header, depth });
  const millions = (count: number): string => Math.floor(count / 1e6).toLocaleString('en');
  let limit;
  if (header.width * header.height > MAXIMUM_PIXELS)
    limit = `${millions(MAXIMUM_PIXELS)} megapixels`;
  else if (pixelCount(header) > MAXIMUM_STACK_PIXELS)
    limit = `${millions(MAXIMUM_STACK_PIXELS)} megapixels for a stack`;
  else if (bytes > MAXIMUM_BYTES.samples)
    limit = `${millions(MAXIMUM_BYTES.samples)} MB of samples`;
  else return undefined;
  const remedy = readRows
    ? 'The command and denoiseFile can take it to a .tiff file, block by block.'
    : (header.depth ?? 1) > 1
      ? 'Split it, or crop it.'
      : 'Crop it, or save it as a TIFF, which can be denoised block by block.';
  return new FusefitError(
    'TOO_LARGE',
    `${path} is ${describeSize(header)} pixels, over the limit of ${limit} in memory. ${remedy}`,
  );
}

/** Without the members that are undefined; and itself undefined if all are. */
export function definedOnly<Members extends object>(members: Members): Members | undefined {
  const entries = Object.entries(members).filter(([, value]) => value !== undefined);
  return entries.length > 0 ? (Object.fromEntries(entries) as Members) : undefined;
}
