// Denoises a plane block by block, each with a margin that is thrown away, holding one band of rows.
import type { Run } from '../../../core/run.js';
import type { NumericArray } from '../../../core/vector.js';
import { type Checkpoints, partOf } from '../../../solvers/image/checkpoints.js';
import type { Tile } from '../../../solvers/image/tiling.js';
import { noisyAlphaWarning } from '../alpha.js';
import { layerCount, layerOf } from '../bands.js';
import { conclude, type ImageOutcome, joinPieces } from '../conclude.js';
import type { Method } from '../methods/method.js';
import type { ImageSettings } from '../settings.js';
import type { Piece, PieceResult } from '../solve-piece.js';
import type { Image } from '../types.js';
import { type BlockSolver, solverForBlocks } from '../uneven/index.js';
import { pixelsLike } from '../pixel-arrays.js';
import { PlaneCertificate } from './certificate.js';
import { gatherMosaic } from './mosaic.js';
import { copyWindow, planBlocks, type RowSource } from './plan.js';

/**
 * Blocks are solved to a `share` of the tolerance, which leaves the rest for the seams. If the
 * whole plane still misses it, flat regions reach past the margins, so it is solved again with
 * `wider` margins.
 */
const ATTEMPTS = [
  { share: 0.9, wider: 1 },
  { share: 0.5, wider: 4 },
  { share: 0.25, wider: 16 },
];

export interface BlockJob {
  source: RowSource;
  method: Method;
  settings: ImageSettings;
  blockSize: number;
  /** Restarts the output, and returns a function that appends rows to it. */
  begin(): Promise<(rows: NumericArray) => Promise<void>>;
  /** Called with the middle block, before and after denoising. */
  onMiddle?(before: Image, after: Image): void;
}

/** What the blocks of all colours, or of one band, have in common. */
interface LayerState {
  solver?: BlockSolver;
  results: (PieceResult | undefined)[];
  certificates: PlaneCertificate[];
}

function cutBlock<Values extends NumericArray>(
  band: Values,
  width: number,
  column: Tile,
  channels: number,
): Values {
  const [rows, length] = [band.length / (width * channels), column.rows * channels];
  const values = pixelsLike(band, rows * length);
  const from = { values: band, width: width * channels, column: column.firstRow * channels };
  copyWindow(from, { values, width: length }, rows, length);
  return values as Values;
}

async function solveBlock(
  block: Piece,
  layers: LayerState[],
  width: number,
  place: [band: Tile, column: Tile],
): Promise<NumericArray> {
  const pixels = pixelsLike(block.image.data, block.image.data.length);
  for (const [index, state] of layers.entries()) {
    const layer = layerOf(block.image, index, block.settings, pixels);
    const piece = { ...block, ...layer, run: partOf(block.run, index, layers.length) };
    // The sample may have missed every unmasked pixel, so survey this block instead.
    state.solver ??= await solverForBlocks(piece);
    piece.inspect = (solved, scale) =>
      (state.certificates[solved.index] ??= new PlaneCertificate(width)).add(
        solved,
        scale,
        ...place,
      );
    if (state.solver) state.results.push(await state.solver.solve(piece, layer.target));
    else layer.target.set(layer.image.data);
    layer.store();
  }
  return pixels;
}

async function solveAll(
  job: BlockJob,
  layers: LayerState[],
  margin: number,
  run: Checkpoints,
): Promise<void> {
  const { source, method, settings } = job;
  const { width, channels } = source.header;
  const { bands, columns } = planBlocks(source, job.blockSize, margin);
  const append = await job.begin();
  for (const [down, band] of bands.entries()) {
    const input = await source.readRows(band.firstRow, band.rows);
    const masks = await source.readMask?.(band.firstRow, band.rows);
    const noise = await source.readNoise?.(band.firstRow, band.rows);
    const rows = band.ownEnd - band.ownStart;
    const output = pixelsLike(input, rows * width * channels);
    for (const [across, column] of columns.entries()) {
      const data = cutBlock(input, width, column, channels);
      const image = { ...source.header, data, width: column.rows, height: band.rows };
      const block = {
        image,
        method,
        settings: {
          ...settings,
          mask: masks && cutBlock(masks, width, column, 1),
          noiseMap: noise && cutBlock(noise, width, column, 1),
        },
        run: partOf(run, down * columns.length + across, bands.length * columns.length),
      };
      await block.run.checkpoint({ stage: 'denoising', fraction: 0 });
      const values = await solveBlock(block, layers, width, [band, column]);
      copyWindow(
        {
          values,
          width: column.rows * channels,
          row: band.ownStart,
          column: column.ownStart * channels,
        },
        {
          values: output,
          width: width * channels,
          column: (column.firstRow + column.ownStart) * channels,
        },
        rows,
        (column.ownEnd - column.ownStart) * channels,
      );
      if (down === (bands.length - 1) >> 1 && across === (columns.length - 1) >> 1)
        job.onMiddle?.(image, { ...image, data: values });
    }
    await append(output);
  }
}

async function surveyLayers(
  { source, method, settings }: BlockJob,
  run: Run,
): Promise<(BlockSolver | undefined)[]> {
  const { image, ...perPixel } = await gatherMosaic(source, run);
  const noisyAlpha = noisyAlphaWarning(image);
  if (noisyAlpha) run.warn(noisyAlpha);
  const solvers = [];
  for (let index = 0; index < layerCount(image); index++) {
    const layer = layerOf(image, index, { ...settings, ...perPixel }, image.data);
    solvers.push(await solverForBlocks({ ...layer, method, run }));
  }
  return solvers;
}

function resultOf({ solver, results, certificates }: LayerState): PieceResult | undefined {
  const joined = joinPieces(results, solver?.survey);
  if (!joined || certificates.length === 0) return joined;
  const [excess, objective] = (['excess', 'objective'] as const).map((name) =>
    certificates.reduce((sum, certificate) => sum + certificate[name], 0),
  );
  return { ...joined, objective, gap: objective > 0 ? Math.max(excess / objective, 0) : 0 };
}

export async function denoiseBlocks(job: BlockJob, run: Run): Promise<ImageOutcome> {
  const { method, settings } = job;
  const solvers = await surveyLayers(job, run);
  let results: (PieceResult | undefined)[] = [];
  let areSeamsShort = false;
  for (const { share, wider } of ATTEMPTS) {
    const layers = solvers.map((solver): LayerState => ({ solver, results: [], certificates: [] }));
    const tolerance = share * settings.tolerance;
    await solveAll(
      { ...job, settings: { ...settings, tolerance } },
      layers,
      wider * method.margin,
      run,
    );
    results = layers.map(resultOf);
    const isShort = (result?: PieceResult): boolean => (result?.gap ?? 0) > settings.tolerance;
    areSeamsShort = layers.some(
      (layer, index) => isShort(results[index]) && !layer.results.some(isShort),
    );
    if (!areSeamsShort) break;
  }
  const reason = job.source.readNoise ? 'is left out or has no noise' : 'is left out';
  if (!results.some(Boolean)) run.warn(`Every pixel ${reason}, so the image is unchanged.`);
  const remedy = 'Its flat regions are larger than its blocks: lower lambda, or raise tolerance.';
  return conclude(results, settings, run, areSeamsShort ? remedy : undefined);
}
