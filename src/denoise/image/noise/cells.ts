// The cells of 16 × 16 pixels on which noise is measured, and the flattest among them.
import {
  CELL,
  type CellSpectra,
  cellSpectra,
} from '../../../../kernels/host/image/cell-spectra/index.js';
import type { Workspace } from '../../../../kernels/runtime/wasm/workspace.js';
import type { ImagePlanes } from '../planes.js';
import { gatherSample, type Runs, type Sample } from '../sample.js';
import { quantile } from '../../../core/statistics.js';
import { COEFFICIENTS, RADII, RINGS, type Spectrum } from './spectrum.js';

/** Cells of a small image overlap. An odd step keeps them off JPEG's grid, inside which noise is weakest. */
const LEAST_STEP = 7;
/** Clipping this share of a cell lowers its deviation by about 2%. */
const TOLERABLE_CLIPPING = 0.02;
/** An image that is clipped all over still lends this share of its cells. */
const LEAST_CLIPPED_SHARE = 0.4;
/** Pixels that are left out have been filled in smoothly, which hides noise. */
const TOLERABLE_MASKING = 0.15;
/** A cell whose deviation is this share of the image's range has an edge in it. */
const EDGE_DEVIATION = 0.01;
/** With fewer cells than this share left, the image is a drawing. */
const DRAWING_SHARE = 0.05;
/** A spectrum from fewer cells is too rough to use. */
const FEWEST_FLAT = 12;
/** Pictures have most of their energy at low frequencies, so those weigh most in finding flat cells. */
const ROUGHNESS_WEIGHTS = RADII.map((radius) => 1 / radius);

/** `values` has the cells side by side, in rows of `width`. */
export interface CellPlane extends CellSpectra {
  values: Float32Array;
  width: number;
}

/** The cells of planes that share one brightness: that of the first. */
export interface Cells {
  planes: CellPlane[];
  brightness: Float32Array;
  /** The weighted energy of all planes, in the even rings and in the odd ones. */
  roughness: [even: Float32Array, odd: Float32Array];
  /** Those that can show noise. None do in a drawing. */
  usable: number[];
}

export interface CellSample {
  planes: CellPlane[];
  /** The share of each cell's colour values at either end of the range, where noise is cut off. */
  clipped: Float32Array;
  /** Cells that the mask leaves all but whole. */
  visible: number[];
}

function cellRuns(first: number, side: number, most: number): Runs {
  const count = side < CELL ? 0 : Math.min(Math.floor((side - CELL) / LEAST_STEP) + 1, most);
  const start = (index: number): number => Math.floor(((index + 0.5) * (side - CELL + 1)) / count);
  return {
    starts: Array.from({ length: count }, (_, index) => first + start(index)),
    length: CELL,
  };
}

/** The share of each cell's first `colours` channels that has one of two values. */
function shareOf(
  values: ArrayLike<number>,
  { width, height }: Sample,
  colours: number,
  [one, other]: number[],
): Float32Array {
  const channels = values.length / (width * height);
  const shares = new Float32Array((width * height) / CELL ** 2);
  for (let row = 0, index = 0; row < height; row++) {
    const first = (Math.floor(row / CELL) * width) / CELL;
    for (let cell = first; cell < first + width / CELL; cell++) {
      let count = 0;
      for (const end = index + CELL * channels; index < end; index += channels) {
        for (let at = index; at < index + colours; at++) {
          if (values[at] === one || values[at] === other) count++;
        }
      }
      shares[cell] += count / (colours * CELL ** 2);
    }
  }
  return shares;
}

/** At most `side`² cells, from all over what the mask leaves. */
export function sampleCells(
  image: ImagePlanes,
  side: number,
  workspace: Workspace,
): CellSample | undefined {
  const { top, left, height, width } = image.bounds;
  const [rows, columns] = [cellRuns(top, height, side), cellRuns(left, width, side)];
  if (rows.starts.length * columns.starts.length === 0) return undefined;
  const sample = gatherSample(image, rows, columns, workspace);
  const clipped = shareOf(sample.pixels, sample, sample.planes.length, image.range);
  const masked = sample.kept && shareOf(sample.kept, sample, 1, [0, 0]);
  return {
    planes: sample.planes.map((values) => ({
      ...cellSpectra(values, sample.width, ROUGHNESS_WEIGHTS, workspace),
      values,
      width: sample.width,
    })),
    clipped,
    visible: [...clipped.keys()].filter((cell) => !masked || masked[cell] <= TOLERABLE_MASKING),
  };
}

export function groupCells({ clipped, visible }: CellSample, planes: CellPlane[]): Cells {
  const total = (name: keyof CellSpectra): Float32Array =>
    planes
      .map((plane) => plane[name])
      .reduce((sum, terms) => sum.map((value, cell) => value + terms[cell]));
  // Borders, drawings and blown highlights are exactly flat, and say nothing of the noise elsewhere.
  const [{ constantShare, energy, mean }] = planes;
  const isDrawn = (cell: number): boolean =>
    constantShare[cell] === 1 || (constantShare[cell] >= 0.5 && energy[cell] > EDGE_DEVIATION ** 2);
  const noisy = visible.filter((cell) => !isDrawn(cell));
  const leastClipped = quantile(
    noisy.map((cell) => clipped[cell]),
    LEAST_CLIPPED_SHARE,
  );
  const allowed = Math.max(TOLERABLE_CLIPPING, leastClipped);
  return {
    planes,
    brightness: mean,
    roughness: [total('evenEnergy'), total('oddEnergy')],
    usable:
      noisy.length < DRAWING_SHARE * visible.length
        ? []
        : noisy.filter((cell) => clipped[cell] <= allowed),
  };
}

/** The cells on which to measure the even rings, and the odd ones. */
export type FlatCells = [even: number[], odd: number[]];

/**
 * Choosing the cells with the least energy would choose the least noise too. But in noise the even
 * and the odd rings are independent, so each is measured where the other is small; and where its
 * own energy is not twice as large, which takes an edge. `gains` divide the energies.
 */
export function flattest(
  { roughness }: Cells,
  among: number[],
  share: number,
  gains?: Float32Array,
): FlatCells {
  const count = Math.min(Math.max(Math.floor(share * among.length), FEWEST_FLAT), among.length);
  return roughness.map((own, parity) => {
    const other = roughness[1 - parity];
    const keys = among.map((cell) => Math.max(other[cell], own[cell] / 2) / (gains?.[cell] ?? 1));
    const limit = Float64Array.from(keys).sort()[count - 1];
    return among.filter((_, index) => keys[index] <= limit);
  }) as FlatCells;
}

export function meanSpectrum(
  { spectra }: CellSpectra,
  flat: FlatCells,
  gains?: Float32Array,
): Spectrum {
  return RINGS.map((ring, index) => {
    const cells = flat[ring % 2];
    let sum = 0;
    for (let at = 0; at < cells.length; at++) {
      sum += spectra[COEFFICIENTS * cells[at] + index] / (gains ? gains[cells[at]] : 1);
    }
    return sum / cells.length;
  });
}
