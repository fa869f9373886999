// The noise that deblurring would amplify: the power that a picture has where its blur lets little through.
// JPEG and cameras remove the finest noise, which a denoiser measures, and leave their errors at these frequencies.
import type * as tf from '@tensorflow/tfjs-core';
import { downloadAll } from '../../../../kernels/runtime/transfer.js';
import type { Sides } from '../../../../kernels/tensor/image/common/grid.js';
import { withScope } from '../../../core/run.js';
import { spreadIndices } from '../../../core/statistics.js';
import { tabulate } from '../../../core/vector.js';
import { FourierGrid } from '../../../solvers/image/inverse/fourier-grid.js';
import { planeWeights } from '../../../solvers/image/inverse/problem.js';
import { PATCH } from '../blocks/mosaic.js';
import { colourCount } from '../check-image.js';
import type { ImageJob } from '../methods/method.js';
import { type PlaneNoise, whiteNoise } from '../noise/index.js';
import { type Imaging, wrapKernel } from './pose.js';
import type { BlurKernel } from './psf.js';
import { fitNoise, type FittedNoise } from './spectrum-fit.js';

/** Windows lie on the patches of a mosaic, so that none crosses a seam. A smaller image has one of its own size. */
const WINDOWS = { side: PATCH, leastSide: 32, used: 16, tried: 128 };
/** A window with a larger share of its pixels clipped or left out is no blurred picture. */
const MOST_SPOILED = 0.002;
/** The blur's spectrum is sampled up to this many times as finely as a window's, by the PSF's size. */
const MOST_FINENESS = 8;
/**
 * A deviation past both of these multiples gets a warning. On the tuning pictures, JPEG at a quality of 70 gave
 * at most 0.05 of the contrast, and a PSF for a picture with no blur about 0.2 or more.
 */
const MISFIT = { ofNoise: 2, ofContrast: 0.1 };
const TOO_SHARP =
  'The image has detail that this PSF would have blurred away, and that was taken for noise. Try a smaller PSF.';

/** The power at each frequency of a square grid's planes. Summing over depth undoes the transform along it. */
async function powerOf(grid: FourierGrid, values: tf.Tensor2D): Promise<Float64Array> {
  const [depth, side] = grid.sides;
  const power = new Float64Array(side ** 2);
  await downloadAll(await grid.spectrumOf(values), ([real, imaginary]) => {
    for (let at = 0; at < depth * power.length; at++)
      power[at % power.length] += (real[at] ** 2 + imaginary[at] ** 2) / depth;
  });
  return power;
}

/** The share of the power that the blur passes, as a Hann window of this side sees it. */
function passedBy(kernel: BlurKernel, side: number, { run }: ImageJob): Promise<Float64Array> {
  const fineness = Math.min(Math.ceil((3 * Math.max(...kernel.sides)) / side), MOST_FINENESS);
  const length = fineness * side;
  const taps = tabulate(4 * fineness + 1, (at) => {
    const bins = Math.abs(at / fineness - 2);
    const response = Math.sin(Math.PI * bins) / (Math.PI * bins * (1 - bins ** 2));
    return (bins === 0 ? 1 : bins === 1 ? 0.5 : response) ** 2 / (1.5 * fineness);
  });
  /** Smooths and thins each row, and transposes. */
  const coarsen = (values: Float64Array, rows: number): Float64Array =>
    tabulate(side * rows, (at) => {
      const [start, first] = [(at % rows) * length, (Math.floor(at / rows) + side - 2) * fineness];
      let sum = 0;
      for (let tap = 0; tap < taps.length; tap++)
        sum += taps[tap] * values[start + ((first + tap) % length)];
      return sum;
    });
  return withScope(async (scope) => {
    const grid = new FourierGrid([1, length, length], { run, scope });
    return coarsen(coarsen(await powerOf(grid, wrapKernel(kernel, grid)), length), side);
  });
}

