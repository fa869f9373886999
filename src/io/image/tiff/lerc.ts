// LERC as libtiff stores it. A block has values and masks of the valid ones: a mask stands for NaN
// among floats, and for an alpha of 0 or 255 where the values have a channel too few.
import { inflateSync } from 'node:zlib';
import type { LercData } from 'lerc';
import { pixelsLike } from '../../../denoise/image/pixel-arrays.js';
import { bytesOf } from '../samples.js';
import { numbersOf } from './fields.js';
import type { Page } from './pages.js';
import { SAMPLE_FORMAT, TAG } from './tags.js';
import { loadZstd } from './zstd.js';

type Lerc = typeof import('lerc');
type Band = { values: LercData['pixels'][number]; mask: Uint8Array | null };

/** The second of LERC's parameters: what compresses the block once more. */
const [DEFLATE, ZSTD] = [1, 2];
/** Where a band's header gives its length, from version 4 on. */
const BAND_LENGTH_AT = 34;

/** libtiff makes each channel a band where their NaNs differ. */
function bandsOf(lerc: Lerc, blob: Uint8Array): Band[] {
  const { pixels, mask, bandMasks, validPixelCount } = lerc.decode(blob, {
    returnInterleaved: true,
  });
  const bands = pixels.map((values, at) => ({ values, mask: bandMasks?.[at] ?? mask }));
  if (validPixelCount > 0 || bands.length === 1) return bands;
  // The decoder takes all bands to be empty if the first is.
  return [bands[0], ...bandsOf(lerc, blob.subarray(bytesOf(blob).readUInt32LE(BAND_LENGTH_AT)))];
}

function interleave(page: Page, bands: Band[], pixels: number): Uint8Array {
  const channels = page.planar ? 1 : page.samples;
  const depth = bands[0].values.length / pixels;
  if (bands.length === 1 && depth === channels && !bands[0].mask) return bytesOf(bands[0].values);

  const samples = pixelsLike(bands[0].values, pixels * channels);
  const hasAlpha = depth * bands.length < channels;
  const invalid = page.formats[0] === SAMPLE_FORMAT.float ? NaN : 0;
  for (const [band, { values, mask }] of bands.entries()) {
    for (let pixel = 0; pixel < pixels; pixel++) {
      const isValid = !mask || mask[pixel] !== 0;
      const start = pixel * channels + band * depth;
      for (let at = 0; at < depth; at++)
        samples[start + at] = isValid ? values[pixel * depth + at] : invalid;
      if (hasAlpha) samples[start + depth] = isValid ? 255 : 0;
    }
  }
  return bytesOf(samples);
}

/** Gives what turns one of the page's blocks into the bytes of its samples. */
export async function loadLerc(page: Page): Promise<(block: Uint8Array) => Uint8Array> {
  const lerc = await import('lerc');
  await lerc.load();
  const [, outer] = numbersOf(page.fields, TAG.lercParameters);
  const unwrap = outer === ZSTD ? await loadZstd() : outer === DEFLATE ? inflateSync : undefined;
  const channels = page.planar ? 1 : page.samples;
  return (block) => {
    const blob = unwrap ? unwrap(block) : block;
    const { width, height, depthCount, bandCount } = lerc.getBlobInfo(blob);
    const lacking = channels - depthCount * bandCount;
    const isAsPromised =
      width === page.blockWidth &&
      height <= page.blockHeight &&
      (lacking === 0 || (lacking === 1 && bandCount === 1 && page.bits[0] === 8));
    const bands = isAsPromised ? bandsOf(lerc, blob) : [];
    if (8 * bands[0]?.values.BYTES_PER_ELEMENT !== page.bits[0])
      throw new Error('a LERC block differs from its page in size or type');
    return interleave(page, bands, width * height);
  };
}
