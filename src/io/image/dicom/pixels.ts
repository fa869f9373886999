// The frames of one DICOM file, as grey or RGB values before any rescaling.
import parser, { type DataSet, type Element } from 'dicom-parser';
import type { NumericArray } from '../../../core/vector.js';
import { invalidFile } from '../../files.js';
import { bytesEach, rawValues, transpose } from '../raw.js';
import { bytesOf, SAMPLE_ARRAYS, type SampleDepth, swapBytes } from '../samples.js';
import { damaged } from '../source.js';
import { codecFor, type Decoded } from './codecs.js';
import { expandChroma, lookUp, tablesOf, toRgb } from './colour.js';
import { numberIn, SYNTAX, syntaxOf, TAG } from './data-set.js';

export interface Pixels {
  width: number;
  height: number;
  frames: number;
  /** The channels and depth of the values that `frame` returns. */
  channels: number;
  depth: SampleDepth;
  /** The greatest possible value, for unsigned samples with fewer bits than their array type. */
  white?: number;
  frame(index: number): Promise<NumericArray>;
}

const INTEGERS: Record<number, SampleDepth[]> = {
  8: ['uchar', 'char'],
  16: ['ushort', 'short'],
  32: ['uint', 'int'],
};
const SPACES = /^(MONOCHROME[12]|PALETTE COLOR|RGB|YBR_(FULL|FULL_422|ICT|RCT))$/;

export const pixelElement = ({ elements }: DataSet): Element | undefined =>
  elements[TAG.pixels] ?? elements[TAG.floatPixels] ?? elements[TAG.doublePixels];

function storedDepth(path: string, set: DataSet, { tag }: Element): SampleDepth {
  if (tag !== TAG.pixels) return tag === TAG.floatPixels ? 'float' : 'double';
  const bits = set.uint16(TAG.bitsAllocated) ?? 0;
  const depth = INTEGERS[bits]?.[set.uint16(TAG.signed) ? 1 : 0];
  if (depth) return depth;
  throw invalidFile(path, `is DICOM with ${bits}-bit samples. Only 8, 16 and 32 bits can be read.`);
}

function encodedFrames(set: DataSet, element: Element, frames: number): (index: number) => Buffer {
  const { fragments = [], basicOffsetTable = [] } = element;
  const join = (first: number, count: number): Buffer =>
    bytesOf(parser.readEncapsulatedPixelDataFromFragments(set, element, first, count));
  if (frames === 1) return () => join(0, fragments.length);
  if (frames === fragments.length) return (index) => join(index, 1);
  const offsets =
    basicOffsetTable.length > 0
      ? basicOffsetTable
      : parser.createJPEGBasicOffsetTable(set, element);
  if (offsets.length < frames) throw new Error(`it has fewer than its ${frames} frames`);
  return (index) => bytesOf(parser.readEncapsulatedImageFrame(set, element, index, offsets));
}

function plainFrames(
  set: DataSet,
  element: Element,
  frames: number,
  length: number,
): (index: number) => Buffer {
  const all = bytesOf(set.byteArray).subarray(element.dataOffset).subarray(0, element.length);
  if (all.length < frames * length)
    throw new Error(`it has ${all.length} bytes of pixels in place of ${frames * length}`);
  const size = (set.uint16(TAG.bitsAllocated) ?? 8) / 8;
  // Big-endian words hold even single bytes in swapped pairs.
  const word = size === 1 && element.vr === 'OW' ? 2 : size;
  const bytes = syntaxOf(set) === SYNTAX.bigEndian ? swapBytes(Buffer.from(all), word) : all;
  return (index: number): Buffer => bytes.subarray(index * length, (index + 1) * length);
}

/**
 * Clears or sign-extends the bits above the stored ones, which may hold an overlay or lack the
 * sign.
 */
function keepBits(values: NumericArray, bits: number, depth: SampleDepth): NumericArray {
  const kept = new SAMPLE_ARRAYS[depth](values.length);
  const [spare, isSigned] = [32 - bits, !depth.startsWith('u')];
  for (let at = 0; at < kept.length; at++)
    kept[at] = isSigned ? (values[at] << spare) >> spare : (values[at] << spare) >>> spare;
  return kept;
}

export function openPixels(path: string, set: DataSet, element: Element): Pixels {
  const [width = 0, height = 0, channels = 1] = [TAG.columns, TAG.rows, TAG.samples].map((tag) =>
    set.uint16(tag),
  );
  const [pixels, frames] = [width * height, numberIn(set, TAG.frames) || 1];
  if (pixels === 0 || !Number.isInteger(frames) || frames < 1)
    throw damaged(path, `it has ${frames} frames of ${width} × ${height} pixels`);
  const photometric = set.string(TAG.photometric) ?? 'MONOCHROME2';
  if (!SPACES.test(photometric) || channels !== (/^(RGB|YBR)/.test(photometric) ? 3 : 1)) {
    throw invalidFile(
      path,
      `is DICOM in ${photometric} with ${channels} samples a pixel, which cannot be read. Export it as grey or RGB.`,
    );
  }
  const depth = storedDepth(path, set, element);
  const size = bytesEach(depth);
  const bits = (element.tag === TAG.pixels && set.uint16(TAG.bitsStored)) || 8 * size;
  const tables = tablesOf(path, set);

  let decode: (index: number) => Decoded | Promise<Decoded>;
  if (element.encapsulatedPixelData || !Object.values(SYNTAX).includes(syntaxOf(set))) {
    const codec = codecFor(path, syntaxOf(set), bits);
    const frameAt = encodedFrames(set, element, frames);
    decode = (index) => codec(frameAt(index), { path, pixels, channels, size, photometric });
  } else if (photometric === 'YBR_FULL_422') {
    const frameAt = plainFrames(set, element, frames, 2 * pixels * size);
    decode = (index) => ({ bytes: expandChroma(frameAt(index)) });
  } else {
    const frameAt = plainFrames(set, element, frames, pixels * channels * size);
    decode = (index) => ({ bytes: frameAt(index), isPlanar: set.uint16(TAG.planar) === 1 });
  }

  return {
    width,
    height,
    frames,
    channels: tables?.length ?? channels,
    depth: tables ? (tables[0].bits > 8 ? 'ushort' : 'uchar') : depth,
    white: !tables && depth.startsWith('u') && bits < 8 * size ? 2 ** bits - 1 : undefined,
    async frame(index) {
      const { bytes, isPlanar, isRgb } = await decode(index);
      // A codec gives samples of up to 8 bits as bytes, whatever the file allots them.
      const isNarrow = bytes.length === pixels * channels && size > 1;
      let values = isNarrow ? Uint16Array.from(bytes) : rawValues(path, bytes, depth, false);
      if (values.length !== pixels * channels)
        throw new Error(`a frame has ${values.length} samples in place of ${pixels * channels}`);
      if (bits < 8 * size) values = keepBits(values, bits, depth);
      if (isPlanar) values = transpose(values, pixels);
      if (tables) return lookUp(values, tables);
      return photometric.startsWith('YBR_FULL') && !isRgb ? toRgb(values, bits) : values;
    },
  };
}
