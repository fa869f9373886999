/** The number of pixels in a unit of length. */
export interface Resolution {
  /** Along a row. */
  x: number;
  /** Down a column. */
  y: number;
  /** With `none`, the file's description may name the unit, as ImageJ's does. */
  unit: 'inch' | 'cm' | 'none';
}

/** One entry of a TIFF or EXIF directory. */
export interface TiffField {
  /** The tag's number, such as 270 for the description. */
  tag: number;
  /** TIFF's code for the type of its values, such as 2 for text. */
  type: number;
  /** Its values, little-endian. */
  bytes: Uint8Array;
  /** The directory that it points to, in place of values. */
  fields?: TiffField[];
}

/** One page of a TIFF. */
export interface TiffPageRecord {
  /** The plane of the image that this page holds. */
  plane: number;
  /** The first channel of the image that this page holds. */
  channel: number;
  /** Descriptions, geo tags, and whatever else does not say how the pixels are stored. */
  fields: TiffField[];
}

/** How a TIFF was laid out, so that it can be written in the same way. */
export interface TiffRecord {
  /** The size and element type of the image that this describes. */
  shape: string;
  /** Whether the pages were marked as colour. */
  isRgb: boolean;
  /** The number of samples that a pixel has in each page. */
  samples: number;
  /** Whether those samples were stored in separate planes, and not interleaved. */
  planar: boolean;
  /** The pages, in the order of the file. */
  pages: TiffPageRecord[];
}

/** A chunk of a PNG, such as `gAMA`, or a segment of a JPEG, `COM` or `APP13`. */
export interface MetadataChunk {
  /** Its name, such as `gAMA`. */
  type: string;
  /** Its content. */
  bytes: Uint8Array;
}

/** The headers of a FITS image. */
export interface FitsRecord {
  /** NAXIS1, NAXIS2 and so on. */
  shape: number[];
  /** The image's header, without the cards on how it was stored or on its old values. */
  cards: string[];
  /** The primary header, where the image is an extension. */
  primary?: string[];
  /** Whole extensions to which the WCS may refer. */
  distortions: Uint8Array[];
}

/** The header of a NIfTI file. */
export interface NiftiRecord {
  /** Whether the file was NIfTI-1 or NIfTI-2. */
  version: 1 | 2;
  /** Each field by its name in the standard, as a list of numbers. */
  header: Partial<Record<string, number[]>>;
  /** The header's extensions, each with its `ecode` and its content. */
  extensions: { code: number; bytes: Uint8Array }[];
}

/** What `readImage` found beside the pixels, and `writeImage` stores again. */
export interface ImageMetadata {
  /** The number of pixels in an inch or a centimetre. */
  resolution?: Resolution;
  /** In EXIF's own TIFF structure, with the orientation reset. */
  exif?: Uint8Array;
  /** The XMP packet. */
  xmp?: string;
  /** The greatest value of samples that had fewer bits than their array, such as 4095. */
  white?: number;
  /** 0 is shown as white. */
  minIsWhite?: boolean;
  /** The colours in which intensities are shown: all reds, all greens, then all blues, in 16 bits. */
  colorMap?: Uint16Array;
  /** Colour tags and text. An AVIF's colour space is here as PNG's `cICP`. */
  chunks?: MetadataChunk[];
  /** What the file had and the image has not, such as a gain map. `writeImage` warns of each. */
  omitted?: string[];
  /** The layout and tags of a TIFF. */
  tiff?: TiffRecord;
  /** The headers of a FITS image. */
  fits?: FitsRecord;
  /** The header of a NIfTI file. */
  nifti?: NiftiRecord;
  /** The shape of a .npy array, where it is not the usual one for the image. */
  arrayShape?: number[];
}
