// How noise changes with brightness, from the flattest cells of each of a few ranges of it.
import { mean } from '../../../core/statistics.js';
import type { KernelJob } from '../../../solvers/image/checkpoints.js';
import { type Cells, flattest, meanSpectra } from './cells.js';
import { type Band, bandMean, bandMedian, HIGH, MIDDLE, type Spectrum } from './spectrum.js';

const RANGES = 12;
/** A range with fewer cells joins the next. */
const FEWEST_CELLS = 24;
/** The share of a range's cells that is measured. From 0.2 to 0.6, the results hardly move. */
const FLAT_SHARE = 0.35;
/**
 * Where the middle frequencies exceed the high ones by this many times the high ones, half of the
 * high ones' energy is taken for texture. On the tuning half, less leaves noise in JPEGs, and more
 * softens clean photographs.
 */
const TEXTURE_EXCESS = 1.25;
/**
 * Texture that reaches the high frequencies keeps falling across them. So its excess is capped at
 * this many times that fall.
 */
const SLOPE_TO_EXCESS = 4;
/** How far sampling error may raise a range's level above the lower hull of its neighbours. */
const EXCESS_ALLOWED = 1.2;
/** The same at either end, where gamma can double the noise of the shadows. */
const END_ALLOWED = 2;
/** Levels that stay within this factor of the typical one are pulled towards it. */
const CLEAR_CHANGE = 1.7;
/**
 * Correlated noise cannot be told from texture within one range, so it follows the ranges' levels
 * only to this power, and within this factor.
 */
const GRAIN_POWER = 0.7;
const GRAIN_LIMIT = 2;
/** The frequencies that show the level of correlated noise with the least signal mixed in. */
const GRAIN_BAND: Band = [5, 14];
/** Texture only adds, so the typical level is a little below the median. */
const TYPICAL = 0.4;

/**
 * Highlights are the ranges above this share of the brightness whose noise variance is this many
 * times below the typical one.
 */
const HIGHLIGHTS = { from: 0.8, quieter: 4 };

/**
 * A spectrum counts as plain noise up to this ratio of middle to high frequencies. The ratio is up
 * to 1.3 in the dim parts of two confocal pictures, and 1.4 or more among stars.
 */
const PLAIN = 1.35;

export interface BrightnessCurves {
  knots: number[];
  /** For each plane, the variance of white noise at each knot. */
  white: number[][];
  /** Whether each knot's spectrum is level, so that it is plainly noise. */
  isPlain: boolean[];
  /** The factor on correlated noise at each knot. */
  grain: number[];
  /** The brightness from which a camera's tone curve may have flattened the noise, or Infinity. */
  highlights: number;
  /** The ratio of the correlated noise's level in the noisiest ranges to that in the quietest. */
  unevenness: number;
}

/** Cuts halfway between equal counts and equal widths, since the few bright cells hold most shot noise. */
function splitByBrightness({ brightness, usable }: Cells): number[][] {
  const sorted = usable.toSorted((a, b) => brightness[a] - brightness[b]);
  const least = brightness[sorted[0]];
  const span = brightness[sorted[sorted.length - 1]] - least || 1;
  const ranges: number[][] = [[]];
  let last = 0;
  for (let rank = 0; rank < sorted.length; rank++) {
    const cell = sorted[rank];
    const place = Math.floor(
      (RANGES * (rank / sorted.length + (brightness[cell] - least) / span)) / 2,
    );
    if (place > last && ranges[ranges.length - 1].length >= FEWEST_CELLS) ranges.push([]);
    ranges[ranges.length - 1].push(cell);
    last = place;
  }
  return ranges.filter((cells, index) => index === 0 || cells.length >= FEWEST_CELLS);
}

/**
 * The level of white noise in each plane. Chroma has little texture, so its level is a lower bound
 * on luma's.
 */
function whiteLevels(spectra: Spectrum[]): number[] {
  const [luma, ...chromas] = spectra.map((spectrum) => {
    const [middle, high] = [bandMedian(spectrum, MIDDLE), bandMedian(spectrum, HIGH)];
    if (middle <= high) return (middle + high) / 2;
    const slope = bandMedian(spectrum, [8, 9]) / bandMedian(spectrum, [11, 14]) - 1;
    const excess = Math.min(middle / high - 1, SLOPE_TO_EXCESS * Math.max(slope, 0));
    return high / (1 + (excess / TEXTURE_EXCESS) ** 3) || 0;
  });
  const fromChroma = chromas.length > 0 ? Math.min(bandMedian(spectra[0], HIGH), ...chromas) : 0;
  return [Math.max(luma, fromChroma), ...chromas];
}

