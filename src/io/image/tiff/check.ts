// Refuses, from its directory alone, a page that cannot be read or that its file does not hold.
import { FusefitError } from '../../../core/errors.js';
import { invalidFile, MEGABYTE } from '../../files.js';
import { damaged } from '../source.js';
import { decodedDepth, isRaw, READABLE_COMPRESSIONS } from './codecs.js';
import { numberOf } from './fields.js';
import { blockGrid, type Page, rowBytes, rowsInBlock } from './pages.js';
import { COMPRESSION, TAG } from './tags.js';

/** A compressed block must be decoded whole. */
const LARGEST_BLOCK = 1000 * MEGABYTE;
/** The greatest compression ratios of LZW, Deflate and PackBits. */
const GREATEST_RATIOS: Record<number, number> = { 5: 4096, 8: 1032, 32946: 1032, 32773: 64 };

const COMPRESSION_NAMES: Record<number, string> = {
  6: 'old-style JPEG',
  33003: 'JPEG 2000',
  33005: 'JPEG 2000',
  34676: 'LogLuv',
  34712: 'JPEG 2000',
  34925: 'LZMA',
  34933: 'PNG',
  34934: 'JPEG XR',
  50002: 'JPEG XL',
  52546: 'JPEG XL',
};
/** Up to YCbCr, and CIE Lab. */
const PHOTOMETRICS = [0, 1, 2, 3, 4, 5, 6, 8];
const PHOTOMETRIC_NAMES: Record<number, string> = {
  32803: "a camera's raw colour mosaic",
  34892: "a camera's raw values",
};
const FORMAT_NAMES = ['', 'unsigned', 'signed', 'float', '', 'complex', 'complex'];

function unreadable(page: Page): string | undefined {
  const { compression, photometric, bits, formats, predictor } = page;
  if (!PHOTOMETRICS.includes(photometric)) {
    const name = PHOTOMETRIC_NAMES[photometric] ?? `colours of photometric type ${photometric}`;
    return `holds ${name}, which cannot be read. Export it as grey or RGB.`;
  }
  if (!READABLE_COMPRESSIONS.includes(compression) || predictor > 3) {
    const name = predictor > 3 ? `predictor ${predictor}` : COMPRESSION_NAMES[compression];
    return `is compressed with ${name ?? `method ${compression}`}, which cannot be read. Save it with Deflate, LZW or ZSTD.`;
  }
  if (bits.length > 1 || formats.length > 1)
    return 'has channels of different sample types. Save them all with one.';
  if (!decodedDepth(page))
    return `has ${bits[0]}-bit ${FORMAT_NAMES[formats[0]] ?? 'unknown'} samples, which cannot be read. Save it losslessly, with integers or floats of 16 or 32 bits.`;
  if ((numberOf(page.fields, TAG.imageDepth) ?? 1) > 1)
    return 'holds a volume in one page (ImageDepth). Save it with a page for each plane.';
  return undefined;
}

/** A block of no length is one that GDAL left out, as having no data. */
function shortfall(page: Page, fileSize: number): string | undefined {
  const { width, height, samples, blockWidth, blockHeight, offsets, lengths } = page;
  if (
    ![width, height, samples, blockWidth, blockHeight].every(
      (size) => Number.isInteger(size) && size > 0,
    )
  )
    return 'a page has no size';
  const promise = `its header promises ${width} × ${height} pixels`;
  const { across, down, planes } = blockGrid(page);
  const count = across * down * planes;
  if (offsets.length < count)
    return `${promise} in ${count} blocks, but gives the place of ${offsets.length}`;
  const isUnmeasured = isRaw(page) && lengths.length === 0;
  if (!isUnmeasured && !lengths.some((length) => length > 0)) return `${promise}, but it has none`;
  for (let block = 0; block < count; block++) {
    if (lengths[block] === 0 && offsets[block] === 0) continue;
    const decoded = rowBytes(page) * rowsInBlock(page, Math.floor(block / across) % down);
    const length = isUnmeasured ? decoded : lengths[block];
    const ratio = isRaw(page) ? 1 : (GREATEST_RATIOS[page.compression] ?? Infinity);
    if (!(length * ratio >= decoded)) return `${promise}, more than its blocks hold`;
    if (offsets[block] + (isRaw(page) ? decoded : length) > fileSize)
      return `${promise}, more than its ${fileSize.toLocaleString('en')} bytes hold`;
  }
  return undefined;
}

export function checkPage(path: string, page: Page, fileSize: number): void {
  const problem = unreadable(page);
  if (problem) throw invalidFile(path, problem);
  const missing = shortfall(page, fileSize);
  if (missing) throw damaged(path, missing);
  if (page.compression === COMPRESSION.none || rowBytes(page) * page.blockHeight <= LARGEST_BLOCK)
    return;
  throw new FusefitError(
    'TOO_LARGE',
    `${path} is compressed in blocks of over ${LARGEST_BLOCK / MEGABYTE} MB. Save it in tiles, as tiffcp -t does.`,
  );
}
