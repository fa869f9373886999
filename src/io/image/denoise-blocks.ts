// From an open image file to a tiled BigTIFF, without holding either.
import { FusefitError } from '../../core/errors.js';
import { solve } from '../../core/run.js';
import { type BlockJob, denoiseBlocks } from '../../denoise/image/blocks/index.js';
import {
  checkBlockLimits,
  checkBlockSize,
  type RowSource,
} from '../../denoise/image/blocks/plan.js';
import type { ImageOutcome } from '../../denoise/image/conclude.js';
import { litPixels, readMask } from '../../denoise/image/mask.js';
import { readMethod } from '../../denoise/image/methods/index.js';
import { checkSameSize } from '../../denoise/image/per-pixel.js';
import { readSettings } from '../../denoise/image/settings.js';
import { pixelCount } from '../../denoise/image/check-image.js';
import type { AnyImageOptions, ImageHeader } from '../../denoise/image/types.js';
import { fillAtomically } from '../files.js';
import { lossWarnings, withoutMetadata } from './losses.js';
import { checkPixels, readWhole } from './read.js';
import { SAMPLE_ARRAYS } from './samples.js';
import type { ImageSource } from './source.js';
import { TiledWriter } from './tiff/write.js';
import { describedAs } from './xmp.js';

export interface OpenFile {
  path: string;
  source: ImageSource;
}

/** One file to denoise. `solving` has no mask where that is a file. */
export interface FileJob {
  input: OpenFile;
  maskFile?: OpenFile;
  output: string;
  solving: AnyImageOptions;
}

/** A format that cannot be read in parts is read whole. */
async function rowsOf({ path, source }: OpenFile): Promise<RowSource> {
  const sampleBytes = SAMPLE_ARRAYS[source.depth].BYTES_PER_ELEMENT;
  const { header, readRows } = source;
  if (readRows) {
    const checked: RowSource['readRows'] = async (first, height) =>
      checkPixels(path, { ...header, height, data: await readRows(first, height) }, first).data;
    return { header, sampleBytes, readRows: checked };
  }
  const { data, ...whole } = await readWhole(path, source);
  const length = whole.width * whole.channels;
  return {
    header: whole,
    sampleBytes,
    readRows: async (first, count) => data.subarray(first * length, (first + count) * length),
  };
}

async function maskRows(
  { maskFile, solving }: FileJob,
  image: ImageHeader,
): Promise<RowSource['readMask']> {
  if (maskFile) {
    const { header, readRows } = await rowsOf(maskFile);
    checkSameSize('mask', header, image);
    return async (first, height) =>
      litPixels({ ...header, height, data: await readRows(first, height) });
  }
  const mask = await readMask(solving.mask, image);
  return (
    mask &&
    (async (first, count) => mask.subarray(first * image.width, (first + count) * image.width))
  );
}

export async function denoiseInBlocks(
  job: FileJob,
  options: { blockSize?: number; stripMetadata?: boolean; onMiddle?: BlockJob['onMiddle'] },
): Promise<{ header: ImageHeader; outcome: ImageOutcome }> {
  const { input, output, solving } = job;
  const rows = await rowsOf(input);
  checkBlockLimits(input.path, rows);
  const { header } = rows;
  const [settings, method] = [readSettings(solving, header), readMethod(solving)];
  if (typeof solving.noise === 'object' || ['poisson', 'speckle'].includes(settings.noiseModel)) {
    throw new FusefitError(
      'INVALID_OPTION',
      `${input.path} goes block by block, which takes neither a noise for each pixel nor noiseModel poisson or speckle. Denoise it in parts that fit in memory, without tiled.`,
    );
  }
  const source = { ...rows, readMask: await maskRows(job, header) };
  const written = describedAs(options.stripMetadata ? withoutMetadata(header) : header, 'TIFF');

  // Outside the solve, which may be run again on another backend, and must then start the file afresh.
  let writer: TiledWriter | undefined;
  const outcome = await fillAtomically(output, (file) =>
    solve(
      solving,
      async (run) => {
        const begin: BlockJob['begin'] = async () => {
          if (writer) await file.truncate();
          const fresh = (writer = new TiledWriter(file, written, input.source.depth, run.warnings));
          return (band) => fresh.append(band);
        };
        const blockSize = checkBlockSize(options.blockSize);
        const result = await denoiseBlocks(
          { source, method, settings, blockSize, begin, onMiddle: options.onMiddle },
          run,
        );
        await writer?.finish();
        await run.checkpoint();
        return result;
      },
      pixelCount(header),
    ),
  );
  const warnings = [...outcome.warnings, ...lossWarnings(written, 'TIFF')];
  return { header, outcome: { ...outcome, warnings } };
}
