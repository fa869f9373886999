// The attributes of a DICOM file, by dicom-parser. Only those that describe the pixels are named.
import { inflateRawSync } from 'node:zlib';
import parser, { type DataSet } from 'dicom-parser';
import { damaged, MAXIMUM_BYTES } from '../source.js';

export const TAG = {
  syntax: 'x00020010',
  imageType: 'x00080008',
  instanceUid: 'x00080018',
  modality: 'x00080060',
  seriesDescription: 'x0008103e',
  thickness: 'x00180050',
  echo: 'x00180086',
  sliceStep: 'x00180088',
  frameTime: 'x00181063',
  detectorSpacing: 'x00181164',
  seriesUid: 'x0020000e',
  seriesNumber: 'x00200011',
  instance: 'x00200013',
  position: 'x00200032',
  orientation: 'x00200037',
  timePoint: 'x00200100',
  positionGroup: 'x00209113',
  orientationGroup: 'x00209116',
  samples: 'x00280002',
  photometric: 'x00280004',
  planar: 'x00280006',
  frames: 'x00280008',
  rows: 'x00280010',
  columns: 'x00280011',
  pixelSpacing: 'x00280030',
  bitsAllocated: 'x00280100',
  bitsStored: 'x00280101',
  signed: 'x00280103',
  padding: 'x00280120',
  burnedIn: 'x00280301',
  intercept: 'x00281052',
  slope: 'x00281053',
  paletteDescriptor: 'x00281101',
  red: 'x00281201',
  green: 'x00281202',
  blue: 'x00281203',
  modalityTable: 'x00283000',
  tableDescriptor: 'x00283002',
  tableData: 'x00283006',
  measuresGroup: 'x00289110',
  scaleGroup: 'x00289145',
  frameOffsets: 'x3004000c',
  doseScale: 'x3004000e',
  sharedGroups: 'x52009229',
  frameGroups: 'x52009230',
  floatPixels: 'x7fe00008',
  doublePixels: 'x7fe00009',
  pixels: 'x7fe00010',
} as const;

export const SYNTAX = {
  implicit: '1.2.840.10008.1.2',
  explicit: '1.2.840.10008.1.2.1',
  deflated: '1.2.840.10008.1.2.1.99',
  bigEndian: '1.2.840.10008.1.2.2',
};

export const syntaxOf = (set: DataSet): string =>
  (set.elements[TAG.syntax]?.length ? set.string(TAG.syntax) : undefined) ?? SYNTAX.implicit;

const namesType = (bytes: Buffer, start: number): boolean =>
  /^[A-Z]{2}/.test(bytes.toString('latin1', start + 4, start + 6));

/** Some writers leave out the attributes' types, though the header promises them or names no syntax. Undefined for other files. */
function parseMislabelled(bytes: Buffer): DataSet | undefined {
  if (bytes.toString('latin1', 128, 132) !== 'DICM') return undefined;
  const set = parser.readPart10Header(bytes) as DataSet & { position: number };
  const isLabelled = [SYNTAX.implicit, SYNTAX.deflated].includes(set.string(TAG.syntax) ?? '');
  if (isLabelled || namesType(bytes, set.position)) return undefined;
  const stream = new parser.ByteStream(parser.littleEndianByteArrayParser, bytes, set.position);
  parser.parseDicomDataSetImplicit(set, stream, bytes.length, { untilTag: TAG.pixels });
  const pixels = set.elements[TAG.pixels];
  if (pixels?.hadUndefinedLength) parser.findEndOfEncapsulatedElement(stream, pixels, []);
  return set;
}

export function parseDataSet(path: string, bytes: Buffer): DataSet {
  try {
    const mislabelled = parseMislabelled(bytes);
    if (mislabelled) return mislabelled;
    return parser.parseDicom(bytes, {
      // For an old file with no preamble, which does not name its syntax.
      TransferSyntaxUID: namesType(bytes, 0) ? SYNTAX.explicit : SYNTAX.implicit,
      // The file's own header stays in front, where its attributes point.
      inflater: (_, start) =>
        Buffer.concat([
          bytes.subarray(0, start),
          inflateRawSync(bytes.subarray(start), { maxOutputLength: MAXIMUM_BYTES.file }),
        ]),
    });
  } catch (thrown) {
    // dicom-parser throws strings, and objects that hold the whole file with its patient's name.
    const { exception = thrown } = thrown as { exception?: unknown };
    const isCut = /overrun|past end|maxP|position/.test(String(exception));
    throw damaged(
      path,
      isCut ? 'it ends within an attribute' : String(exception).replace(/^.*: /, ''),
    );
  }
}

/**
 * The numbers of a decimal string, if it has at least `count`. Some programs write their locale's
 * comma.
 */
export function numbersIn(set: DataSet, tag: string, count = 1): number[] | undefined {
  const words = set.string(tag)?.replaceAll(',', '.').split('\\') ?? [];
  const values = words.map((word) => parseFloat(word));
  return values.length >= count && values.every(Number.isFinite) ? values : undefined;
}

export const numberIn = (set: DataSet, tag: string): number | undefined => numbersIn(set, tag)?.[0];

export const itemOf = (set: DataSet | undefined, tag: string, index = 0): DataSet | undefined =>
  set?.elements[tag]?.items?.[index]?.dataSet;
