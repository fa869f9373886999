// The header of NIfTI 1 and 2, which have the same fields in other places and widths.
// nifti-reader-js is not used: it writes a file's qform over its sform.
import { bytesEach, rawValues, type StoredType } from '../raw.js';
import { bytesOf, SAMPLE_ARRAYS, type SampleDepth } from '../samples.js';

type Place = [offset: number, type: SampleDepth | 'long'];
export type Version = 1 | 2;

/** For each field: the number of values, then its offset and type in each version. */
const FIELDS = {
  sizeof_hdr: [1, [0, 'int'], [0, 'int']],
  magic: [4, [344, 'uchar'], [4, 'uchar']],
  dim: [8, [40, 'short'], [16, 'long']],
  datatype: [1, [70, 'short'], [12, 'short']],
  bitpix: [1, [72, 'short'], [14, 'short']],
  vox_offset: [1, [108, 'float'], [168, 'long']],
  scl_slope: [1, [112, 'float'], [176, 'double']],
  scl_inter: [1, [116, 'float'], [184, 'double']],
  pixdim: [8, [76, 'float'], [104, 'double']],
  xyzt_units: [1, [123, 'uchar'], [500, 'int']],
  qform_code: [1, [252, 'short'], [344, 'int']],
  sform_code: [1, [254, 'short'], [348, 'int']],
  quatern: [3, [256, 'float'], [352, 'double']],
  qoffset: [3, [268, 'float'], [376, 'double']],
  srow: [12, [280, 'float'], [400, 'double']],
  dim_info: [1, [39, 'uchar'], [524, 'uchar']],
  slice_start: [1, [74, 'short'], [224, 'long']],
  slice_end: [1, [120, 'short'], [232, 'long']],
  slice_code: [1, [122, 'uchar'], [496, 'int']],
  slice_duration: [1, [132, 'float'], [208, 'double']],
  toffset: [1, [136, 'float'], [216, 'double']],
  cal_max: [1, [124, 'float'], [192, 'double']],
  cal_min: [1, [128, 'float'], [200, 'double']],
  intent_code: [1, [68, 'short'], [504, 'int']],
  intent_p: [3, [56, 'float'], [80, 'double']],
  intent_name: [16, [328, 'uchar'], [508, 'uchar']],
  descrip: [80, [148, 'uchar'], [240, 'uchar']],
  aux_file: [24, [228, 'uchar'], [320, 'uchar']],
} satisfies Record<string, [number, Place, Place]>;

/** Each field as a list of numbers, text too. One that is absent is written as zeros. */
export type NiftiHeader = Partial<Record<keyof typeof FIELDS, number[]>>;

export const HEADER_BYTES = { 1: 348, 2: 540 };
/** The bytes after the header that say whether extensions follow. */
export const FLAG_BYTES = 4;

export const DATATYPES: Record<StoredType, number> = {
  uchar: 2,
  short: 4,
  int: 8,
  float: 16,
  double: 64,
  char: 256,
  ushort: 512,
  uint: 768,
  long: 1024,
  ulong: 1280,
};
/** The datatype codes of 8-bit RGB and RGBA, by number of channels. */
export const COLOUR_DATATYPES: Record<number, number> = { 3: 128, 4: 2304 };

export function decodeHeader(
  path: string,
  bytes: Buffer,
  version: Version,
  isBigEndian: boolean,
): Required<NiftiHeader> {
  const entries = Object.entries(FIELDS).map(([name, field]) => {
    const [offset, type] = field[version];
    const stored = Buffer.from(bytes.subarray(offset, offset + field[0] * bytesEach(type)));
    return [name, [...rawValues(path, stored, type, isBigEndian)]];
  });
  return Object.fromEntries(entries);
}

/** Little-endian. */
export function encodeHeader(header: NiftiHeader, version: Version): Buffer {
  const bytes = Buffer.alloc(HEADER_BYTES[version]);
  // The magic of version 2 goes on with bytes that a transfer as text would change.
  if (version === 2) bytes.write('\r\n\x1a\n', 8, 'latin1');
  for (const [name, field] of Object.entries(FIELDS)) {
    const [offset, type] = field[version];
    const values = header[name as keyof NiftiHeader]?.slice(0, field[0]) ?? [];
    const array =
      type === 'long' ? BigInt64Array.from(values, BigInt) : new SAMPLE_ARRAYS[type](values);
    bytes.set(bytesOf(array), offset);
  }
  return bytes;
}

export const isPlaced = ({ qform_code, sform_code }: NiftiHeader): boolean =>
  Boolean(qform_code?.[0] || sform_code?.[0]);

/** As [z, y, x], if the header gives all three. */
export function spacingOf({ pixdim = [] }: NiftiHeader): number[] | undefined {
  const sizes = [3, 2, 1].map((axis) => Math.abs(pixdim[axis]));
  return sizes.every((size) => size > 0 && size < Infinity) ? sizes : undefined;
}
