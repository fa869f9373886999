export const TAG = {
  kind: 254,
  oldKind: 255,
  width: 256,
  height: 257,
  bits: 258,
  compression: 259,
  photometric: 262,
  fillOrder: 266,
  description: 270,
  stripOffsets: 273,
  orientation: 274,
  samples: 277,
  stripRows: 278,
  stripBytes: 279,
  greatestValue: 281,
  xResolution: 282,
  yResolution: 283,
  planar: 284,
  resolutionUnit: 296,
  software: 305,
  predictor: 317,
  colorMap: 320,
  tileWidth: 322,
  tileHeight: 323,
  tileOffsets: 324,
  tileBytes: 325,
  subdirectories: 330,
  extraSamples: 338,
  sampleFormat: 339,
  xmp: 700,
  imageDepth: 32997,
  metamorphPlanes: 33629,
  iptc: 33723,
  photoshop: 34377,
  exif: 34665,
  profile: 34675,
  gps: 34853,
  exifWidth: 40962,
  exifHeight: 40963,
  interoperability: 40965,
  gdal: 42112,
  nodata: 42113,
  lercParameters: 50674,
  imageJCounts: 50838,
  imageJ: 50839,
} as const;

export const PHOTOMETRIC = {
  minIsWhite: 0,
  minIsBlack: 1,
  rgb: 2,
  palette: 3,
  mask: 4,
  cmyk: 5,
  yCbCr: 6,
};
export const SAMPLE_FORMAT = { unsigned: 1, signed: 2, float: 3 };
export const EXTRA_SAMPLE = { measured: 0, premultiplied: 1, alpha: 2 };
export const COMPRESSION = { none: 1, deflate: 8, lerc: 34887, zstd: 50000 };

/** Scale, tie points, transformation, keys with their numbers and text, GDAL's metadata, and a sensor model. */
export const GEO_TAGS = [33550, 33922, 34264, 34735, 34736, 34737, TAG.gdal, 50844];
/** A transfer curve, a white point and primaries. */
export const COLOUR_TAGS = [301, 318, 319];
/** Make, model, date, artist, copyright, and the two directories: what EXIF and a TIFF page share. */
export const EXIF_TAGS = [271, 272, 306, 315, 33432, TAG.exif, TAG.gps];
/** What libtiff needs to decompress a picture: fax options, inks, JPEG tables and YCbCr's constants. */
export const CODEC_TAGS = [TAG.fillOrder, 292, 293, TAG.predictor, 332, 347, 529, 530, 531, 532];

const range = (first: number, last: number): number[] =>
  Array.from({ length: last - first + 1 }, (_, index) => first + index);

/** The tags that say how one file stores its pixels, and so mean nothing in another. */
export const STORAGE_TAGS = [
  ...range(TAG.kind, TAG.fillOrder),
  TAG.stripOffsets,
  ...range(TAG.samples, TAG.greatestValue),
  TAG.planar,
  ...range(288, 293),
  ...range(TAG.colorMap, 347),
  ...range(512, 532),
  ...range(32995, 32998),
  TAG.predictor,
  TAG.lercParameters,
];
