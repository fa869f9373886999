// The noise level of each plane, from diagonal Haar details in the quietest patches of a sample.
// Patches are ranked by their other details, which white noise leaves independent of those
// measured, so the choice does not bias the estimate.
import { LEVELS, patchSpectrum } from './haar.js';
import type { ImagePlanes } from './planes.js';
import { type Sample, sampleImage } from './sample.js';

const PATCH = 16;
const SAMPLE_SIDE = 192;
const QUIET_SHARE = 0.3;
const FEWEST_PATCHES = 25;
/** A small image lends more, but never its busiest fifth. */
const LARGEST_SHARE = 0.8;
/** Clipping this share of a patch lowers its deviation by about 2%. */
const TOLERABLE_CLIPPING = 0.02;
/** Details beyond this many deviations are taken for edges. */
const CUTOFF = 2.5;
/** The deviation of a standard normal variable that is cut off there. */
const DEVIATION_WITHIN_CUTOFF = 0.9546;
/** A picture's details double or more from one level to the next; those of noise grow by less. */
const TEXTURE_GROWTH = 1.5;
/** Sampling error alone does not raise one level this far above another. */
const CLEAR_RISE = 1.25;
/** Fewer details than this cannot show how they grow. */
const FEWEST_DETAILS = 100;

interface Patch {
  start: number;
  rows: number;
  columns: number;
  stride: number;
}

function robustDeviation(details: number[]): number {
  for (let deviation = Infinity; ;) {
    let [squares, count] = [0, 0];
    for (const detail of details) {
      if (Math.abs(detail) > CUTOFF * deviation) continue;
      squares += detail * detail;
      count++;
    }
    const next = Math.sqrt(squares / Math.max(count, 1)) / DEVIATION_WITHIN_CUTOFF;
    if (!(next < 0.995 * deviation)) return next;
    deviation = next;
  }
}

function patchesOf({ width, height }: Sample): Patch[] {
  // A single row or column has no 2 × 2 blocks until it is folded into pairs.
  if (width === 1 || height === 1) [width, height] = [2, (width * height) >> 1];
  const [rows, columns] = [Math.min(PATCH, height), Math.min(PATCH, width)];
  const patches: Patch[] = [];
  for (let row = 0; rows > 1 && row + rows <= height; row += rows) {
    for (let column = 0; column + columns <= width; column += columns) {
      patches.push({ start: row * width + column, rows, columns, stride: width });
    }
  }
  return patches;
}

/** The share of a patch's colour values at either end of the range, where noise is cut off. */
function clippedShare(
  { pixels, planes }: Sample,
  { image: { channels }, range: [least, greatest] }: ImagePlanes,
  { start, rows, columns, stride }: Patch,
): number {
  let clipped = 0;
  for (let row = 0; row < rows; row++) {
    for (let colour = 0; colour < planes.length; colour++) {
      let index = (start + row * stride) * channels + colour;
      for (let column = 0; column < columns; column++, index += channels) {
        if (pixels[index] === least || pixels[index] === greatest) clipped++;
      }
    }
  }
  return clipped / (rows * columns * planes.length);
}

/** The deviation at each level, or NaN at a level with too few details. */
function deviations(values: Float32Array, patches: Patch[], clipping: number[]): number[] {
  // Borders, drawings and blown highlights are exactly flat, and say nothing of the noise elsewhere.
  const noisy = patches
    .map(({ start, stride, rows, columns }, index) => ({
      ...patchSpectrum(values, start, stride, rows, columns),
      clipped: clipping[index],
    }))
    .filter(({ flatShare }) => flatShare < 0.5);
  if (noisy.length <= 0.05 * patches.length) return new Array<number>(LEVELS).fill(0);

  const leastClipped = noisy.map(({ clipped }) => clipped).sort((a, b) => a - b);
  const allowed = Math.max(TOLERABLE_CLIPPING, leastClipped[noisy.length >> 2]);
  const usable = noisy.filter(({ clipped }) => clipped <= allowed);
  const wanted = Math.max(QUIET_SHARE * usable.length, FEWEST_PATCHES);
  const count = Math.ceil(Math.min(wanted, LARGEST_SHARE * usable.length));
  const quiet = usable.sort((a, b) => a.structure - b.structure).slice(0, count);
  return Array.from({ length: LEVELS }, (_, level) => {
    const details = ([] as number[]).concat(...quiet.map((patch) => patch.details[level]));
    return level === 0 || details.length >= FEWEST_DETAILS ? robustDeviation(details) : NaN;
  });
}

/** The noise at a level, less the texture whose variance grows by `growth` towards the next. */
function withoutTexture(level: number, next: number, growth: number): number {
  const texture = Math.max(next ** 2 - level ** 2, 0) / (growth - 1);
  return Math.sqrt(Math.max(level ** 2 - texture, 0));
}

/**
 * White noise is the same at every level. Details that keep growing are texture, which is taken off;
 * details that rise and level out are noise whose finest part JPEG or demosaicing has weakened.
 */
function readLevels([fine, middle, coarse]: number[]): number {
  if (coarse > TEXTURE_GROWTH * middle && middle > fine) {
    const growth = (coarse ** 2 - middle ** 2) / (middle ** 2 - fine ** 2);
    return withoutTexture(fine, middle, Math.max(growth, 4));
  }
  const blotches = withoutTexture(middle, coarse, 4);
  return blotches > CLEAR_RISE * fine ? blotches : fine;
}

/** One deviation a plane, in the planes' units. */
export function estimateNoise(image: ImagePlanes): number[] {
  const sample = sampleImage(image, PATCH, SAMPLE_SIDE);
  const patches = patchesOf(sample);
  const clipping = patches.map((patch) => clippedShare(sample, image, patch));
  const levels = sample.planes.map((values) => deviations(values, patches, clipping));
  const noise = levels.map(readLevels);
  if (!image.encoding.opponent) return noise;

  // Chroma is often stored at half size, which leaves its noise at the coarsest level alone.
  return noise.map((deviation, plane) => {
    const blotches = Math.min(levels[plane][LEVELS - 1], noise[0]);
    return blotches > CLEAR_RISE * deviation ? blotches : deviation;
  });
}
