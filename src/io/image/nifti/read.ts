// A NIfTI file of version 1 or 2. Its first axis is the width, and its second the height.
import type { ImageHeader } from '../../../denoise/image/types.js';
import { type ByteSource, invalidFile } from '../../files.js';
import {
  bytesEach,
  isScaled,
  isWide,
  product,
  rawValues,
  rescale,
  scaledDepth,
  stackOf,
  type StoredType,
  surplusWarnings,
  UNSCALED,
} from '../raw.js';
import type { ImageMetadata, NiftiRecord } from '../../../denoise/image/metadata.js';
import { WIDE_INTEGERS } from '../samples.js';
import { damaged, type ImageSource } from '../source.js';
import {
  COLOUR_DATATYPES,
  DATATYPES,
  decodeHeader,
  FLAG_BYTES,
  HEADER_BYTES,
  type NiftiHeader,
  spacingOf,
} from './header.js';

const UNREAD_TYPES: Record<number, string> = {
  1: '1-bit',
  32: 'complex',
  1536: '128-bit',
  1792: 'complex',
  2048: 'complex',
};
const LABEL_INTENTS = [1002, 1003];
const isCifti = (intent: number): boolean => intent >= 3000 && intent < 3100;
/** AFNI's extension records the type and range of the old values, and AFNI would go on trusting it. */
const AFNI = 4;

function readExtensions(bytes: Buffer, isBigEndian: boolean): NiftiRecord['extensions'] {
  const extensions = [];
  const integerAt = (at: number): number => bytes[isBigEndian ? 'readInt32BE' : 'readInt32LE'](at);
  for (let at = FLAG_BYTES; bytes[0] && at + 8 <= bytes.length; at += integerAt(at)) {
    const end = at + integerAt(at);
    if (end < at + 8 || end > bytes.length) break;
    extensions.push({ code: integerAt(at + 4), bytes: bytes.subarray(at + 8, end) });
  }
  return extensions;
}

function samplesOf(path: string, datatype: number): [type: StoredType, channels: number] {
  const channels = [3, 4].find((count) => COLOUR_DATATYPES[count] === datatype);
  if (channels) return ['uchar', channels];
  const type = (Object.keys(DATATYPES) as StoredType[]).find((key) => DATATYPES[key] === datatype);
  if (type) return [type, 1];
  if (!UNREAD_TYPES[datatype]) throw damaged(path, `its datatype is ${datatype}`);
  throw invalidFile(
    path,
    `has ${UNREAD_TYPES[datatype]} samples, which cannot be read. Save it with real numbers of 8 to 64 bits.`,
  );
}

function sizesOf(path: string, { dim, intent_code }: Required<NiftiHeader>): number[] {
  if (isCifti(intent_code[0]))
    throw invalidFile(path, 'is in the CIFTI format, which is not an image. Use a NIfTI volume.');
  const sizes = dim.slice(1, 1 + dim[0]);
  if (dim[0] >= 1 && dim[0] <= 7 && sizes.every((size) => size > 0)) return sizes;
  throw damaged(path, `its dim is ${dim.join(', ')}`);
}

export function openNifti(path: string, bytes: ByteSource): ImageSource {
  const start = bytes.read(0, HEADER_BYTES[2]);
  const isBigEndian = start[0] === 0;
  const version = start[isBigEndian ? 2 : 1] === 2 ? 2 : 1;
  const headerEnd = HEADER_BYTES[version];
  if (start.length < headerEnd) throw damaged(path, 'it ends within its header');
  const fields = decodeHeader(path, start, version, isBigEndian);
  if (String.fromCharCode(...fields.magic) !== `n+${version}\0`) {
    throw invalidFile(
      path,
      'is the header of an Analyze or NIfTI pair (.hdr and .img). Save it as one .nii file.',
    );
  }
  const sizes = sizesOf(path, fields);
  const [type, channels] = samplesOf(path, fields.datatype[0]);
  const dataStart = Math.max(Math.floor(fields.vox_offset[0]), headerEnd + FLAG_BYTES);
  const end = dataStart + product(sizes) * channels * bytesEach(type);
  if (!(end <= bytes.size)) throw damaged(path, `it has ${bytes.size} bytes in place of ${end}`);

  const [[slope], [intercept]] = [fields.scl_slope, fields.scl_inter];
  const hasScale = channels === 1 && Number.isFinite(slope) && slope !== 0;
  const scale = hasScale ? { slope, intercept: intercept || 0 } : UNSCALED;
  const depth = scaledDepth(type, [scale]);
  const found = readExtensions(bytes.read(headerEnd, dataStart - headerEnd), isBigEndian);
  const extensions = found.filter(({ code }) => code !== AFNI);
  const metadata: ImageMetadata = {
    nifti: { version, header: fields, extensions },
    ...(extensions.length < found.length && { omitted: ['AFNI extension'] }),
  };
  const header: ImageHeader = { ...stackOf(sizes), channels, metadata };
  if (sizes[2] > 1) Object.assign(header, { axis: 'z', spacing: spacingOf(fields) });
  else if (sizes[3] > 1) header.axis = 'time';
  const labels = `${path} says that its values are labels, which denoising will mix.`;
  return {
    header,
    depth,
    warnings: [
      ...surplusWarnings(path, bytes.size - end),
      ...(isWide(type) ? [`${path} ${WIDE_INTEGERS.note}`] : []),
      ...(LABEL_INTENTS.includes(fields.intent_code[0]) ? [labels] : []),
    ],
    async read() {
      const values = rawValues(path, bytes.read(dataStart, end - dataStart), type, isBigEndian);
      return { data: isScaled(scale) ? rescale(values, scale, depth) : values, ...header };
    },
  };
}
