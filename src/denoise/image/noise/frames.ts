// Frames of a static scene differ by their noise alone. Their differences then show its spectrum,
// which in a single picture cannot be told from texture.
import { COSINES, PATCH } from '../../../../kernels/tensor/image/common/patch-noise.js';
import type { PlaneEncoding } from '../../../../kernels/tensor/image/common/samples.js';
import { mean, spreadIndices } from '../../../core/statistics.js';
import { sampleReader } from '../mask.js';
import type { Image } from '../types.js';
import {
  bandMean,
  bandMedian,
  COEFFICIENTS,
  HIGH,
  isInBand,
  LOW,
  type Spectrum,
} from './spectrum.js';

/** The most patches give the ratios below to about 3%, and the fewest to 8%. */
const PATCHES = { most: 1000, fewest: 150 };
/**
 * Frames show one scene if, at low frequencies, they have this many times the energy of their
 * differences.
 */
const ALIKE = 1.25;
/**
 * A scene is static if frames two apart differ by less than this times what neighbours do. Noise
 * gives 1, and motion 2 to 4.
 */
const STILL = 1.15;
/**
 * Limits on the differences' low frequencies over their high ones. Below `least`, the noise is
 * white to within sampling error. Above `most`, the differences may be motion that is too fast for
 * the frame rate.
 */
const STEEPNESS = { least: 1.2, most: 3 };

export interface FrameNoise {
  /** Its spectrum, with a mean of 1. */
  shape: Spectrum;
  /** Its variance at places all over the stack. A change in the scene adds to it. */
  patches: { brightness: number; variance: number }[];
}

/** What is known of a stack whose frames are alike, and stand still in most places. */
export interface StillFrames {
  /** The frames in each of its volumes, and their rows. */
  depth: number;
  height: number;
  /** Whether the frames are static everywhere, even where the picture has most contrast. */
  isAllStill: boolean;
  /** Undefined where it is white. */
  noise?: FrameNoise;
}

const TRANSFORM = Float64Array.from(COSINES.flat());

/** The cosine transform of each row, with rows and columns exchanged. */
function transformRows(patch: Float64Array, result: Float64Array): Float64Array {
  for (let at = 0; at < COEFFICIENTS; at++) {
    const row = (at % PATCH) * PATCH;
    const cosine = at - (at % PATCH);
    let sum = 0;
    for (let column = 0; column < PATCH; column++)
      sum += patch[row + column] * TRANSFORM[cosine + column];
    result[at] = sum;
  }
  return result;
}

/** The cosine coefficients of patches from all over the stack, each in three frames running. */
function samplePatches(stack: Image, mask?: Uint8Array): Float64Array[][] {
  const { width, height, depth = 1, volumes = 1 } = stack;
  const [across, down] = [width, height].map((side) => Math.floor(side / PATCH));
  const starts = Math.max(depth / volumes - 2, 0);
  const places = across * down * starts * volumes;
  if (places < PATCHES.fewest) return [];
  const valueAt = sampleReader(stack, mask);
  const halfway = new Float64Array(COEFFICIENTS);
  return spreadIndices(Math.min(PATCHES.most, places), places).map((place, pick) => {
    const [start, patch] = [Math.floor(place / (across * down)), place % (across * down)];
    const first = start + 2 * Math.floor(start / starts);
    const corner = PATCH * (Math.floor(patch / across) * width + (patch % across));
    return [first, first + 1, first + 2].map((frame) => {
      const values = new Float64Array(COEFFICIENTS);
      const origin = frame * width * height + corner;
      for (let at = 0; at < COEFFICIENTS; at++)
        values[at] = valueAt(origin + Math.floor(at / PATCH) * width + (at % PATCH), pick);
      return transformRows(transformRows(values, halfway), values);
    });
  });
}

const FREQUENCIES = Array.from({ length: COEFFICIENTS }, (_, index) => index);
const DETAILS = FREQUENCIES.slice(1);
const LOWEST = FREQUENCIES.filter((index) => isInBand(index, LOW));

/** The energy of one patch, or of its difference from another, shared between the two. */
function energyOf(frequencies: number[], one: Float64Array, other?: Float64Array): number {
  let sum = 0;
  for (const at of frequencies) sum += other ? (one[at] - other[at]) ** 2 / 2 : one[at] ** 2;
  return sum;
}

/**
 * The spectrum of the differences. Each patch is normalised, so that the few with motion count
 * little.
 */
function shapeOf(patches: Float64Array[][]): Spectrum {
  const shape = FREQUENCIES.map(() => 0);
  for (const [first, second] of patches) {
    const energy = energyOf(DETAILS, first, second);
    for (const at of FREQUENCIES) shape[at] += (first[at] - second[at]) ** 2 / energy;
  }
  // A flickering light adds to a patch's mean, and is not noise.
  return shape.with(0, Math.min(shape[0], Math.max(shape[1], shape[PATCH])));
}

/** Undefined unless the stack's planes are frames of one scene, which mostly stands still. */
export function compareFrames(stack: Image, mask?: Uint8Array): StillFrames | undefined {
  const patches = samplePatches(stack, mask)
    .map((frames) => ({
      frames,
      own: energyOf(LOWEST, frames[0]),
      near: energyOf(LOWEST, frames[0], frames[1]),
      far: energyOf(LOWEST, frames[0], frames[2]),
    }))
    .filter(({ near, far }) => near > 0 && far > 0);
  if (patches.length < PATCHES.fewest) return undefined;
  const average = (term: (patch: (typeof patches)[number]) => number): number =>
    mean(patches.map(term));
  const change = average(({ near }) => near);
  const typicalGrowth = Math.exp(average(({ near, far }) => Math.log(far / near)));
  // The patches' means show a scene that is too faint for any other frequency.
  const brightness = average(({ frames }) => frames[0][0]);
  const scene = average(({ own, frames }) => own + (frames[0][0] - brightness) ** 2);
  const sceneChange = change + average(({ frames }) => energyOf([0], frames[0], frames[1]));
  if (!(scene > ALIKE * sceneChange && typicalGrowth < STILL)) return undefined;

  const shape = shapeOf(patches.map(({ frames }) => frames));
  const [low, high] = [bandMean(shape, LOW), bandMedian(shape, HIGH)];
  if (!(low < STEEPNESS.most * high)) return undefined;
  const total = mean(shape);
  const noise = {
    shape: shape.map((value) => value / total),
    patches: patches.map(({ frames: [first, second] }) => ({
      brightness: (first[0] + second[0]) / (2 * PATCH),
      variance: energyOf(DETAILS, first, second) / DETAILS.length,
    })),
  };
  return {
    depth: (stack.depth ?? 1) / (stack.volumes ?? 1),
    height: stack.height,
    isAllStill: average(({ far }) => far) < STILL * change,
    noise: low > STEEPNESS.least * high ? noise : undefined,
  };
}

/** In the units of planes with that encoding. */
export function encodeFrameNoise(
  { shape, patches }: FrameNoise,
  { offset, scale }: PlaneEncoding,
): FrameNoise {
  return {
    shape,
    patches: patches.map(({ brightness, variance }) => ({
      brightness: (brightness - offset) / scale,
      variance: variance / scale ** 2,
    })),
  };
}
