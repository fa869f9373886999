// Fills one plane, in memory or from a file: a pass to survey its rows, and a pass to fill its blocks.
import type { NumericArray } from '../../../core/vector.js';
import { type Checkpoints, partOf } from '../../../solvers/image/checkpoints.js';
import { planeWeights } from '../../../solvers/image/inverse/problem.js';
import type { Tile } from '../../../solvers/image/tiling.js';
import { layerCount, layerOf } from '../bands.js';
import type { BlockJob } from '../blocks/index.js';
import { checkBlockSize, planBlocks, type RowSource } from '../blocks/plan.js';
import { colourCount } from '../check-image.js';
import type { Bounds } from '../mask.js';
import { combine, type Solution } from '../methods/method.js';
import { pixelsLike } from '../pixel-arrays.js';
import type { PieceResult } from '../solve-piece.js';
import type { Image } from '../types.js';
import { findGaps, type Gappy, makeOpaque, opacityOf } from './gaps.js';
import type { FillSettings } from './methods.js';
import { cellFor, Overview } from './overview.js';
import { Survey } from './survey.js';
import { fillWindow, type LayerPlan } from './window.js';

/**
 * A block's margin, in cells of the overview. It is over twice the width of the holes that the
 * overview leaves.
 */
const MARGIN_CELLS = 8;

export interface PlaneJob extends Pick<BlockJob, 'source' | 'blockSize'> {
  settings: FillSettings;
  run: Checkpoints;
}

export interface FilledLayer extends PieceResult {
  filled: number;
}

/** Undefined for a layer with no known pixel. */
export interface PlanePlan {
  layers: (LayerPlan | undefined)[];
  opacity: number;
}

async function readBand(
  { source, settings }: PlaneJob,
  { firstRow, rows }: Tile,
): Promise<[Image, FillSettings]> {
  const image = { ...source.header, height: rows, data: await source.readRows(firstRow, rows) };
  return [image, { ...settings, mask: await source.readMask?.(firstRow, rows) }];
}

async function planLayer(
  survey: Survey,
  overview: Overview | undefined,
  settings: FillSettings,
  run: Checkpoints,
): Promise<LayerPlan> {
  const { finish, strengths, noise, opponent } = settings;
  const noises = survey.roughness.map((roughness) => noise ?? roughness);
  const lambdas =
    settings.lambdas ??
    noises.map(
      (own, plane) => (finish?.choose(own, opponent && plane > 0) ?? 0) * strengths[plane],
    );
  if (!overview?.hasRemote) return { settings, survey, noises, lambdas };

  const mask = Uint8Array.from(overview.counts, (count) => Number(count > 0));
  const reduced = {
    ...settings,
    mask,
    finish: undefined,
    impulses: false,
    sharpEdges: false,
    pixelSize: settings.pixelSize * overview.cell,
  };
  const quiet = { checkpoint: () => run.checkpoint() };
  await fillInMemory(overview.image, reduced, overview.image.data, quiet);
  return { settings, survey, noises, lambdas, overview };
}

export async function surveyPlane(job: PlaneJob): Promise<PlanePlan> {
  const { source, blockSize, run } = job;
  const { header } = source;
  const { bands, columns } = planBlocks(source, blockSize, 0);
  const colours = colourCount(header) / layerCount(header);
  const layers = Array.from({ length: layerCount(header) }, () => ({
    survey: new Survey(planeWeights(colours, job.settings.opponent), header.height),
    overview: bands.length * columns.length > 1 ? new Overview(header, colours) : undefined,
    settings: job.settings,
  }));
  let opacity = 0;
  for (const band of bands) {
    await run.checkpoint({ stage: 'sampling', fraction: band.firstRow / header.height });
    const [image, settings] = await readBand(job, band);
    opacity = Math.max(opacity, opacityOf(image));
    for (const [index, state] of layers.entries()) {
      const layer = layerOf(image, index, settings, image.data);
      const rows = findGaps(layer.image, layer.settings, band.firstRow);
      state.survey.add(rows);
      state.overview?.add(rows, band.firstRow);
      state.settings = { ...settings, ...layer.settings, mask: undefined };
    }
  }
  const plans: PlanePlan['layers'] = [];
  for (const { survey, overview, settings } of layers)
    plans.push(survey.count > 0 ? await planLayer(survey, overview, settings, run) : undefined);
  return { layers: plans, opacity };
}