/** The first pixel of each window to use. `isNeeded` takes spoiled ones where there are no others. */
function pickWindows(
  job: ImageJob,
  height: number,
  side: number,
  saturation: number,
  isNeeded: boolean,
): number[] {
  const { image, kept } = job.image;
  const { data, width, channels } = image;
  const [down, across] = [Math.floor(height / side), Math.floor(width / side)];
  const colours = colourCount(image);
  const indices = spreadIndices(WINDOWS.tried, (image.height / height) * down * across);
  const candidates = [...new Set(indices)].map((index) => {
    const line = Math.floor(index / across);
    const row = Math.floor(line / down) * height + (line % down) * side;
    return row * width + (index % across) * side;
  });
  const clean: number[] = [];
  for (const first of candidates) {
    let spoiled = 0;
    for (let at = 0; at < side ** 2; at++) {
      const pixel = first + Math.floor(at / side) * width + (at % side);
      for (let colour = 0; colour < colours; colour++)
        if (kept?.[pixel] === 0 || data[pixel * channels + colour] >= saturation) spoiled++;
    }
    if (spoiled > MOST_SPOILED * colours * side ** 2) continue;
    if (clean.push(first) === WINDOWS.used) break;
  }
  return clean.length === 0 && isNeeded ? candidates.slice(0, WINDOWS.used) : clean;
}

/** For each of the job's planes, in their units, or for none. */
async function fitPlanes(
  job: ImageJob,
  height: number,
  { kernel, saturation }: Imaging,
  isNeeded: boolean,
): Promise<FittedNoise[]> {
  const { image, encoding } = job.image;
  const { data, width, channels } = image;
  const side = Math.min(WINDOWS.side, height, width);
  if (kernel.isVolume || side < WINDOWS.leastSide) return [];
  const windows = pickWindows(job, height, side, saturation, isNeeded);
  if (windows.length === 0) return [];

  const passed = await passedBy(kernel, side, job);
  const hann = tabulate(side, (at) => Math.sin((Math.PI * at) / (side - 1)) ** 2);
  const energy = windows.length * hann.reduce((sum, value) => sum + value ** 2, 0) ** 2;
  const sides: Sides = [2 * windows.length, side, side];
  const fits: FittedNoise[] = [];
  for (const weights of planeWeights(colourCount(image), encoding.opponent)) {
    // Differences across and down have a flatter spectrum than the values, so its peak leaks less.
    const fill = (values: Float32Array): void => {
      for (let plane = 0; plane < sides[0]; plane++) {
        const step = (plane % 2 === 0 ? 1 : width) * channels;
        for (let y = 1; y < side - 1; y++) {
          for (let x = 1; x < side - 1; x++) {
            const at = (windows[plane >> 1] + y * width + x) * channels;
            let sum = 0;
            for (let colour = 0; colour < weights.length; colour++)
              sum += weights[colour] * (data[at + colour + step] - data[at + colour]);
            values[(plane * side + y) * side + x] = (hann[y] * hann[x] * sum) / encoding.scale;
          }
        }
      }
    };
    const power = await withScope((scope) => {
      const grid = new FourierGrid(sides, { run: job.run, scope });
      return powerOf(grid, grid.make(fill));
    });
    const bins = Array.from(power, (own, at) => {
      const [y, x] = [Math.floor(at / side), at % side].map((k) => Math.min(k, side - k) / side);
      const ofDifferences = 4 * (Math.sin(Math.PI * y) ** 2 + Math.sin(Math.PI * x) ** 2);
      return {
        frequency: Math.hypot(y, x),
        passed: passed[at],
        power: own / energy / ofDifferences,
      };
    });
    fits.push(fitNoise(bins));
  }
  return fits;
}

/**
 * Raises the noise that a denoiser measured to what the spectrum shows. `height` is that of one plane of a stack,
 * and `rounding` the noise of the element type.
 */
export async function reviseNoise(
  job: ImageJob,
  height: number,
  imaging: Imaging,
  rounding: number,
): Promise<{ noise: PlaneNoise[]; harm?: string }> {
  const { scale, opponent } = job.image.encoding;
  // Where a denoiser finds less noise than rounding alone would leave, compression has removed it.
  const isHidden = job.noise.map(({ likelyVariance }) => likelyVariance < (rounding / scale) ** 2);
  const fits = job.settings.noiseMap ? [] : await fitPlanes(job, height, imaging, isHidden[0]);
  // Otherwise it measures white noise better.
  const variances = fits.map(({ variance, isWhite }, plane) =>
    isWhite && !isHidden[plane] ? 0 : variance,
  );
  const noise = job.noise.map((measured, plane) => {
    // JPEG also blurs the colour planes, which their spectra do not show as noise.
    const variance = Math.max(variances[plane], opponent ? variances[0] : 0);
    return variance > measured.likelyVariance ? whiteNoise(variance) : measured;
  });
  const [{ likelyVariance }] = job.noise;
  const least = Math.max(
    MISFIT.ofNoise ** 2 * likelyVariance,
    ((MISFIT.ofContrast * imaging.unit) / scale) ** 2,
  );
  return { noise, harm: variances[0] > least ? TOO_SHARP : undefined };
}
