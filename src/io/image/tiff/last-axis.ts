// tifffile stores an array of shape (height, width, 2) as a page for each row, two pixels wide.
import { pixelCount } from '../../../denoise/image/check-image.js';
import type { ImageHeader } from '../../../denoise/image/types.js';
import { MOST_COLOURS } from '../npy.js';
import { definedOnly, type ImageSource } from '../source.js';
import { fieldOf, textOf } from './fields.js';
import type { Page } from './pages.js';
import { parseShaped } from './shaped.js';
import { TAG } from './tags.js';

/** The same samples with such a last axis as bands; or the source itself, for any other file. */
export function withBandsLast(path: string, source: ImageSource, first: Page): ImageSource {
  const { width, height, channels, nodata, metadata } = source.header;
  const description = fieldOf(first.fields, TAG.description);
  const { shape = [], axes } = (description && parseShaped(textOf(description))) ?? {};
  const [rows, depth] = [shape.at(-3) ?? 0, shape.length === 4 ? shape[0] : 1];
  const isSliced =
    axes === undefined &&
    channels === 1 &&
    width > 1 &&
    width <= MOST_COLOURS &&
    height > MOST_COLOURS &&
    shape.at(-1) === width &&
    rows > MOST_COLOURS &&
    depth * rows * height * width === pixelCount(source.header);
  if (!isSliced) return source;

  const header = definedOnly({
    width: height,
    height: rows,
    channels: width,
    bands: true,
    ...(depth > 1 && { depth, axis: 'page' }),
    nodata,
    metadata: definedOnly({ ...metadata, colorMap: undefined, tiff: undefined }),
  }) as ImageHeader;
  const note = `${path} holds an array of shape (${shape.join(', ')}), whose last axis was taken for ${width} bands.`;
  return {
    header,
    depth: source.depth,
    warnings: [...source.warnings, note],
    read: async () => ({ data: (await source.read()).data, ...header }),
  };
}
