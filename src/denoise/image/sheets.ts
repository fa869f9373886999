// Joins many small planes or volumes into one sheet, since setting up a solve costs as much as
// solving thousands of pixels. Masked pixels lie between them, so each is still its own problem.
import type { NumericArray } from '../../core/vector.js';
import { pixelCount } from './check-image.js';
import { pixelsLike } from './pixel-arrays.js';
import type { Image, ImageHeader } from './types.js';

/** With fewer pieces, solving each alone costs little. */
const FEWEST_PIECES = 256;
/** The solvers give a plane of this size full precision and exactly flat regions, as they would each piece. */
const SHEET_PIXELS = 2 ** 14;

/**
 * The size of one piece of `depth` planes with the gap that follows it: a row, or in a volume a
 * plane.
 */
function withGap({ width, height }: ImageHeader, depth: number): ImageHeader {
  return depth > 1
    ? { width, height, depth: depth + 1, channels: 1 }
    : { width, height: height + 1, depth, channels: 1 };
}

/** How many of a stack's pieces, each of `depth` planes, to solve together. */
export function piecesInSheet(stack: ImageHeader, depth: number): number {
  if ((stack.depth ?? 1) / depth < FEWEST_PIECES) return 1;
  return Math.floor(SHEET_PIXELS / pixelCount(withGap(stack, depth))) || 1;
}

/** Copies the start of each of `count` equal parts. */
function copyParts(from: NumericArray, to: NumericArray, count: number): void {
  const [fromStep, toStep] = [from.length / count, to.length / count];
  const length = Math.min(fromStep, toStep);
  for (let part = 0; part < count; part++)
    to.set(from.subarray(part * fromStep, part * fromStep + length), part * toStep);
}

/**
 * Calls `solve` on a run of pieces with gaps between them, and writes its result into `pixels`
 * without the gaps.
 */
export async function solveAsSheet<Result>(
  { image, mask }: { image: Image; mask?: Uint8Array },
  depth: number,
  pixels: NumericArray,
  solve: (sheet: Image, mask: Uint8Array, pixels: NumericArray) => Promise<Result>,
): Promise<Result> {
  const count = (image.depth ?? 1) / depth;
  const padded = withGap(image, depth);
  const kept = new Uint8Array(count * pixelCount(padded));
  const [data, result] = [0, 1].map(() => pixelsLike(pixels, kept.length * image.channels));
  copyParts(mask ?? new Uint8Array(pixelCount(image)).fill(1), kept, count);
  copyParts(image.data, data, count);
  const sheet = { ...image, data, height: padded.height, depth: count * (padded.depth ?? 1) };
  const solved = await solve(sheet, kept, result);
  copyParts(result, pixels, count);
  return solved;
}
