// From an open image file to a tiled BigTIFF, without holding either.
import { solve } from '../../core/run.js';
import { type BlockJob, denoiseBlocks } from '../../denoise/image/blocks/index.js';
import {
  checkBlockLimits,
  checkBlockSize,
  type RowSource,
} from '../../denoise/image/blocks/plan.js';
import type { ImageOutcome } from '../../denoise/image/conclude.js';
import { litPixels, readMask } from '../../denoise/image/mask.js';
import { checkSameSize } from '../../denoise/image/per-pixel.js';
import { inStage, type Treatment } from '../../denoise/image/treatment.js';
import { pixelCount } from '../../denoise/image/check-image.js';
import type { AnyImageOptions, Image, ImageHeader } from '../../denoise/image/types.js';
import { readNoiseMap } from '../../denoise/image/uneven/noise-map.js';
import { fillAtomically } from '../files.js';
import { type Companions, deviationsOf, type OpenFile } from './companions.js';
import { lossWarnings, withoutMetadata } from './losses.js';
import { checkPixels, readWhole } from './read.js';
import { SAMPLE_ARRAYS } from './samples.js';
import { TiledWriter } from './tiff/write.js';
import { describedAs } from './xmp.js';

/** One file to denoise. `solving` has no mask or noise where that is a file. */
export interface FileJob {
  treatment: Treatment;
  input: OpenFile;
  companions: Companions;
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

type RowReader<Values> = (first: number, count: number) => Promise<Values>;

async function rowsOfFile<Values>(
  name: string,
  file: OpenFile,
  image: ImageHeader,
  valuesOf: (rows: Image) => Values,
): Promise<RowReader<Values>> {
  const { header, readRows } = await rowsOf(file);
  checkSameSize(name, header, image);
  return async (first, height) =>
    valuesOf({ ...header, height, data: await readRows(first, height) });
}

function rowsOfList<Values extends Uint8Array | Float64Array>(
  values: Values | undefined,
  { width }: ImageHeader,
): RowReader<Values> | undefined {
  return (
    values &&
    (async (first, count) => values.subarray(first * width, (first + count) * width) as Values)
  );
}

async function perPixelRows(
  { companions: { mask, noise }, solving }: FileJob,
  image: ImageHeader,
  mayBeEmpty: boolean,
): Promise<Pick<RowSource, 'readMask' | 'readNoise'>> {
  return {
    readMask: mask
      ? await rowsOfFile('mask', mask, image, litPixels)
      : rowsOfList(await readMask(solving.mask, image, mayBeEmpty), image),
    readNoise: noise
      ? await rowsOfFile('noise', noise, image, (rows) => deviationsOf(noise.path, rows).data)
      : rowsOfList(await readNoiseMap(solving.noise, image), image),
  };
}

export async function denoiseInBlocks(
  job: FileJob,
  options: { blockSize?: number; stripMetadata?: boolean; onMiddle?: BlockJob['onMiddle'] },
): Promise<{ header: ImageHeader; outcome: ImageOutcome }> {
  const { treatment, input, output, solving } = job;
  const rows = await rowsOf(input);
  checkBlockLimits(input.path, rows);
  const { header } = rows;
  // An empty list stands for a file of noise, so that options that cannot go with one are refused.
  const given = job.companions.noise ? { ...solving, noise: [] } : solving;
  const plan = await treatment.plan(given, header, true);
  const { settings, warnings: ofPlan = [] } = plan;
  const source = { ...rows, ...(await perPixelRows(job, header, 'inBlocks' in plan)) };
  const written = describedAs(options.stripMetadata ? withoutMetadata(header) : header, 'TIFF');

  // The writer lives outside the solve, which may be rerun on another backend and must then start
  // the file afresh.
  let writer: TiledWriter | undefined;
  const outcome = await fillAtomically(output, (file) =>
    solve(
      inStage(treatment.stage, solving),
      async (run) => {
        const begin: BlockJob['begin'] = async () => {
          if (writer) await file.truncate();
          const fresh = (writer = new TiledWriter(file, written, input.source.depth, run.warnings));
          return (band) => fresh.append(band);
        };
        const blockSize = checkBlockSize(options.blockSize);
        const blocks = { source, settings, blockSize, begin, onMiddle: options.onMiddle };
        const result = await ('inBlocks' in plan
          ? plan.inBlocks(blocks, run)
          : denoiseBlocks({ ...blocks, method: plan.method }, run));
        await writer?.finish();
        await run.checkpoint();
        return result;
      },
      pixelCount(header),
    ),
  );
  const warnings = [...ofPlan, ...outcome.warnings, ...lossWarnings(written, 'TIFF')];
  return { header, outcome: { ...outcome, warnings } };
}
