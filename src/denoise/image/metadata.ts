/** Pixels to the unit, across and down. With `none`, a description may name the unit, as ImageJ's does. */
export interface Resolution {
  x: number;
  y: number;
  unit: 'inch' | 'cm' | 'none';
}

/** One entry of a TIFF or EXIF directory. */
export interface TiffField {
  tag: number;
  type: number;
  /** Its values, little-endian. */
  bytes: Uint8Array;
  /** The directory that it points to, in place of values. */
  fields?: TiffField[];
}

export interface TiffPageRecord {
  /** Where its pixels are in the image: their plane, and their first channel. */
  plane: number;
  channel: number;
  /** Descriptions, geo tags, and whatever else does not say how the pixels are stored. */
  fields: TiffField[];
}

/** How a TIFF was laid out, so that it can be written in the same way. */
export interface TiffRecord {
  /** The size and element type of the image that this describes. */
  shape: string;
  isRgb: boolean;
  /** The samples of a pixel in each page, and whether each is a plane of its own. */
  samples: number;
  planar: boolean;
  pages: TiffPageRecord[];
}

/** A chunk of a PNG, such as `gAMA`, or a segment of a JPEG, `COM` or `APP13`. */
export interface MetadataChunk {
  type: string;
  bytes: Uint8Array;
}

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

export interface NiftiRecord {
  version: 1 | 2;
  /** Each field by its name in the standard, as a list of numbers. */
  header: Partial<Record<string, number[]>>;
  extensions: { code: number; bytes: Uint8Array }[];
}

/** What `readImage` found beside the pixels, and `writeImage` stores again. */
export interface ImageMetadata {
  resolution?: Resolution;
  /** In EXIF's own TIFF structure, with the orientation reset. */
  exif?: Uint8Array;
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
  tiff?: TiffRecord;
  fits?: FitsRecord;
  nifti?: NiftiRecord;
  /** The shape of a .npy array, where it is not the usual one for the image. */
  arrayShape?: number[];
}
