// The cells of 16 × 16 pixels on which noise is measured, and the flattest among them.
import type * as tf from '@tensorflow/tfjs-core';
import { FLOAT_SAMPLES } from '../../../../kernels/runtime/transfer.js';
import { CELL, cellSpectra, SUMMARY } from '../../../../kernels/tensor/image/cell-spectra/index.js';
import { clippedShares } from '../../../../kernels/tensor/image/clipped-shares/index.js';
import { gatherSamples } from '../../../../kernels/tensor/image/gather-samples/index.js';
import { mixSpectra, type Mixtures } from '../../../../kernels/tensor/image/mix-spectra/index.js';
import { quantile, select } from '../../../core/statistics.js';
import { type KernelJob, runKernel } from '../../../solvers/image/checkpoints.js';
import type { ImagePlanes } from '../planes.js';
import { gatherSample, indicesFrom, type Runs } from '../sample.js';
import { COEFFICIENTS, RADII, RINGS, type Spectrum } from './spectrum.js';

/** Cells of a small image overlap. An odd step keeps them off JPEG's grid, inside which noise is weakest. */
const LEAST_STEP = 7;
/**
 * A cell with more than this share of its values clipped is not used. At this share, clipping
 * lowers its deviation by about 2%.
 */
const TOLERABLE_CLIPPING = 0.02;
/** At least this share of the cells is used, even in an image that is clipped all over. */
const LEAST_CLIPPED_SHARE = 0.4;
/**
 * The largest masked share of a cell. Masked pixels have been filled in smoothly, which hides
 * noise.
 */
const TOLERABLE_MASKING = 0.15;
/** A cell whose deviation is this share of the image's range has an edge in it. */
const EDGE_DEVIATION = 0.01;
/** With fewer cells than this share left, the image is a drawing. */
const DRAWING_SHARE = 0.05;
/** A spectrum from fewer cells has too much sampling error. */
const FEWEST_FLAT = 12;
/** Pictures have most of their energy at low frequencies, so those weigh most in finding flat cells. */
const ROUGHNESS_WEIGHTS = RADII.map((radius) => 1 / radius);

/** One value of each kind a cell. */
type Summaries = Record<(typeof SUMMARY)[number], Float32Array>;

/** The cells' pixels, side by side, and their spectra stay on the device. */
export interface CellPlane extends Summaries {
  values: tf.Tensor2D;
  spectra: tf.Tensor2D;
}

/** The cells of planes that share one brightness: that of the first. */
export interface Cells {
  planes: CellPlane[];
  brightness: Float32Array;
  /**
   * The weighted energy of all planes, in the even rings of frequencies (u + v) and in the odd
   * ones.
   */
  roughness: [even: Float32Array, odd: Float32Array];
  /** The cells in which noise can be measured. A drawing has none. */
  usable: number[];
}

