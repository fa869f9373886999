// Directories of fields, byte for byte, which carry metadata from one TIFF or EXIF block to
// another. TIFF libraries would lose the fields' types, and half of each list of fractions.
import type { TiffField } from '../../../denoise/image/metadata.js';
import type { ByteSource } from '../../files.js';
import { bytesOf, swapBytes, viewAs } from '../samples.js';
import { TAG } from './tags.js';

export const TYPE = {
  byte: 1,
  text: 2,
  short: 3,
  long: 4,
  fraction: 5,
  opaque: 7,
  float: 11,
  double: 12,
  long8: 16,
  pointer8: 18,
};

/** Bytes in a value, by type. */
const SIZES = [0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4, 0, 0, 8, 8, 8];
const FRACTIONS = [5, 10];
const POINTERS: number[] = [TAG.exif, TAG.gps, TAG.interoperability];
const DEEPEST = 2;
const LARGEST_LONG = 2 ** 32 - 1;

export interface Encoding {
  littleEndian: boolean;
  bigTiff: boolean;
}

export interface StoredField extends TiffField {
  /** Where its values are in the source. */
  position: number;
  fields?: StoredField[];
}

const wordOf = (bigTiff: boolean): { word: number; counter: number; entry: number } =>
  bigTiff ? { word: 8, counter: 8, entry: 20 } : { word: 4, counter: 2, entry: 12 };

export function readInteger(
  bytes: Uint8Array,
  littleEndian = true,
  start = 0,
  size = bytes.length,
): number {
  let value = 0;
  for (let at = 0; at < size; at++)
    value = 256 * value + bytes[start + (littleEndian ? size - 1 - at : at)];
  return value;
}

export interface Directory {
  /** The fields, without those of an unknown type. */
  fields: StoredField[];
  /** The tags whose values are not in the source, and which `fields` lacks too. */
  cut: number[];
  /** Where the next directory is: 0 after the last, and undefined if the source ends first. */
  next?: number;
}

export function readDirectory(
  source: ByteSource,
  start: number,
  encoding: Encoding,
  nesting = 0,
): Directory {
  const { littleEndian, bigTiff } = encoding;
  const { word, counter, entry } = wordOf(bigTiff);
  const count = readInteger(source.read(start, counter), littleEndian);
  const end = Math.min(count, 2 ** 16) * entry;
  const table = source.read(start + counter, end + word);
  const integer = (at: number, size: number): number => readInteger(table, littleEndian, at, size);
  const [fields, cut]: [StoredField[], number[]] = [[], []];
  for (let at = 0; at + entry <= Math.min(end, table.length); at += entry) {
    const [tag, type] = [integer(at, 2), integer(at + 2, 2)];
    const length = integer(at + 4, word) * SIZES[type];
    if (!(length > 0)) continue;
    const value = at + 4 + word;
    const position = length > word ? integer(value, word) : start + counter + value;
    if (position + length > source.size) {
      cut.push(tag);
      continue;
    }
    const bytes =
      length > word ? source.read(position, length) : table.subarray(value, value + length);
    if (!littleEndian) swapBytes(bytes, FRACTIONS.includes(type) ? 4 : SIZES[type]);
    const field = { tag, type, bytes: new Uint8Array(bytes), position };
    if (!POINTERS.includes(tag)) fields.push(field);
    else if (nesting < DEEPEST && length <= 8) {
      const nested = readDirectory(source, readInteger(bytes), encoding, nesting + 1).fields;
      if (nested.length > 0) fields.push({ ...field, fields: nested });
    }
  }
  return { fields, cut, next: table.length < end + word ? undefined : integer(end, word) };
}

function putInteger(bytes: Uint8Array, start: number, size: number, value: number): void {
  for (let at = start; at < start + size; at++, value = Math.floor(value / 256))
    bytes[at] = value % 256;
}

function integerBytes(values: ArrayLike<number>, size: number): Uint8Array {
  const bytes = new Uint8Array(values.length * size);
  for (let at = 0; at < values.length; at++) putInteger(bytes, at * size, size, values[at]);
  return bytes;
}

export function integers(tag: number, type: number, values: ArrayLike<number>): TiffField {
  return { tag, type, bytes: integerBytes(values, SIZES[type]) };
}

