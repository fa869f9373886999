// The one estimate of noise, which every method chooses its strength from.
import { CELL } from '../../../../kernels/tensor/image/cell-spectra/index.js';
import {
  interpolate,
  type PatchNoise,
  scaleNoise,
} from '../../../../kernels/tensor/image/common/patch-noise.js';
import type { KernelJob } from '../../../solvers/image/checkpoints.js';
import type { ImagePlanes } from '../planes.js';
import { sampleImage } from '../sample.js';
import { mean, quantile } from '../../../core/statistics.js';
import { type BrightnessCurves, brightnessCurves } from './brightness.js';
import { type Cells, flattest, groupCells, meanSpectra, readCells, sampleCells } from './cells.js';
import type { FrameNoise } from './frames.js';
import { measureGrain } from './grain.js';
import {
  density,
  diagonalSteps,
  innerPixels,
  smoothness,
  someOf,
  symmetry,
  varianceAmongEdges,
} from './patterns.js';
import { COEFFICIENTS } from './spectrum.js';

/** Cells along each side of the sample: to choose a strength, and where the noise is only reported. */
const CELLS_ACROSS = { thorough: 48, brief: 14 };
/** With fewer cells than a 44 × 44 image has, the noise is taken to be white and even. */
const FEWEST_CELLS = 25;
/** The share of cells, the flattest, that is searched for patterns. Where they all have edges, so has the whole. */
const PATTERN_SHARE = 0.08;
/**
 * In a low-count image, a patch's bright specks are noisier than its mean implies. So white noise
 * that rises `from` to `to` times with brightness is scaled by up to `gain`, which was best on the
 * confocal tuning half.
 */
const SHOT = { from: 4, to: 16, gain: 1.5 };
/**
 * Extrapolated below the darkest cells, white noise keeps at least this share of their level, so
 * that shadows are still denoised.
 */
const DARKEST = 0.2;
/**
 * Where this `share` of the cells have white noise within this `factor` of each other, they are a background.
 */
const BACKGROUND = { share: 0.6, factor: 1.5 };
/**
 * A patch's variance between frames is capped at this many times the typical one. Any more is taken
 * for motion.
 */
const CHANGED = 2;
/** Planes lie between −1 and 1. */
const PLANE_RANGE = 2;

/** In the planes' units. */
export interface PlaneNoise extends PatchNoise {
  /** The variance that these curves give a pixel, averaged over the image. */
  variance: number;
  /** The figure to report. Correlated noise is best removed as if it were larger than this. */
  likelyVariance: number;
  /** Whether much of it is grain that could as well be the picture's own texture. */
  mayBeTexture?: boolean;
  /** Whether its spectrum was measured between frames, and so needs no allowance for error. */
  isMeasured?: boolean;
}

export function whiteNoise(variance: number): PlaneNoise {
  const spectrum = new Array<number>(COEFFICIENTS).fill(0);
  return {
    knots: [0],
    white: [variance],
    grain: [0],
    spectrum,
    variance,
    likelyVariance: variance,
  };
}

/** The same noise, in planes whose values are `factor` times as large. */
export function rescaleNoise(noise: PlaneNoise, factor: number): PlaneNoise {
  return {
    ...scaleNoise(noise, factor ** 2),
    knots: noise.knots.map((knot) => factor * knot),
    variance: factor ** 2 * noise.variance,
    likelyVariance: factor ** 2 * noise.likelyVariance,
  };
}

/** From the median diagonal detail of 2 × 2 blocks, which edges hardly move; or of pairs, in a single line. */
async function noiseOfSmallImage(image: ImagePlanes, { scope }: KernelJob): Promise<PlaneNoise[]> {
  const { samples, planes: tensors, kept, width, height } = await sampleImage(image);
  const planes = await Promise.all(tensors.map((plane) => plane.data<'float32'>()));
  scope.release(samples, ...tensors);
  const corners = width > 1 && height > 1 ? diagonalSteps(width) : [0, 1];
  const starts = [...planes[0].keys()].filter(
    (pixel) =>
      (width === 1 || (pixel + 1) % width > 0) &&
      corners.every((step) => pixel + step < width * height && (!kept || kept[pixel + step])),
  );
  return planes.map((values) => whiteNoise(varianceAmongEdges(values, starts, corners)));
}

function shotGain(levels: number[]): number {
  const rise =
    Math.log(levels[levels.length - 1] / levels[0] / SHOT.from) / Math.log(SHOT.to / SHOT.from);
  return SHOT.gain ** (Math.min(Math.max(rise, 0), 1) || 0);
}

/** Each knot's weight in the mean of a piecewise linear curve over some cells. */
function knotShares(knots: number[], brightness: Float32Array, cells: number[]): Float64Array {
  const shares = new Float64Array(knots.length);
  for (const cell of cells) {
    let next = 1;
    while (next < knots.length - 1 && knots[next] <= brightness[cell]) next++;
    const along = (brightness[cell] - knots[next - 1]) / (knots[next] - knots[next - 1]);
    const share = Math.min(Math.max(along, 0), 1) || 0;
    shares[next - 1] += (1 - share) / cells.length;
    shares[next] += share / cells.length;
  }
  return shares;
}

/**
 * An upper limit on white noise, since bright cells full of stars look like noisier ones. It
 * applies if most cells share one level, or if even the flattest cells have spikes and no spectrum
 * is plain noise. Otherwise it is Infinity.
 */
