// A TIFF's metadata, sorted into what other formats can hold too and what only a TIFF can.
import type { ImageMetadata, TiffField } from '../../../denoise/image/metadata.js';
import type { ImageHeader } from '../../../denoise/image/types.js';
import { encodeExif, RESOLUTION_TAGS, resolutionOf } from '../exif.js';
import { parseNodata } from '../nodata.js';
import type { SampleDepth } from '../samples.js';
import { withoutColourSpace } from '../xmp.js';
import { fieldOf, text, textOf } from './fields.js';
import { swapImageJData } from './imagej.js';
import { isOme, relocateOme } from './ome.js';
import type { Page } from './pages.js';
import { describesPages, type Series } from './series.js';
import { isUseless } from './shaped.js';
import { COLOUR_TAGS, EXIF_TAGS, PHOTOMETRIC, STORAGE_TAGS, TAG } from './tags.js';

const FIRST_PRIVATE_TAG = 32768;
/** Bytes and long integers. A private field of these types may hold offsets into its file. */
const OPAQUE_TYPES = [1, 4, 7, 13, 16, 18];
const SELF_CONTAINED: number[] = [
  TAG.iptc,
  TAG.photoshop,
  TAG.exif,
  TAG.gps,
  TAG.imageJCounts,
  TAG.imageJ,
];
/** MetaMorph's tags cannot be copied, since their lists are longer than their counts say. */
const METAMORPH = [33628, 33629, 33630, 33631];
/** These are members of the image, and are written on every page. */
const SHARED_TAGS: number[] = [...RESOLUTION_TAGS, TAG.profile, TAG.nodata];
const FLOAT32_MAXIMUM = 3.4028234663852886e38;

/** A suffix on `TiffRecord.shape`, which marks that the pages need a new description. */
export const UNDESCRIBED = '; undescribed';

/**
 * A signature of what must stay the same for a record of pages to remain valid. It begins with the
 * size of a plane.
 */
export function shapeOf(header: ImageHeader, depth: SampleDepth): string {
  const {
    width,
    height,
    channels,
    depth: planes = 1,
    volumes = 1,
    bands = false,
    alphaBand,
  } = header;
  return `${width}×${height}; ${[planes, volumes, channels, bands, alphaBand, depth].join()}`;
}

export function nodataOf({ fields }: Page): number | undefined {
  const field = fieldOf(fields, TAG.nodata);
  // Some programs write it with their locale's decimal comma.
  const value = field && parseNodata(textOf(field).replace(',', '.'));
  if (value === undefined) return undefined;
  // The least float32 is often written with too few digits.
  const isExtreme = Math.abs(Math.abs(value) / FLOAT32_MAXIMUM - 1) < 1e-5;
  return isExtreme ? Math.sign(value) * FLOAT32_MAXIMUM : value;
}

function isMovable({ tag, type }: TiffField): boolean {
  const isOpaque = tag >= FIRST_PRIVATE_TAG && OPAQUE_TYPES.includes(type);
  return SELF_CONTAINED.includes(tag) || !(isOpaque || METAMORPH.includes(tag));
}

function saysNothing(field: TiffField, page: Page): boolean {
  if (field.tag === TAG.software) return textOf(field) === 'tifffile.py';
  return field.tag === TAG.description && (textOf(field) === '' || isUseless(textOf(field), page));
}

export const becomesSrgb = ({ photometric }: Page): boolean =>
  photometric === PHOTOMETRIC.cmyk || photometric > PHOTOMETRIC.yCbCr;

/** GDAL's notes, less those on the old pixels' statistics and compression, which it would go on trusting. */
function withoutStatistics(field: TiffField): TiffField {
  const stale = /\s*<Item [^>]*(?:name="STATISTICS_|domain="IMAGE_STRUCTURE")[^>]*>[^<]*<\/Item>/g;
  const notes = textOf(field);
  const rest = notes.replace(stale, '');
  return rest === notes ? detached(field) : text(field.tag, rest);
}

const detached = ({ tag, type, bytes, fields }: TiffField): TiffField => ({
  tag,
  type,
  bytes,
  ...(fields && { fields: fields.map(detached) }),
});

/** The fields of each page that are to be written again, and the tags of those that cannot be. */
export function sortFields(
  { pages, spansFiles }: Series,
  keepsDescription: boolean,
): { common: ImageMetadata; fields: TiffField[][]; lost: number[] } {
  const lost = new Set<number>();
  const fields = pages.map((page) => {
    if (!page.littleEndian) swapImageJData(page.fields);
    return page.fields.flatMap((field) => {
      const { tag } = field;
      if (STORAGE_TAGS.includes(tag) || SHARED_TAGS.includes(tag) || saysNothing(field, page))
        return [];
      if (!isMovable(field)) return (lost.add(tag), []);
      if (COLOUR_TAGS.includes(tag) && becomesSrgb(page)) return [];
      if (tag === TAG.gdal) return [withoutStatistics(field)];
      if (!describesPages(field)) return [detached(field)];
      if (!keepsDescription) return [];
      return [
        isOme(textOf(field)) ? text(tag, relocateOme(textOf(field), spansFiles)) : detached(field),
      ];
    });
  });

  const exif = fields[0].filter(({ tag }) => EXIF_TAGS.includes(tag));
  const xmp = fieldOf(fields[0], TAG.xmp);
  fields[0] = fields[0].filter((field) => field !== xmp && !exif.includes(field));
  const common = {
    resolution: resolutionOf(pages[0].fields),
    exif: exif.length > 0 ? encodeExif(exif) : undefined,
    xmp: xmp && (becomesSrgb(pages[0]) ? withoutColourSpace(textOf(xmp)) : textOf(xmp)),
  };
  return { common, fields, lost: [...lost] };
}