export interface CellSample {
  planes: CellPlane[];
  /** The share of each cell's colour values at either end of the range, where noise is cut off. */
  clipped: Float32Array;
  /** The cells that are almost wholly unmasked. */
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

/** The share of each cell that is left out. */
function maskedShares(kept: Uint8Array, width: number): Float32Array {
  const shares = new Float32Array(kept.length / CELL ** 2);
  for (let pixel = 0; pixel < kept.length; pixel++) {
    const cell =
      Math.floor(pixel / (CELL * width)) * (width / CELL) + Math.floor((pixel % width) / CELL);
    if (!kept[pixel]) shares[cell] += 1 / CELL ** 2;
  }
  return shares;
}

/** Reads one kernel's output for each of the items, all in one wait for the device. */
async function readEach<Item>(
  items: Item[],
  callKernel: (item: Item) => [tf.Tensor],
  job: KernelJob,
): Promise<Float32Array[]> {
  const tensors: tf.Tensor[] = [];
  for (const item of items) tensors.push(...(await runKernel(job, () => callKernel(item))));
  const values = await Promise.all(tensors.map((tensor) => tensor.data<'float32'>()));
  job.scope.release(...tensors);
  return values;
}

/** At most `side`² cells, from all over what the mask leaves. The scope owns their tensors. */
export async function sampleCells(
  image: ImagePlanes,
  side: number,
  job: KernelJob,
): Promise<CellSample | undefined> {
  const { top, left, height, width } = image.bounds;
  const [rows, columns] = [cellRuns(top, height, side), cellRuns(left, width, side)];
  const count = rows.starts.length * columns.starts.length;
  if (count === 0) return undefined;
  const { samples, planes, kept } = await gatherSample(image, rows, columns);
  const ends = image.pixels.held(image.range) as [number, number];
  const clipping = { channels: image.image.channels, colours: planes.length, ends };
  const [shares] = await runKernel(job, () => clippedShares({ samples }, clipping));
  const measured: tf.Tensor2D[][] = [];
  for (const plane of planes) {
    measured.push(
      await runKernel(job, () => cellSpectra({ plane }, { weights: ROUGHNESS_WEIGHTS })),
    );
  }
  const read = [shares, ...measured.map(([, summaries]) => summaries)];
  const [clipped, ...tables] = await Promise.all(read.map((tensor) => tensor.data<'float32'>()));
  job.scope.release(samples, ...read);

  const masked = kept && maskedShares(kept, planes[0].shape[1]);
  const visible: number[] = [];
  for (let cell = 0; cell < count; cell++)
    if (!masked || masked[cell] <= TOLERABLE_MASKING) visible.push(cell);
  return {
    planes: tables.map((table, plane) => {
      const summaries = SUMMARY.map((name, row) => [
        name,
        table.subarray(row * count, (row + 1) * count),
      ]);
      return {
        ...Object.fromEntries(summaries),
        values: planes[plane],
        spectra: measured[plane][0],
      };
    }),
    clipped,
    visible,
  };
}

/** For each plane, the pixels of some cells, one cell after another. */
export function readCells(
  planes: CellPlane[],
  cells: number[],
  job: KernelJob,
): Promise<Float32Array[]> {
  // The plane is read as a matrix whose rows are those of the cells.
  const across = planes[0].values.shape[1] / CELL;
  const rows = indicesFrom(
    cells.map((cell) => CELL * Math.floor(cell / across)),
    CELL,
  ).map((row, at) => row * across + (cells[Math.floor(at / CELL)] % across));
  const window = { type: FLOAT_SAMPLES, width: CELL, rows, columns: indicesFrom([0], CELL) };
  return readEach(planes, ({ values }) => gatherSamples({ samples: values }, window), job);
}

export function groupCells({ clipped, visible }: CellSample, planes: CellPlane[]): Cells {
  const total = (name: keyof Summaries): Float32Array => {
    const sums = new Float32Array(clipped.length);
    for (const { [name]: terms } of planes)
      for (let cell = 0; cell < sums.length; cell++) sums[cell] += terms[cell];
    return sums;
  };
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
 * The flattest cells. Choosing those with the least energy would bias the noise low. But in noise
 * the even and the odd rings are independent, so each is measured in the cells where the other is
 * small, unless its own energy is over twice as large, which means an edge. `gains` divide the
 * energies.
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
    const keys = new Float64Array(among.length);
    for (let index = 0; index < keys.length; index++) {
      const cell = among[index];
      keys[index] = Math.max(other[cell], own[cell] / 2) / (gains ? gains[cell] : 1);
    }
    const limit = select(keys.slice(), count - 1);
    return among.filter((_, index) => keys[index] <= limit);
  }) as FlatCells;
}

/** For each choice of cells, the mean spectrum of each plane. `gains` divide the cells' spectra. */
export async function meanSpectra(
  { planes }: Cells,
  choices: FlatCells[],
  job: KernelJob,
  gains?: Float32Array,
): Promise<Spectrum[][]> {
  const mixtures: Mixtures = { starts: [0], cells: [], weights: [] };
  for (const cells of choices.flat()) {
    for (const cell of cells) {
      mixtures.cells.push(cell);
      mixtures.weights.push(1 / (cells.length * (gains ? gains[cell] : 1)));
    }
    mixtures.starts.push(mixtures.cells.length);
  }
  const tables = await readEach(planes, ({ spectra }) => mixSpectra({ spectra }, mixtures), job);
  return choices.map((_, choice) =>
    tables.map((means) =>
      RINGS.map((ring, index) => means[(2 * choice + (ring % 2)) * COEFFICIENTS + index]),
    ),
  );
}
