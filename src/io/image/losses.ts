// Metadata that is left out: because a format cannot hold it, or on request.
import type { ImageHeader } from '../../denoise/image/types.js';
import { CHUNK_KINDS, lostChunks } from './chunks.js';
import { isPlaced } from './nifti/header.js';
import { withoutNotes } from './nifti/record.js';
import { textOf } from './tiff/fields.js';
import { isImageJ } from './tiff/imagej.js';
import { isOme } from './tiff/ome.js';
import { UNDESCRIBED } from './tiff/record.js';
import { parseShaped } from './tiff/shaped.js';
import { COLOUR_TAGS, GEO_TAGS, TAG } from './tiff/tags.js';

/** Keeps what is needed to show the pixels: their axes, colours, orientation and nodata value. */
export function withoutMetadata<Header extends ImageHeader>(image: Header): Header {
  const { tiff, nifti, ...rest } = image.metadata ?? {};
  const fields =
    tiff?.pages[0].fields.filter(
      ({ tag }) => tag === TAG.orientation || COLOUR_TAGS.includes(tag),
    ) ?? [];
  const metadata = {
    ...rest,
    resolution: undefined,
    exif: undefined,
    xmp: undefined,
    chunks: rest.chunks?.filter(({ type }) => CHUNK_KINDS[type]?.isColour),
    omitted: undefined,
    fits: undefined,
    nifti: nifti && withoutNotes(nifti),
    tiff: tiff && {
      ...tiff,
      shape: tiff.shape + UNDESCRIBED,
      pages: [{ ...tiff.pages[0], fields }],
    },
  };
  return { ...image, spacing: undefined, metadata };
}

/** What a TIFF holds and other formats do not. `isBare` formats hold nothing but samples. */
function keptByTiff(image: ImageHeader, format: string, isBare: boolean): string[] {
  const { resolution, exif, xmp, colorMap, minIsWhite, tiff } = image.metadata ?? {};
  const fields = tiff?.pages[0].fields ?? [];
  const descriptions = fields.filter(({ tag }) => tag === TAG.description).map(textOf);
  const isText = (description: string): boolean =>
    !isImageJ(description) && !isOme(description) && !parseShaped(description);
  const holdsSpacing = format === 'NIfTI' && image.spacing;
  const present = {
    ...(isBare && {
      resolution: !holdsSpacing && resolution,
      'voxel spacing': !holdsSpacing && image.spacing,
      EXIF: exif,
      XMP: xmp,
      'colour profile': image.profile,
      'tag that 0 is white': minIsWhite,
    }),
    'ImageJ description': descriptions.some(isImageJ),
    'OME description': descriptions.some(isOme),
    description: descriptions.some(isText),
    'geo tags': fields.some(({ tag }) => GEO_TAGS.includes(tag)),
    'colour tags': !image.profile && fields.some(({ tag }) => COLOUR_TAGS.includes(tag)),
    IPTC: fields.some(({ tag }) => tag === TAG.iptc),
    'nodata value': format !== 'FITS' && image.nodata !== undefined,
    'colour table': colorMap,
  };
  return Object.entries(present).flatMap(([name, value]) => (value ? [name] : []));
}

const listOf = (names: string[], type: Intl.ListFormatType): string =>
  new Intl.ListFormat('en-GB', { type }).format(names);

/** A warning of what the input had and no output has, if there is any. */
export function omissionWarnings(names: string[] = []): string[] {
  if (names.length === 0) return [];
  const verb = names.length > 1 ? 'were' : 'was';
  return [
    `The input's ${listOf(names, 'conjunction')} ${verb} not carried over. Keep the original.`,
  ];
}

/** Warnings of all that the image has, or had, and a file of this format will not. */
export function lossWarnings(image: ImageHeader, format: string, isBare = false): string[] {
  const chunks = lostChunks(image, format);
  const keptBy = (home: string): string[] => [
    ...new Set(chunks.filter((kind) => kind.format === home).map(({ name }) => name)),
  ];
  const { fits, nifti } = image.metadata ?? {};
  const hasCards = fits && (fits.cards.length > 0 || fits.primary);
  const homes = {
    '.tiff': format === 'TIFF' ? [] : keptByTiff(image, format, isBare),
    '.png': keptBy('PNG'),
    '.jpg': keptBy('JPEG'),
    '.fits': hasCards && format !== 'FITS' ? ['FITS header'] : [],
    '.nii': nifti && format !== 'NIfTI' ? [isPlaced(nifti.header) ? 'affine' : 'NIfTI header'] : [],
  };
  const losses = Object.entries(homes)
    .filter(([, lost]) => lost.length > 0)
    .map(([ending, lost]) => {
      // Other formats could express some of a chunk's meaning, but we do not write that.
      const lacks =
        ending === '.tiff' ? `${format} cannot hold` : `The ${format} file does not keep`;
      return `${lacks} the image's ${listOf(lost, 'disjunction')}. A ${ending} file keeps ${lost.length > 1 ? 'them' : 'that'}.`;
    });
  return [...losses, ...omissionWarnings(image.metadata?.omitted)];
}
