// How a plane or a volume is cut into blocks, and where each lies on the grid that it is solved on.
import { maximumTensorSize } from '../../../../kernels/runtime/limits.js';
import { axesOf, type Sides } from '../../../../kernels/tensor/image/common/grid.js';
import { quickLength } from '../../../../kernels/tensor/image/fourier/passes.js';
import { FusefitError } from '../../../core/errors.js';
import type { BlurKernel } from './psf.js';

/**
 * An image is cut into blocks until a solve fits in `usual` bytes, if possible. A solve that needs
 * more than `most` is refused.
 */
const BYTES = { usual: 0.8e9, most: 3.4e9 };
/** Blocks begin on multiples of this, so that the patches of `bar-dct` line up. */
const ALIGNMENT = 8;

/** One axis of a block. */
export interface Span {
  /** The length of the grid along this axis. */
  side: number;
  /** The positions that the sharp picture fills, as `InverseProblem` takes them. */
  extent: number;
  /** The image's pixel at each position, or the nearest one that the block reads. */
  pixels: Int32Array;
  /** The positions that were observed, and those among them whose results are kept. */
  seen: [start: number, end: number];
  own: [start: number, end: number];
}

export type Block = [Span, Span, Span];

const aligned = (length: number): number => ALIGNMENT * Math.ceil(length / ALIGNMENT);

/** The distance within which the error from a cut between blocks dies out. */
export const marginFor = (kernelSide: number, isVolume: boolean): number =>
  aligned(isVolume ? 8 + kernelSide : 48 + 2 * kernelSide);

function cutAxis(
  length: number,
  count: number,
  kernel: BlurKernel,
  axis: number,
  isPeriodic: boolean,
): Span[] {
  if (isPeriodic && count === 1) {
    const pixels = Int32Array.from({ length }, (_, at) => at);
    return [{ side: length, extent: length + 1, pixels, seen: [0, length], own: [0, length] }];
  }
  const [step, margin] = [aligned(length / count), marginFor(kernel.sides[axis], kernel.isVolume)];
  // The blur reaches this many pixels before the first observed one.
  const before = kernel.sides[axis] - 1 - kernel.centre[axis];
  return Array.from({ length: Math.ceil(length / step) }, (_, index): Span => {
    const [start, end] = [index * step, Math.min((index + 1) * step, length)];
    const first = isPeriodic ? start - margin : Math.max(start - margin, 0);
    const size = (isPeriodic ? end + margin : Math.min(end + margin, length)) - first;
    const extent = size + kernel.sides[axis] - 1;
    const side = quickLength(extent);
    const pixelAt = (_: unknown, at: number): number =>
      (((first + Math.min(Math.max(at - before, 0), size - 1)) % length) + length) % length;
    return {
      side,
      extent,
      pixels: Int32Array.from({ length: side }, pixelAt),
      seen: [before, before + size],
      own: [before + start - first, before + end - first],
    };
  });
}

export function planBlocks(
  sides: Sides,
  colours: number,
  kernel: BlurKernel,
  isPeriodic: boolean,
): Block[] {
  const axes = axesOf(sides);
  // Each colour has its data, x, Kx and the splits. A step's temporaries serve all colours.
  const bytesEach = 4 * (8 + 2 * axes.length + colours * (9 + 2 * axes.length));
  const limit = (bytes: number): number =>
    Math.min(bytes / bytesEach, maximumTensorSize() / axes.length);
  const cut = (counts: number[]): Span[][] =>
    counts.map((count, axis) => cutAxis(sides[axis], count, kernel, axis, isPeriodic));
  const sizeOf = (counts: number[]): number =>
    cut(counts).reduce((size, spans) => size * Math.max(...spans.map(({ side }) => side)), 1);

  let counts = [1, 1, 1];
  while (sizeOf(counts) > limit(BYTES.usual)) {
    const inMargins = (axis: number): number =>
      sides[axis] / (counts[axis] + 1) / marginFor(kernel.sides[axis], kernel.isVolume);
    const longest = axes.reduce((best, axis) => (inMargins(axis) > inMargins(best) ? axis : best));
    // Blocks that are mostly margin are a last resort.
    if (inMargins(longest) < (sizeOf(counts) > limit(BYTES.most) ? 0.5 : 2)) break;
    counts = counts.with(longest, counts[longest] + 1);
  }
  if (sizeOf(counts) > limit(BYTES.most)) {
    throw new FusefitError(
      'TOO_LARGE',
      `With a PSF of ${kernel.sides.slice(axes[0]).reverse().join(' × ')}, a solve needs a grid of ${sizeOf(counts).toLocaleString('en')} values, past the limit of ${Math.floor(limit(BYTES.most)).toLocaleString('en')}. Crop the PSF${isPeriodic ? '' : ', or set boundary to periodic'}.`,
    );
  }
  const [planes, rows, columns] = cut(counts);
  return planes.flatMap((plane) =>
    rows.flatMap((row) => columns.map((column): Block => [plane, row, column])),
  );
}

/** Calls `visit` for each row of a block's `part`, with where that row starts in the grid and in the image. */
export function eachRow(
  block: Block,
  [, height, width]: Sides,
  part: 'all' | 'seen' | 'own',
  visit: (place: number, pixel: number, start: number, end: number) => void,
): void {
  const [planes, rows, columns] = block;
  const [z, y, x] = block.map((span) => (part === 'all' ? [0, span.side] : span[part]));
  for (let plane = z[0]; plane < z[1]; plane++) {
    for (let row = y[0]; row < y[1]; row++) {
      const pixel = (planes.pixels[plane] * height + rows.pixels[row]) * width;
      visit((plane * rows.side + row) * columns.side, pixel, x[0], x[1]);
    }
  }
}
