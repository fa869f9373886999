// An uncompressed TIFF of one strip. sharp's raw input takes no colour profile and clips all but
// 8-bit samples to whole numbers of 16 bits, so pixels reach it, or the disk, in this wrapper.
import { isFloat } from '../../denoise/image/check-image.js';
import type { Image } from '../../denoise/image/types.js';
import { hasAlpha } from './samples.js';

const SHORT = 3;
const LONG = 4;
const BYTES = 7;
const HEADER_SIZE = 8;
const ENTRY_SIZE = 12;

type Field = [tag: number, type: number, values: Uint8Array | Uint16Array | Uint32Array];

const shorts = (tag: number, ...values: number[]): Field => [tag, SHORT, Uint16Array.from(values)];
const long = (tag: number, value: number): Field => [tag, LONG, Uint32Array.of(value)];

function bytesOf({ buffer, byteOffset, byteLength }: ArrayBufferView): Buffer {
  return Buffer.from(buffer, byteOffset, byteLength);
}

function describe(image: Image): Field[] {
  const { data, width, height, channels, profile } = image;
  const perChannel = (value: number): number[] => new Array<number>(channels).fill(value);
  const isSigned = data[Symbol.toStringTag].startsWith('Int');
  const fields = [
    long(256, width),
    long(257, height),
    shorts(258, ...perChannel(8 * data.BYTES_PER_ELEMENT)),
    shorts(259, 1), // No compression
    shorts(262, channels < 3 ? 1 : 2), // Grey or RGB
    long(273, HEADER_SIZE), // Where the strip starts
    shorts(277, channels),
    long(278, height), // Rows in the strip
    long(279, data.byteLength),
  ];
  if (hasAlpha(image)) fields.push(shorts(338, 2)); // Alpha that is not premultiplied
  fields.push(shorts(339, ...perChannel(isFloat(image) ? 3 : isSigned ? 2 : 1)));
  if (profile) fields.push([34675, BYTES, profile]);
  return fields;
}

/** The header, the pixels, the directory of fields, then the values too long for the directory. */
export function encodeTiff(image: Image): Buffer {
  const fields = describe(image);
  // Every offset must be even.
  const padding = Buffer.alloc(image.data.byteLength % 2);
  const directoryStart = HEADER_SIZE + image.data.byteLength + padding.length;
  const header = Buffer.from('II*\0\0\0\0\0', 'latin1');
  header.writeUInt32LE(directoryStart, 4);

  const directory = Buffer.alloc(2 + ENTRY_SIZE * fields.length + 4);
  directory.writeUInt16LE(fields.length);
  const longValues: Buffer[] = [];
  let end = directoryStart + directory.length;
  fields.forEach(([tag, type, values], index) => {
    const entry = directory.subarray(2 + ENTRY_SIZE * index);
    entry.writeUInt16LE(tag, 0);
    entry.writeUInt16LE(type, 2);
    entry.writeUInt32LE(values.length, 4);
    if (values.byteLength <= 4) return entry.set(bytesOf(values), 8);
    entry.writeUInt32LE(end, 8);
    longValues.push(bytesOf(values));
    end += values.byteLength;
  });
  return Buffer.concat([header, bytesOf(image.data), padding, directory, ...longValues]);
}
