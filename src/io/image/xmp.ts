// Edits that keep XMP true of the file that it goes into.
import type { ImageHeader } from '../../denoise/image/types.js';

/** Properties that describe data elsewhere in the old file, and what that data is called. */
const ATTACHMENTS: [property: string, name?: string][] = [
  ['(?:hdrgm|HDRGainMap):\\w+', 'HDR gain map'],
  ['G?Camera:(?:MotionPhoto|MicroVideo)\\w*', 'video'],
  ['xmpNote:HasExtendedXMP', 'extended XMP'],
  ['G?Container:Directory'],
];

/** Matches the properties of this name, as attributes or as elements. */
const propertiesNamed = (name: string): RegExp =>
  new RegExp(
    `\\s${name}\\s*=\\s*(?:"[^"]*"|'[^']*')|<(${name})(?=[\\s/>])[^>]*?(?:/>|>[^]*?</\\1>)`,
    'g',
  );

/**
 * Removes the properties that announce attachments, which stay behind in the old file, and lists
 * their names.
 */
export function detachXmp(xmp: string): { xmp: string; omitted: string[] } {
  const omitted: string[] = [];
  for (const [property, name] of ATTACHMENTS) {
    const rest = xmp.replace(propertiesNamed(property), '');
    if (name && rest !== xmp) omitted.push(name);
    xmp = rest;
  }
  return { xmp, omitted };
}

/** For pixels that were converted to sRGB. */
export const withoutColourSpace = (xmp: string): string =>
  xmp.replace(propertiesNamed('photoshop:(?:ColorMode|ICCProfile)'), '');

/** The image as a file of this format is to describe it. */
export function describedAs<Header extends ImageHeader>(image: Header, format: string): Header {
  const { metadata } = image;
  if (!metadata?.xmp) return image;
  const type = `image/${format.toLowerCase()}`;
  const xmp = metadata.xmp.replace(/(dc:format(?:=["']|>))image\/[\w.+-]+/g, `$1${type}`);
  return { ...image, metadata: { ...metadata, xmp } };
}

const SIDES = [
  ['tiff:ImageWidth', 'tiff:ImageLength'],
  ['tiff:XResolution', 'tiff:YResolution'],
  ['exif:PixelXDimension', 'exif:PixelYDimension'],
];

/** For pixels that were turned upright, which may have exchanged their rows and columns. */
export function uprightXmp(xmp: string, isTransposed: boolean): string {
  const upright = xmp.replace(/(tiff:Orientation(?:=["']|>))[2-8]/g, (_, start) => `${start}1`);
  if (!isTransposed) return upright;
  return SIDES.reduce(
    (text, [across, down]) =>
      text.replace(new RegExp(`${across}|${down}`, 'g'), (name) =>
        name === across ? down : across,
      ),
    upright,
  );
}
