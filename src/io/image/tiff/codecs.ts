// From stored blocks to samples. libtiff, inside sharp, decompresses all that it can, since it is
// native. That build lacks ZSTD and LERC.
import type { NumericArray } from '../../../core/vector.js';
import type { TiffField } from '../../../denoise/image/metadata.js';
import { invalidFile } from '../../files.js';
import {
  bytesOf,
  exactFloats,
  type SampleDepth,
  samplesIn,
  swapBytes,
  viewAs,
  WIDE_INTEGERS,
} from '../samples.js';
import { decodeSamples } from '../sharp.js';
import { packTiff } from './container.js';
import { long, numberOf, shorts } from './fields.js';
import { loadLerc } from './lerc.js';
import { type Page, rowBytes } from './pages.js';
import { reverseBits, undoFloatPredictor, undoPredictor, unpackBits } from './packing.js';
import { CODEC_TAGS, COMPRESSION, EXTRA_SAMPLE, PHOTOMETRIC, SAMPLE_FORMAT, TAG } from './tags.js';
import { loadZstd } from './zstd.js';

/** LZW, Deflate under its two numbers, and PackBits. */
const BYTES_BY_LIBTIFF = [5, 8, 32946, 32773];
/** Three kinds of fax, JPEG and WebP. */
const PICTURES = [2, 3, 4, 7, 50001];
export const READABLE_COMPRESSIONS = [
  COMPRESSION.none,
  ...BYTES_BY_LIBTIFF,
  COMPRESSION.lerc,
  COMPRESSION.zstd,
  ...PICTURES,
];

/** Whether libtiff makes finished 8-bit pixels of the page, from all of its planes at once. */
export function isRendered({ compression, photometric }: Page): boolean {
  return PICTURES.includes(compression) || photometric > PHOTOMETRIC.mask;
}

/** Whether any rows of a block can be read without the rest. */
export function isRaw(page: Page): boolean {
  return page.compression === COMPRESSION.none && !isRendered(page);
}

/** Undefined for samples that cannot be read. */
export function decodedDepth(page: Page): SampleDepth | undefined {
  const [[bits], [format]] = [page.bits, page.formats];
  if (isRendered(page))
    return bits <= 8 || page.photometric >= PHOTOMETRIC.cmyk ? 'uchar' : undefined;
  // Programs disagree on the order of the bytes in 24 bits.
  if (format > SAMPLE_FORMAT.float || bits < 1 || bits === 24) return undefined;
  if (bits === 64) return 'double';
  if (format === SAMPLE_FORMAT.float) return bits === 16 || bits === 32 ? 'float' : undefined;
  const depths: SampleDepth[] =
    format === SAMPLE_FORMAT.signed
      ? ['char', 'short', 'int', 'int']
      : ['uchar', 'ushort', 'uint', 'uint'];
  return depths[Math.ceil(bits / 8) - 1];
}

/** Many blocks go as the strips of one tall image, since a call costs more than a small block does. */
function throughLibtiff(
  page: Page,
  blocks: Buffer[],
  rows: number,
  fields: TiffField[],
): Promise<NumericArray> {
  const layout = [
    long(TAG.height, rows),
    long(TAG.stripRows, page.blockHeight),
    shorts(TAG.compression, page.compression),
  ];
  return decodeSamples(Buffer.concat(packTiff([{ fields: [...layout, ...fields], blocks }])));
}

function render(page: Page, blocks: Buffer[], rows: number): Promise<NumericArray> {
  const { photometric, extraSamples = [] } = page;
  const isGrey = photometric !== PHOTOMETRIC.rgb && photometric <= PHOTOMETRIC.mask;
  const copied: number[] = [...CODEC_TAGS, TAG.bits, TAG.samples, TAG.planar, TAG.profile];
  // The wrapper TIFF is little-endian. Its fields stop libtiff from interpreting grey and alpha,
  // which we do ourselves.
  if (page.compression === COMPRESSION.none && !page.littleEndian && page.bits[0] === 16)
    blocks.forEach((block) => block.swap16());
  return throughLibtiff(page, blocks, rows, [
    long(TAG.width, page.blockWidth),
    shorts(TAG.photometric, isGrey ? PHOTOMETRIC.minIsBlack : photometric),
    ...extraSamples
      .slice(0, 1)
      .map(() => shorts(TAG.extraSamples, ...extraSamples.map(() => EXTRA_SAMPLE.alpha))),
    ...page.fields.filter(({ tag }) => copied.includes(tag)),
  ]);
}

async function decompress(page: Page, blocks: Buffer[], rows: number): Promise<Buffer> {
  if (numberOf(page.fields, TAG.fillOrder) === 2) blocks.forEach(reverseBits);
  if (isRaw(page)) return blocks.length === 1 ? blocks[0] : Buffer.concat(blocks);
  if (BYTES_BY_LIBTIFF.includes(page.compression)) {
    const grey = [shorts(TAG.bits, 8), shorts(TAG.photometric, PHOTOMETRIC.minIsBlack)];
    const fields = [long(TAG.width, rowBytes(page)), ...grey];
    return bytesOf(await throughLibtiff(page, blocks, rows, fields));
  }
  const decode = await (page.compression === COMPRESSION.lerc ? loadLerc(page) : loadZstd());
  const all = Buffer.allocUnsafeSlow(rows * rowBytes(page));
  for (const [index, block] of blocks.entries()) {
    const start = index * page.blockHeight * rowBytes(page);
    const length = Math.min(page.blockHeight * rowBytes(page), all.length - start);
    const bytes = decode(block);
    if (bytes.byteLength < length) throw new Error('a block has too few pixels');
    all.set(bytes.subarray(0, length), start);
  }
  return all;
}

async function halvesToFloats(halves: Uint16Array): Promise<Float32Array> {
  const { float16ToFloat32 } = await import('npyjs');
  return new Float32Array(halves.length).map((_, index) => float16ToFloat32(halves[index]));
}

async function toSamples(path: string, page: Page, bytes: Buffer): Promise<NumericArray> {
  const [[bits], [format]] = [page.bits, page.formats];
  const step = page.planar ? 1 : page.samples;
  const row = { length: page.blockWidth * step, step };
  const depth = decodedDepth(page) as SampleDepth;
  // Only a compressor has a predictor.
  const predictor = page.compression === COMPRESSION.none ? 1 : page.predictor;
  if (![8, 16, 32, 64].includes(bits)) return unpackBits(bytes, bits, row, depth, predictor === 2);
  if (predictor === 3) undoFloatPredictor(bytes, bits / 8, row);
  else if (!page.littleEndian) swapBytes(bytes, bits / 8);
  if (predictor === 2) bytes = undoPredictor(bytes, bits / 8, row);

  if (format === SAMPLE_FORMAT.float)
    return bits === 16 ? halvesToFloats(viewAs(Uint16Array, bytes)) : samplesIn(bytes, depth);
  if (bits < 64) return samplesIn(bytes, depth);
  const floats = exactFloats(
    format === SAMPLE_FORMAT.signed ? viewAs(BigInt64Array, bytes) : viewAs(BigUint64Array, bytes),
  );
  if (floats) return floats;
  throw invalidFile(path, WIDE_INTEGERS.problem);
}

/** The samples of blocks that have `rows` in all, one below another. It may overwrite them. */
export async function decodeBlocks(
  path: string,
  page: Page,
  blocks: Buffer[],
  rows: number,
): Promise<NumericArray> {
  if (isRendered(page)) return render(page, blocks, rows);
  return toSamples(path, page, await decompress(page, blocks, rows));
}
