// Grain is spatially correlated noise: what the flattest cells hold beyond white noise. Demosaicing
// and JPEG leave most of a camera's noise as grain, but in a clean picture it is texture. So it is
// scaled by the belief that it is noise (see belief.ts).
import { interpolate, PATCH } from '../../../../kernels/tensor/image/common/patch-noise.js';
import { mean, quantile } from '../../../core/statistics.js';
import type { KernelJob } from '../../../solvers/image/checkpoints.js';
import { grainModel, LEVEL_GROWTH, type Signs } from './belief.js';
import type { BrightnessCurves } from './brightness.js';
import { type Cells, flattest, meanSpectra } from './cells.js';
import { bandMean, isInBand, LOW, LOW_MIDDLE, RADII, type Spectrum } from './spectrum.js';

/**
 * The user is warned of grain with a lower belief than this, if its deviation is over this share of
 * the picture's. Fainter grain would not be missed.
 */
const DOUBT = { belief: 0.7, share: 0.1 };
/** Cameras smooth chroma most where it is flat, so its grain is at least this many times luma's. */
const CHROMA_GAIN = 2.5;
/**
 * The least factor on chroma's grain. It applies where luma has little, as when JPEG has subsampled
 * white noise in chroma alone.
 */
const LEAST_CHROMA_GAIN = 3;
/** Cameras leave more fine noise in texture than in flat cells: this power of the frequency. */
const TILT = 0.8;
/** A camera's true variance over that of its flattest cells, typical of the tuning half. */
const LIKELY_GAIN = 1.8;
/**
 * A variance counts as above the white level from this factor: three times its sampling error in a
 * picture of 512 × 512.
 */
const CLEARLY_ABOVE = 1.15;
/** The share of cells that is measured. With 0.15 or more, texture creeps in. */
const FLAT_SHARE = 0.08;
/** The most that noise grows towards low frequencies, from LOW_MIDDLE to LOW and from there to the mean. */
const LUMA_GROWTH = { low: 1.6, mean: 1.5 };
const CHROMA_GROWTH = { low: 4.8, mean: 4 };
/** The median of the mean square of five normal values. */
const MEDIAN_OF_FIVE = 0.84;
/** A picture with less of its energy in chroma is grey, or tinted. */
const GREY_CHROMA = 1e-3;

/** The flattest cells of one plane. */
interface Floor {
  spectrum: Spectrum;
  white: number;
  low: number;
  /** As `low`, at half size. */
  coarse: number;
}

function excessSpectrum({ spectrum, white, coarse }: Floor, growth: typeof LUMA_GROWTH): Spectrum {
  const excess = spectrum.map((variance) => Math.max(variance - CLEARLY_ABOVE * white, 0));
  const damping = Math.min(
    (growth.low * bandMean(excess, LOW_MIDDLE)) / bandMean(excess, LOW) || 0,
    1,
  );
  const damped = excess.map((variance, index) => variance * (isInBand(index, LOW) ? damping : 1));
  const lowest = (damped[1] + damped[PATCH]) / 2;
  return damped.with(0, Math.min(Math.max(coarse - white, lowest), growth.mean * lowest));
}

/** `gains` are the factors on each cell's grain. */
async function measureFloors(
  cells: Cells,
  among: number[],
  curves: BrightnessCurves,
  gains: Float32Array,
  job: KernelJob,
): Promise<Floor[]> {
  const { planes, brightness } = cells;
  const flat = flattest(cells, among, FLAT_SHARE, gains);
  const [spectra] = await meanSpectra(cells, [flat], job, gains);
  const measuredCells = flat[0].concat(flat[1]);
  const inFlat = (value: (cell: number) => number): number[] =>
    measuredCells.map((cell) => value(cell) / gains[cell]);
  return planes.map((plane, index): Floor => {
    const spectrum = spectra[index];
    const white = mean(
      inFlat((cell) => interpolate(curves.knots, curves.white[index], brightness[cell])),
    );
    const coarse =
      quantile(
        inFlat((cell) => plane.coarseEnergy[cell]),
        0.5,
      ) / MEDIAN_OF_FIVE;
    return { spectrum, white, coarse, low: bandMean(spectrum, LOW) };
  });
}