function whiteCeiling(
  { usable, brightness }: Cells,
  { knots, isPlain }: BrightnessCurves,
  levels: number[],
  isSpiky: boolean,
): number {
  const own = usable.map((cell) => interpolate(knots, levels, brightness[cell]));
  const least = quantile(own, 0);
  const hasBackground = quantile(own, BACKGROUND.share) <= BACKGROUND.factor * least;
  const isCrowded = isSpiky && !isPlain.includes(true);
  if (!hasBackground && !isCrowded) return Infinity;
  return BACKGROUND.factor * Math.max(least, ...levels.filter((_, knot) => isPlain[knot]));
}

/**
 * The noise with the spectrum and level that the frames show. The single-picture estimate `white`,
 * whose mean is `level` times `gain`, gives only its change with brightness.
 */
function measuredNoise(
  { knots, white }: PlaneNoise,
  level: number,
  gain: number,
  { shape, patches }: FrameNoise,
): PlaneNoise {
  const ratios = patches.map(
    ({ brightness, variance }) => (gain * variance) / interpolate(knots, white, brightness),
  );
  const most = CHANGED * quantile(ratios, 0.5);
  const factor = mean(ratios.map((ratio) => Math.min(ratio, most)));
  const curve = white.map((value) => factor * value);
  const least = Math.min(...shape);
  return {
    knots,
    white: curve.map((value) => least * value),
    grain: curve,
    spectrum: shape.map((value) => value - least),
    variance: gain * factor * level,
    likelyVariance: factor * level,
    isMeasured: true,
  };
}

async function noiseOfCells(
  cells: Cells,
  visible: number[],
  job: KernelJob,
  isEven: boolean,
  ofFrames?: FrameNoise,
): Promise<PlaneNoise[]> {
  if (cells.usable.length === 0) return cells.planes.map(() => whiteNoise(0));
  const curves = await brightnessCurves(cells, job);
  const flat = flattest(cells, cells.usable, PATTERN_SHARE);
  const pixels = await readCells(cells.planes, someOf(flat[0]), job);
  const dense = density(pixels[0]);
  const floors = pixels.map((values) =>
    dense < 1 ? varianceAmongEdges(values, innerPixels(values), diagonalSteps(CELL)) : 0,
  );
  const [[spectrum]] = await meanSpectra(
    { ...cells, planes: cells.planes.slice(0, 1) },
    [flat],
    job,
  );
  const unpatterned = dense * smoothness(spectrum) * symmetry(pixels[0]);

  // Shot noise goes on rising above the brightest cells that could be measured, and falling below the darkest.
  const last = curves.knots.length - 1;
  const span = curves.knots[last] - curves.knots[0];
  const slopeOf = (levels: number[]): number => Math.max((levels[last] - levels[0]) / span || 0, 0);
  const toDarkest = Math.min(
    ((1 - DARKEST) * curves.white[0][0]) / slopeOf(curves.white[0]) || PLANE_RANGE,
    PLANE_RANGE,
  );
  const knots = [curves.knots[0] - toDarkest, ...curves.knots, curves.knots[last] + PLANE_RANGE];
  const grain = [curves.grain[0], ...curves.grain, curves.grain[last]];
  const shares = knotShares(knots, cells.brightness, visible);
  const average = (curve: number[]): number =>
    curve.reduce((sum, value, knot) => sum + value * shares[knot], 0);
  const meanGrain = average(grain);

  const grains = await measureGrain(cells, curves, unpatterned, job);
  return grains.map(({ likely, assumed, mayBeTexture }, plane) => {
    const levels = curves.white[plane].map((level) => Math.max(level, floors[plane]));
    const darkest = Math.max(levels[0] - toDarkest * slopeOf(levels), DARKEST * levels[0]);
    const ceiling = whiteCeiling(cells, curves, levels, dense < 1);
    const white = [darkest, ...levels, levels[last] + PLANE_RANGE * slopeOf(levels)].map((level) =>
      Math.min(level, ceiling),
    );
    const gain = isEven ? 1 : shotGain(white.slice(1, -1));
    const byBrightness = isEven
      ? { knots: [0], white: [average(white)], grain: [meanGrain] }
      : { knots, white: white.map((level) => gain * level), grain };
    const noise = {
      ...byBrightness,
      spectrum: assumed,
      mayBeTexture,
      variance: gain * average(white) + meanGrain * mean(assumed),
      likelyVariance: average(white) + meanGrain * mean(likely),
    };
    return ofFrames && Math.min(...white) > 0
      ? measuredNoise(noise, average(white), gain, ofFrames)
      : noise;
  });
}

/** `job` has the image's own scope. `isEven` makes the noise the same at every brightness. `ofFrames` is in the planes' units. */
export async function estimateNoise(
  image: ImagePlanes,
  effort: keyof typeof CELLS_ACROSS,
  job: KernelJob,
  isEven: boolean,
  ofFrames?: FrameNoise,
): Promise<PlaneNoise[]> {
  const sample = await sampleCells(image, CELLS_ACROSS[effort], job);
  if (!sample || sample.visible.length < FEWEST_CELLS) return noiseOfSmallImage(image, job);
  // Luma is the brightness of all three opponent planes. Separate planes are each their own.
  const groups = image.encoding.opponent ? [sample.planes] : sample.planes.map((plane) => [plane]);
  const noise: PlaneNoise[] = [];
  for (const planes of groups)
    noise.push(
      ...(await noiseOfCells(
        groupCells(sample, planes),
        sample.visible,
        job,
        isEven,
        sample.planes.length === 1 ? ofFrames : undefined,
      )),
    );
  for (const { values, spectra } of sample.planes) job.scope.release(values, spectra);
  return noise;
}
