// NIfTI headers for images that came with none, and what can be told from one.
import type { ImageHeader } from '../../../denoise/image/types.js';
import type { NiftiRecord } from '../../../denoise/image/metadata.js';

const [SCANNER, MILLIMETRES] = [1, 2];

/** `affine` is three rows of four: from a voxel's indices to the scanner's millimetres, as right, anterior and superior. */
export function newRecord(image: ImageHeader, affine?: number[]): NiftiRecord {
  const { width, height, depth = 1, volumes = 1, axis, spacing = [1, 1, 1] } = image;
  const frames = axis === 'time' ? depth : volumes;
  const rank = frames > 1 ? 4 : depth > 1 || affine ? 3 : 2;
  const header = {
    dim: [rank, width, height, depth / frames, frames, 1, 1, 1],
    pixdim: [1, ...[...spacing].reverse(), 1, 1, 1, 1],
    ...(affine && { srow: affine, sform_code: [SCANNER], xyzt_units: [MILLIMETRES] }),
  };
  return { version: 1, header, extensions: [] };
}

/** Without free text and extensions. The affine stays: without it, left cannot be told from right. */
export function withoutNotes({ version, header }: NiftiRecord): NiftiRecord {
  const blank = { descrip: [], aux_file: [], intent_name: [] };
  return { version, header: { ...header, ...blank }, extensions: [] };
}

/** In the affine's unit. Converters round differently, but a flip or a shift by a voxel is far more. */
const SAME_PLACE = 0.01;

/** Whether both have an sform, and those differ. */
export function liesElsewhere(one: ImageHeader, other: ImageHeader): boolean {
  const [first, second] = [one, other].map((image) => {
    const { sform_code, srow } = image.metadata?.nifti?.header ?? {};
    return sform_code?.[0] ? srow : undefined;
  });
  return Boolean(second && first?.some((value, at) => Math.abs(value - second[at]) > SAME_PLACE));
}