/**
 * For each plane, the likeliest spectrum of its grain, and the larger one that it is denoised with.
 */
export async function measureGrain(
  cells: Cells,
  curves: BrightnessCurves,
  unpatterned: number,
  job: KernelJob,
): Promise<{ likely: Spectrum; assumed: Spectrum; mayBeTexture: boolean }[]> {
  const { planes, brightness, roughness, usable } = cells;
  const gains = new Float32Array(brightness.length);
  for (const cell of usable)
    gains[cell] = interpolate(curves.knots, curves.grain, brightness[cell]);
  const floors = await measureFloors(cells, usable, curves, gains, job);

  const [luma, ...chromas] = floors;
  // Keeps ratios finite, and stops an excess that is mere sampling error from counting.
  const slight = 1e-3 * luma.low;
  const excess = (energy: number, white: number): number =>
    Math.max(energy - white, 0) + 0.1 * luma.white + slight;
  const energies = planes.map(({ energy }) => mean(usable.map((cell) => energy[cell])));
  const meanBrightness = mean(usable.map((cell) => brightness[cell]));
  const variance =
    energies[0] + mean(usable.map((cell) => (brightness[cell] - meanBrightness) ** 2));
  const roughnesses = usable.map((cell) => (roughness[0][cell] + roughness[1][cell]) / gains[cell]);
  const signs: Signs = {
    colourfulness:
      (Math.min(...chromas.map(({ coarse }) => coarse)) + 3 * slight) / (luma.coarse + slight),
    fineColour:
      (mean(chromas.map(({ spectrum }) => bandMean(spectrum, LOW_MIDDLE))) + slight) /
      bandMean(luma.spectrum, LOW_MIDDLE),
    growth: Math.max(excess(luma.coarse, luma.white) / excess(luma.low, luma.white), LEVEL_GROWTH),
    steepness: luma.low / (luma.white + slight),
    floorSlope: quantile(roughnesses, 0.15) / quantile(roughnesses, 0.02),
    prominence: luma.low / (luma.low + variance),
    unevenness: curves.unevenness,
  };
  const isColour = mean(energies.slice(1)) > GREY_CHROMA * energies[0];
  const evidence = { signs, isColour, unpatterned, cells: usable.length };
  const { belief, gain: lumaGain } = grainModel.weigh(evidence);

  const chromaExcess =
    excess(mean(chromas.map(({ low }) => low)), mean(chromas.map(({ white }) => white))) +
    2 * slight;
  const chromaGain = Math.max(
    (CHROMA_GAIN * excess(luma.low, luma.white)) / chromaExcess,
    LEAST_CHROMA_GAIN,
  );
  // Smooth highlights count as evidence against noise. But once camera noise is likely, they would
  // understate it, so measure without them.
  const lit = usable.filter((cell) => brightness[cell] < curves.highlights);
  const isCamera = isColour && belief > 1 / 2 && lit.length < usable.length;
  const noisy = isCamera ? await measureFloors(cells, lit, curves, gains, job) : floors;
  return noisy.map((floor, plane) => {
    const measured = excessSpectrum(floor, plane ? CHROMA_GROWTH : LUMA_GROWTH).map(
      (value) => value * belief,
    );
    const gain = plane ? chromaGain : lumaGain;
    return {
      mayBeTexture:
        belief < DOUBT.belief &&
        plane === 0 &&
        LIKELY_GAIN * mean(measured) > Math.max(floor.white, DOUBT.share ** 2 * variance),
      likely: measured.map((value) => value * LIKELY_GAIN),
      assumed: measured.map((value, index) => value * gain * RADII[index] ** TILT),
    };
  });
}
