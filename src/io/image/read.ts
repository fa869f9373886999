import type { Metadata, Sharp } from 'sharp';
import { FusefitError } from '../../core/errors.js';
import type { NumericArray } from '../../core/vector.js';
import { MAXIMUM_PIXELS, nonFinitePixel } from '../../denoise/image/check-image.js';
import type { Image } from '../../denoise/image/types.js';
import { checkPath, type FilePath, invalidFile, MEGABYTE, readBytes } from '../files.js';
import { collapseGrey } from './convert.js';
import { openImage, SAMPLE_ARRAYS, type SampleDepth } from './samples.js';

const MAXIMUM_BYTES = 2000 * MEGABYTE;
const FORMATS = ['png', 'jpeg', 'webp', 'tiff'];
const FORMAT_REMEDY = 'Use a PNG, JPEG, WebP or TIFF file.';
/** libvips's names for grey and RGB, at each depth. */
const PLAIN_SPACES = ['b-w', 'grey16', 'srgb', 'rgb16', 'scrgb'];
const SIGNED_OFFSET = 2 ** 15;
const FLOAT_PROBLEM = 'has 16-bit or 64-bit float samples. Save it with 32-bit ones.';
const SIGNATURE = /^(.PNG|\xff\xd8|RIFF....WEBP|II[*+]|MM.[*+])/s;

function explain(path: string, bytes: Buffer, cause: unknown): Error {
  if (!SIGNATURE.test(bytes.toString('latin1', 0, 12))) {
    return invalidFile(path, `is not an image that can be read. ${FORMAT_REMEDY}`, cause);
  }
  const detail = (cause as Error).message.split('\n')[0];
  if (detail.includes('samples out of range')) return invalidFile(path, FLOAT_PROBLEM, cause);
  return invalidFile(path, `is truncated or damaged (${detail}). Copy or export it again.`, cause);
}

/** libvips reads an animated PNG as its first frame, and says nothing. */
function countPngFrames(bytes: Buffer): number {
  for (let chunk = 8; chunk + 12 <= bytes.length; chunk += 12 + bytes.readUInt32BE(chunk)) {
    const type = bytes.toString('latin1', chunk + 4, chunk + 8);
    if (type === 'acTL') return bytes.readUInt32BE(chunk + 8);
    if (type === 'IDAT') break;
  }
  return 1;
}

function checkHeader(path: string, bytes: Buffer, header: Metadata): void {
  const { format, width, height, channels, depth, space } = header;
  if (!FORMATS.includes(format)) {
    throw invalidFile(path, `is in the ${format.toUpperCase()} format. ${FORMAT_REMEDY}`);
  }
  const pages = format === 'png' ? countPngFrames(bytes) : (header.pages ?? 1);
  if (pages > 1) {
    throw invalidFile(path, `has ${pages} pages or frames. Save each as a file of its own.`);
  }
  if (width * height > MAXIMUM_PIXELS) {
    throw new FusefitError(
      'TOO_LARGE',
      `${path} is ${width} × ${height} pixels, over the limit of ${Math.floor(MAXIMUM_PIXELS / 1e6)} megapixels. Crop it, or scale it down.`,
    );
  }
  if (space === 'grey16' && depth === 'float') throw invalidFile(path, FLOAT_PROBLEM);
  const isGrey = space === 'b-w' || space === 'grey16';
  const hasTooMany = channels > (isGrey ? 2 : space === 'cmyk' ? 5 : 4);
  if (hasTooMany || (space as string) === 'multiband' || !(depth in SAMPLE_ARRAYS)) {
    throw invalidFile(
      path,
      `has ${channels} bands of ${depth} samples, which are neither grey nor colour. Save each band as a file of its own.`,
    );
  }
}

async function rawSamples(pipeline: Sharp, depth: SampleDepth): Promise<NumericArray> {
  const bytes = await pipeline.raw({ depth }).toBuffer();
  const Samples = SAMPLE_ARRAYS[depth];
  const length = bytes.length / Samples.BYTES_PER_ELEMENT;
  return new Samples(bytes.buffer as ArrayBuffer, bytes.byteOffset, length);
}

async function storedSamples(source: Sharp, header: Metadata): Promise<NumericArray> {
  const depth = header.depth as SampleDepth;
  const stored = (): Sharp => source.clone().toColourspace(header.space);
  if (depth === 'short' && header.space.endsWith('16')) {
    // sharp clips 16-bit samples at 0 on the way out, so they travel shifted.
    const data = await rawSamples(stored().linear(1, SIGNED_OFFSET), 'ushort');
    const colours = header.channels - Number(header.hasAlpha);
    return Int16Array.from(data, (value, index) =>
      index % header.channels < colours ? value - SIGNED_OFFSET : value,
    );
  }
  const data = await rawSamples(stored(), depth);
  if (header.space !== 'b-w' || header.channels === 1) return data;
  // sharp's raw output of this colour space has the first band only.
  const alpha = await rawSamples(stored().extractChannel(1), depth);
  const both = new SAMPLE_ARRAYS[depth](2 * data.length);
  for (let pixel = 0; pixel < data.length; pixel++) {
    both[2 * pixel] = data[pixel];
    both[2 * pixel + 1] = alpha[pixel];
  }
  return both;
}

/** As `readImage`, with a note on any conversion. */
export async function decodeImage(path: string): Promise<{ image: Image; warnings: string[] }> {
  const bytes = await readBytes(path, MAXIMUM_BYTES);
  if (bytes.length === 0) throw invalidFile(path, `is empty. ${FORMAT_REMEDY}`);
  const refuse = (cause: unknown): never => {
    throw explain(path, bytes, cause);
  };
  const source = await openImage(bytes);
  const header = await source.metadata().catch(refuse);
  checkHeader(path, bytes, header);

  const isPlain = PLAIN_SPACES.includes(header.space);
  const data = await (
    isPlain
      ? storedSamples(source, header)
      : rawSamples(await openImage(bytes, { toSrgb: true }), 'uchar')
  ).catch(refuse);
  const { width, height } = header.autoOrient;
  const image: Image = { data, width, height, channels: data.length / (width * height) };
  if (isPlain && header.icc) image.profile = new Uint8Array(header.icc);

  const infinite = nonFinitePixel(image, { allowNaN: true });
  if (infinite) throw invalidFile(path, `has a bad pixel: ${infinite.message}`);
  const conversion = `${path} is in ${header.space.toUpperCase()}, and was converted to 8-bit sRGB.`;
  return {
    image: header.isPalette ? collapseGrey(image) : image,
    warnings: isPlain ? [] : [conversion],
  };
}

/**
 * Reads a PNG, JPEG, WebP or TIFF file, turned upright, with its samples as stored and its colour
 * profile beside them. A palette is expanded; CMYK and Lab become 8-bit sRGB.
 */
export async function readImage(path: FilePath): Promise<Image> {
  return (await decodeImage(checkPath('readImage', path))).image;
}
