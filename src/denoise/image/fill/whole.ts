// Fills a whole image, in memory or from a file, and says what was done.
import { invalidInput } from '../../../core/errors.js';
import { formatCount } from '../../../core/display.js';
import type { Run } from '../../../core/run.js';
import { partOf } from '../../../solvers/image/checkpoints.js';
import { noisyAlphaWarning } from '../alpha.js';
import { layerCount, layerOf } from '../bands.js';
import type { BlockJob } from '../blocks/index.js';
import { copyWindow } from '../blocks/plan.js';
import { pixelCount } from '../check-image.js';
import { conclude, type ImageOutcome, joinPieces } from '../conclude.js';
import { pixelsLike } from '../pixel-arrays.js';
import type { PieceResult } from '../solve-piece.js';
import { planesOf } from '../stack.js';
import type { Image, ImageHeader } from '../types.js';
import { makeOpaque, opacityOf } from './gaps.js';
import type { FillSettings } from './methods.js';
import { fillPlane, ownRows, surveyPlane } from './plane.js';
import { fillStack } from './stack.js';
import type { FillImageResult } from './types.js';

/** A mask that asks for more than this share is more often upside down than meant. */
const LIKELY_INVERTED = 0.8;

const invert = (mask: Uint8Array): Uint8Array => mask.map((flag) => 1 - flag);

const maskHint = ({ invertMask }: FillSettings): string =>
  invertMask
    ? 'With invertMask, the pixels where it is not 0 are filled.'
    : 'Its 0s, or black pixels, are filled: if it marks holes with white, give invertMask.';

function noKnownPixel(
  header: ImageHeader,
  layer: number,
  volume: number,
  settings: FillSettings,
  hasMask: boolean,
): Error {
  const { bands, alphaBand = Infinity, volumes = 1 } = header;
  const parts = [
    bands && `band ${layer + Number(layer >= alphaBand)}`,
    volumes > 1 && `volume ${volume}`,
    'the image',
  ];
  return invalidInput(
    `There is no known pixel in ${parts.filter(Boolean).join(' of ')}: each is NaN, nodata, transparent or masked, which leaves nothing to fill from.${hasMask ? ` Check the mask. ${maskHint(settings)}` : ''}`,
  );
}

function outcomeOf(
  layers: (PieceResult | undefined)[],
  filled: number,
  header: ImageHeader,
  { settings, hasMask }: { settings: FillSettings; hasMask: boolean },
  run: Run,
): Omit<FillImageResult, 'image'> {
  if (filled === 0)
    run.warn(
      'No pixel is NaN, nodata, transparent or masked, so the image is unchanged. Mark the holes with a mask or a nodata value.',
    );
  const share = filled / layers.length / pixelCount(header);
  if (hasMask && share > LIKELY_INVERTED)
    run.warn(
      `${Math.floor(100 * share)}% of the pixels were filled. Check the mask. ${maskHint(settings)}`,
    );
  return { ...conclude(layers, settings, run), filled };
}

export async function fillWhole(
  input: Image,
  given: FillSettings,
  run: Run,
): Promise<FillImageResult> {
  const settings = {
    ...given,
    mask: given.mask && given.invertMask ? invert(given.mask) : given.mask,
  };
  const hasMask = settings.mask !== undefined;
  const { depth = 1, volumes = 1 } = input;
  const image = { ...input, data: pixelsLike(input.data, input.data.length) };
  const layers: (PieceResult | undefined)[] = [];
  let filled = 0;
  for (let index = 0, count = layerCount(input); index < count; index++) {
    const layer = layerOf(input, index, settings, image.data);
    const results: PieceResult[] = [];
    for (const [volume, { image: stack, mask }] of planesOf(
      layer.image,
      depth / volumes,
      layer.settings.mask,
    ).entries()) {
      const target = layer.target.subarray(
        volume * stack.data.length,
        (volume + 1) * stack.data.length,
      );
      const own = { ...settings, ...layer.settings, mask };
      const done = await fillStack(
        stack,
        own,
        target,
        partOf(run, index * volumes + volume, count * volumes),
      );
      if (!done) throw noKnownPixel(input, index, volume, settings, hasMask);
      if (done.empty > 0 && settings.stack !== 'volume')
        run.warn(
          `${formatCount(done.empty, 'plane')} had no known pixel, and took values from the nearest planes that have some.`,
        );
      done.results.forEach((result) => results.push(result));
      filled += done.filled;
    }
    layers.push(joinPieces(results));
    layer.store();
  }
  makeOpaque(image, opacityOf(input));
  const noisyAlpha = noisyAlphaWarning(input);
  if (noisyAlpha) run.warn(noisyAlpha);
  await run.checkpoint({ stage: 'denoising', fraction: 1 });
  return { image, ...outcomeOf(layers, filled, input, { settings, hasMask }, run) };
}

/** The columns in the middle of some rows. */
function middleOf(rows: Image, most: number): Image {
  const { height, channels } = rows;
  const width = Math.min(rows.width, most);
  const data = pixelsLike(rows.data, height * width * channels);
  const from = {
    values: rows.data,
    width: rows.width * channels,
    column: ((rows.width - width) >> 1) * channels,
  };
  copyWindow(from, { values: data, width: width * channels }, height, width * channels);
  return { ...rows, width, data };
}

export async function fillBlocks(
  { source: given, blockSize, begin, onMiddle }: Omit<BlockJob, 'method'>,
  settings: FillSettings,
  run: Run,
): Promise<ImageOutcome> {
  const { header, readMask } = given;
  const source =
    readMask && settings.invertMask
      ? {
          ...given,
          readMask: async (first: number, count: number) => invert(await readMask(first, count)),
        }
      : given;
  const hasMask = readMask !== undefined;
  const job = { source, blockSize, settings, run };
  const plan = await surveyPlane(job);
  if (plan.layers.includes(undefined))
    throw noKnownPixel(header, plan.layers.indexOf(undefined), 0, settings, hasMask);
  const append = await begin();
  const layers = await fillPlane(job, plan, (before, data, band) => {
    const middle = (header.height >> 1) - band.firstRow;
    if (middle >= band.ownStart && middle < band.ownEnd) {
      const [from, to] = [before.data, data].map((own) => ({
        ...before,
        height: band.ownEnd - band.ownStart,
        data: ownRows(own, band),
      }));
      onMiddle?.(middleOf(from, blockSize), middleOf(to, blockSize));
    }
    return append(ownRows(data, band));
  });
  const filled = layers.reduce((sum, layer) => sum + (layer?.filled ?? 0), 0);
  return outcomeOf(layers, filled, header, { settings, hasMask }, run);
}