/** Read, shot and speckle noise are all convex in brightness. A range that stands above its neighbours is texture. */
function lowerHull(knots: number[], levels: number[]): number[] {
  return levels.map((level, at) => {
    for (let before = 0; before < at; before++) {
      for (let after = at + 1; after < knots.length; after++) {
        const share = (knots[at] - knots[before]) / (knots[after] - knots[before]);
        level = Math.min(level, levels[before] + share * (levels[after] - levels[before]));
      }
    }
    return level;
  });
}

/** The two end ranges have a neighbour on one side only, so they are held to the trend of the others. */
function boundEnds(knots: number[], levels: number[]): number[] {
  const last = levels.length - 1;
  if (last < 3) return levels;
  const slope = (levels[last - 1] - levels[1]) / (knots[last - 1] - knots[1]);
  const bound = (end: number, next: number): number =>
    Math.min(
      levels[end],
      END_ALLOWED * (levels[next] + Math.max(slope * (knots[end] - knots[next]), 0)),
    );
  return levels.with(0, bound(0, 1)).with(last, bound(last, last - 1));
}

export async function brightnessCurves(cells: Cells, job: KernelJob): Promise<BrightnessCurves> {
  const members = splitByBrightness(cells);
  const flats = members.map((among) => flattest(cells, among, FLAT_SHARE));
  const ranges = (await meanSpectra(cells, flats, job))
    .map((spectra, range) => {
      const [even, odd] = flats[range];
      const knot = Math.fround(mean(even.concat(odd).map((cell) => cells.brightness[cell])));
      return { knot, count: members[range].length, spectra };
    })
    .filter(({ knot }, index, all) => index === 0 || knot > all[index - 1].knot);
  const knots = ranges.map(({ knot }) => knot);
  // The quantile over cells, each of which has the level of its range.
  const amongCells = (levels: number[], share: number): number => {
    let rank = Math.floor(share * (ranges.reduce((sum, { count }) => sum + count, 0) - 1));
    const rising = [...levels.keys()].sort((a, b) => levels[a] - levels[b]);
    return levels[rising.find((range) => (rank -= ranges[range].count) < 0) as number];
  };

  const rangeLevels = ranges.map(({ spectra }) => whiteLevels(spectra));
  const white = cells.planes.map((_, plane) => {
    const measured = boundEnds(
      knots,
      rangeLevels.map((levels) => levels[plane]),
    );
    const levels = lowerHull(knots, measured).map((floor, at) =>
      Math.min(measured[at], EXCESS_ALLOWED * floor),
    );
    const typical = amongCells(levels, TYPICAL);
    if (typical === 0) return levels;
    const change = Math.max(...levels.map((level) => Math.abs(Math.log(level / typical))));
    const power = Math.min((change / Math.log(CLEAR_CHANGE)) ** 2, 1);
    return levels.map((level) => typical * (level / typical) ** power);
  });

  const levels = ranges.map(
    ({ spectra }) =>
      mean(spectra.map((spectrum) => bandMean(spectrum, GRAIN_BAND))) + Number.MIN_VALUE,
  );
  const typical = amongCells(levels, TYPICAL);
  const grain = levels.map((level) =>
    Math.min(Math.max((level / typical) ** GRAIN_POWER, 1 / GRAIN_LIMIT), GRAIN_LIMIT),
  );
  const shoulder = knots[0] + HIGHLIGHTS.from * (knots[knots.length - 1] - knots[0]);
  const isQuiet = (level: number): boolean => level < typical / HIGHLIGHTS.quieter;
  const first = knots.findIndex((knot, at) => knot > shoulder && levels.slice(at).every(isQuiet));
  const highlights = first < 0 ? Infinity : (knots[first - 1] + knots[first]) / 2;
  const isPlain = ranges.map(
    ({ spectra: [first] }) => bandMedian(first, MIDDLE) < PLAIN * bandMedian(first, HIGH),
  );
  return {
    knots,
    white,
    isPlain,
    grain,
    highlights,
    unevenness: amongCells(levels, 0.8) / amongCells(levels, 0.1),
  };
}