export const shorts = (tag: number, ...values: number[]): TiffField =>
  integers(tag, TYPE.short, values);
export const long = (tag: number, value: number): TiffField => integers(tag, TYPE.long, [value]);
export const text = (tag: number, value: string): TiffField => ({
  tag,
  type: TYPE.text,
  bytes: Buffer.from(`${value}\0`),
});

/** By continued fractions, so a value that was read from a fraction is written exactly. */
export function fraction(tag: number, value: number): TiffField {
  let [best, before] = [
    [1, 0],
    [0, 1],
  ];
  for (let rest = value; best[0] / best[1] !== value; rest = 1 / (rest % 1)) {
    const next = best.map((term, index) => Math.floor(rest) * term + before[index]);
    if (!next.every((term) => term <= LARGEST_LONG)) break;
    [best, before] = [next, best];
  }
  return { tag, type: TYPE.fraction, bytes: integerBytes(best, 4) };
}

export const fieldOf = <Field extends TiffField>(fields: Field[], tag: number): Field | undefined =>
  fields.find((field) => field.tag === tag);

export function textOf({ bytes }: TiffField): string {
  return bytesOf(bytes).toString().replace(/\0+$/, '');
}

function valueAt({ type, bytes }: TiffField, index: number): number {
  if (type === TYPE.float) return viewAs(Float32Array, bytes)[index];
  if (type === TYPE.double) return viewAs(Float64Array, bytes)[index];
  const start = index * SIZES[type];
  if (!FRACTIONS.includes(type)) return readInteger(bytes, true, start, SIZES[type]);
  return readInteger(bytes, true, start, 4) / readInteger(bytes, true, start + 4, 4);
}

/** The first value of a field of unsigned integers, fractions or floats. */
export function numberOf(fields: TiffField[], tag: number): number | undefined {
  const field = fieldOf(fields, tag);
  return field && valueAt(field, 0);
}

/** All the values of such a field: none, if it is absent. */
export function numbersOf(fields: TiffField[], tag: number): number[] {
  const field = fieldOf(fields, tag);
  const values: number[] = [];
  for (let at = 0; field && at < countOf(field); at++) values.push(valueAt(field, at));
  return values;
}

export function countOf({ type, bytes }: TiffField): number {
  return bytes.length / SIZES[type];
}

/** A little-endian directory that is to stand at `start`, with its values and nested directories after it. */
export function encodeDirectory(
  fields: TiffField[],
  start: number,
  bigTiff: boolean,
  { isLast = true } = {},
): Buffer {
  const { word, counter, entry } = wordOf(bigTiff);
  const table = Buffer.alloc(counter + entry * fields.length + word);
  putInteger(table, 0, counter, fields.length);
  const parts: Uint8Array[] = [table];
  let end = start + table.length;
  const append = (bytes: Uint8Array): Uint8Array => {
    const offset = integerBytes([end], word);
    // Every offset must be even.
    parts.push(bytes, Buffer.alloc(bytes.length % 2));
    end += bytes.length + (bytes.length % 2);
    return offset;
  };
  for (const [index, field] of fields.toSorted((one, other) => one.tag - other.tag).entries()) {
    const { tag, type, bytes } = field.fields
      ? {
          tag: field.tag,
          type: bigTiff ? TYPE.pointer8 : TYPE.long,
          bytes: append(encodeDirectory(field.fields, end, bigTiff)),
        }
      : field;
    const at = counter + entry * index;
    putInteger(table, at, 2, tag);
    putInteger(table, at + 2, 2, type);
    putInteger(table, at + 4, word, bytes.length / SIZES[type]);
    table.set(bytes.length > word ? append(bytes) : bytes, at + 4 + word);
  }
  if (!isLast) putInteger(table, table.length - word, word, end);
  return Buffer.concat(parts);
}

export function encodeHeader(firstDirectory: number, bigTiff: boolean): Buffer {
  const signature = Buffer.from(bigTiff ? 'II+\0\x08\0\0\0' : 'II*\0', 'latin1');
  return Buffer.concat([signature, integerBytes([firstDirectory], signature.length)]);
}
