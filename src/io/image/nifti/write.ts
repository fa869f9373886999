import type { Image } from '../../../denoise/image/types.js';
import { channelPlanes, hasAxes, outgrown } from '../raw.js';
import type { NiftiRecord } from '../../../denoise/image/metadata.js';
import { bytesOf, sampleDepth } from '../samples.js';
import {
  COLOUR_DATATYPES,
  DATATYPES,
  encodeHeader,
  FLAG_BYTES,
  HEADER_BYTES,
  isPlaced,
  spacingOf,
} from './header.js';
import { newRecord } from './record.js';

/** The longest axis in NIfTI 1. */
const LONGEST_AXIS = 2 ** 15 - 1;

function recordFor(image: Image, warnings: string[]): NiftiRecord {
  const { nifti } = image.metadata ?? {};
  if (!nifti) return newRecord(image);
  const { dim = [], pixdim = [] } = nifti.header;
  if (!hasAxes(image, dim.slice(1, 1 + dim[0]))) {
    warnings.push(outgrown('NIfTI'));
    return newRecord(image);
  }
  const { spacing } = image;
  if (!spacing || spacing.join() === spacingOf(nifti.header)?.join()) return nifti;
  if (isPlaced(nifti.header)) {
    warnings.push('The NIfTI file keeps the voxel size of its affine, not the given spacing.');
    return nifti;
  }
  const resized = [pixdim[0], ...[...spacing].reverse(), ...pixdim.slice(4)];
  return { ...nifti, header: { ...nifti.header, pixdim: resized } };
}

function encodeExtension({ code, bytes }: NiftiRecord['extensions'][number]): Buffer {
  const encoded = Buffer.alloc(16 * Math.ceil((8 + bytes.length) / 16));
  encoded.writeInt32LE(encoded.length);
  encoded.writeInt32LE(code, 4);
  encoded.set(bytes, 8);
  return encoded;
}

export function encodeNifti(image: Image, warnings: string[]): Uint8Array[] {
  const { data, channels, bands } = image;
  const record = recordFor(image, warnings);
  const depth = sampleDepth(data);
  const colour = depth === 'uchar' && !bands ? COLOUR_DATATYPES[channels] : undefined;
  const dim = (record.header.dim ?? []).map((size) => size || 1);
  // The fifth axis is the first that may hold several values of a voxel.
  if (!colour && channels > 1) dim[(dim[0] = Math.max(dim[0], 4) + 1)] = channels;
  const version = dim.some((size) => size > LONGEST_AXIS) ? 2 : record.version;
  const extensions = Buffer.concat(record.extensions.map(encodeExtension));
  const header = {
    ...record.header,
    sizeof_hdr: [HEADER_BYTES[version]],
    magic: [...Buffer.from(`n+${version}\0`)],
    dim,
    datatype: [colour ?? DATATYPES[depth]],
    bitpix: [8 * (colour ? channels : data.BYTES_PER_ELEMENT)],
    vox_offset: [HEADER_BYTES[version] + FLAG_BYTES + extensions.length],
    scl_slope: [1],
    scl_inter: [0],
  };
  return [
    encodeHeader(header, version),
    Uint8Array.of(Number(extensions.length > 0), 0, 0, 0),
    extensions,
    bytesOf(colour ? data : channelPlanes(image, 'NIfTI', warnings)),
  ];
}