/** The number of holes in a block, and the smallest rectangle that holds them. */
function holesIn(
  { known, image }: Gappy,
  band: Tile,
  column: Tile,
): { count: number; own: Bounds } {
  const [start, end] = [column.firstRow + column.ownStart, column.firstRow + column.ownEnd];
  let [count, top, bottom, left, right] = [0, Infinity, 0, Infinity, 0];
  for (let row = band.ownStart; row < band.ownEnd; row++) {
    for (let x = start; x < end; x++) {
      if (known[row * image.width + x]) continue;
      if (count++ === 0) top = row;
      bottom = row;
      left = Math.min(left, x);
      right = Math.max(right, x);
    }
  }
  return { count, own: { top, left, height: bottom - top + 1, width: right - left + 1 } };
}

/** It grows to multiples of the margin, so that the halvings of all blocks line up. */
function withMargin(own: Bounds, margin: number, image: Image): Bounds {
  const [top, left] = [own.top, own.left].map(
    (start) => Math.max(Math.floor(start / margin) - 1, 0) * margin,
  );
  const [bottom, right] = [own.top + own.height, own.left + own.width].map(
    (end) => (Math.ceil(end / margin) + 1) * margin,
  );
  return {
    top,
    left,
    height: Math.min(bottom, image.height) - top,
    width: Math.min(right, image.width) - left,
  };
}

/** `take` gets each band's rows before and after, with its margins. */
export async function fillPlane(
  job: PlaneJob,
  { layers, opacity }: PlanePlan,
  take: (before: Image, after: NumericArray, band: Tile) => void | Promise<void>,
): Promise<(FilledLayer | undefined)[]> {
  const { source, blockSize } = job;
  const margin = MARGIN_CELLS * cellFor(source.header);
  const { bands, columns } = planBlocks(source, blockSize, margin);
  const tallies = layers.map(() => ({
    filled: 0,
    solutions: [{ iterations: 0, gap: 0 }] as Solution[],
  }));
  for (const [down, band] of bands.entries()) {
    const [image, settings] = await readBand(job, band);
    const result = pixelsLike(image.data, image.data.length);
    for (const [index, plan] of layers.entries()) {
      const layer = layerOf(image, index, settings, result);
      layer.target.set(layer.image.data);
      const rows = findGaps(layer.image, layer.settings, band.firstRow);
      const run = partOf(job.run, down * layers.length + index, bands.length * layers.length);
      for (const [across, column] of columns.entries()) {
        const { count, own } = holesIn(rows, band, column);
        if (!plan || count === 0) continue;
        const window = { rows, firstRow: band.firstRow, own, seen: withMargin(own, margin, image) };
        tallies[index].filled += count;
        tallies[index].solutions.push(
          await fillWindow(window, plan, layer.target, partOf(run, across, columns.length)),
        );
      }
      layer.store();
    }
    makeOpaque({ ...image, data: result }, opacity);
    await take(image, result, band);
  }
  return layers.map((plan, index) => {
    const { filled, solutions } = tallies[index];
    return (
      plan && {
        ...combine(solutions),
        filled,
        lambdas: plan.lambdas,
        noise: Math.hypot(...plan.noises) / Math.sqrt(plan.noises.length),
      }
    );
  });
}

export function ownRows(values: NumericArray, { rows, ownStart, ownEnd }: Tile): NumericArray {
  return values.subarray((ownStart * values.length) / rows, (ownEnd * values.length) / rows);
}

/** For one plane of one layer. Where it has no known pixel, it is copied, and the result is undefined. */
export async function fillInMemory(
  image: Image,
  settings: FillSettings,
  target: NumericArray,
  run: Checkpoints,
): Promise<FilledLayer | undefined> {
  const { data, width, channels } = image;
  const { mask } = settings;
  const source: RowSource = {
    header: image,
    sampleBytes: data.BYTES_PER_ELEMENT,
    readRows: async (first, count) =>
      data.subarray(first * width * channels, (first + count) * width * channels),
    readMask:
      mask && (async (first, count) => mask.subarray(first * width, (first + count) * width)),
  };
  const job = { source, settings, blockSize: checkBlockSize(), run };
  const [result] = await fillPlane(job, await surveyPlane(job), (_, after, band) =>
    target.set(ownRows(after, band), (band.firstRow + band.ownStart) * width * channels),
  );
  return result;
}
