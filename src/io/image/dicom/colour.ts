// From a DICOM file's luma and chroma, or its indices into tables, to the values that they mean.
import type { DataSet } from 'dicom-parser';
import type { NumericArray } from '../../../core/vector.js';
import { pixelsLike } from '../../../denoise/image/pixel-arrays.js';
import { invalidFile } from '../../files.js';
import { itemOf, TAG } from './data-set.js';

/** Each two pixels are stored as Y₁ Y₂ Cb Cr. */
export function expandChroma(bytes: Buffer): Buffer {
  const full = Buffer.alloc(1.5 * bytes.length);
  for (let pixel = 0; 3 * pixel < full.length; pixel++) {
    const pair = 4 * (pixel >> 1);
    full[3 * pixel] = bytes[pair + (pixel & 1)];
    full[3 * pixel + 1] = bytes[pair + 2];
    full[3 * pixel + 2] = bytes[pair + 3];
  }
  return full;
}

/** From YCbCr as JPEG defines it. */
export function toRgb(values: NumericArray, bits: number): NumericArray {
  const rgb = pixelsLike(values, values.length);
  const middle = 2 ** (bits - 1);
  const clip = (value: number): number => Math.min(Math.max(Math.round(value), 0), 2 * middle - 1);
  for (let at = 0; at < values.length; at += 3) {
    const [luma, blue, red] = [values[at], values[at + 1] - middle, values[at + 2] - middle];
    rgb[at] = clip(luma + 1.402 * red);
    rgb[at + 1] = clip(luma - 0.344136 * blue - 0.714136 * red);
    rgb[at + 2] = clip(luma + 1.772 * blue);
  }
  return rgb;
}

export interface Table {
  /** The stored value that the first entry stands for. */
  first: number;
  bits: number;
  entries: Uint16Array;
}

function readTable(set: DataSet, descriptor: string, data: string, isSigned: boolean): Table {
  const { length, dataOffset } = set.elements[data];
  const count = set.uint16(descriptor) || 2 ** 16;
  if (length < count) throw new Error('a lookup table is too short');
  const entries = new Uint16Array(count).map((_, at) =>
    length < 2 * count ? set.byteArray[dataOffset + at] : (set.uint16(data, at) ?? 0),
  );
  const first = set[isSigned ? 'int16' : 'uint16'](descriptor, 1) ?? 0;
  // Some tables that claim 8 bits have 16.
  const bits = entries.some((entry) => entry > 255) ? 16 : (set.uint16(descriptor, 2) ?? 16);
  return { first, bits, entries };
}

/** The lookup tables: three for a palette, or one that replaces the rescale slope and intercept. */
export function tablesOf(path: string, set: DataSet): Table[] | undefined {
  const isSigned = Boolean(set.uint16(TAG.signed));
  if (set.string(TAG.photometric) === 'PALETTE COLOR') {
    const colours = [TAG.red, TAG.green, TAG.blue];
    if (!colours.every((tag) => set.elements[tag]))
      throw invalidFile(path, 'is DICOM with a segmented palette. Export it as grey or RGB.');
    const tables = colours.map((tag) => readTable(set, TAG.paletteDescriptor, tag, isSigned));
    const bits = Math.max(...tables.map((table) => table.bits));
    return tables.map((table) => ({ ...table, bits }));
  }
  const item = itemOf(set, TAG.modalityTable);
  if (!item?.elements[TAG.tableData]) return undefined;
  return [readTable(item, TAG.tableDescriptor, TAG.tableData, isSigned)];
}

/** A channel for each table. */
export function lookUp(indices: NumericArray, tables: Table[]): Uint16Array {
  const values = new Uint16Array(indices.length * tables.length);
  for (const [channel, { first, entries }] of tables.entries()) {
    for (let at = 0; at < indices.length; at++) {
      const index = Math.min(Math.max(indices[at] - first, 0), entries.length - 1);
      values[at * tables.length + channel] = entries[index];
    }
  }
  return values;
}
