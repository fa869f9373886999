// The headers that FITS and NIfTI files pass on to their results.
import type { ImageMetadata } from '../../denoise/image/metadata.js';
import type { ImageHeader } from '../../denoise/image/types.js';
import type { NiftiHeader } from './nifti/header.js';

export interface FitsRecord {
  /** NAXIS1, NAXIS2 and so on. */
  shape: number[];
  /** The image's header, without the cards on how it was stored or on its old values. */
  cards: string[];
  /** The primary header, where the image is an extension. */
  primary?: string[];
  /** Whole extensions to which the WCS may refer. */
  distortions: Uint8Array[];
}

export interface NiftiRecord {
  version: 1 | 2;
  header: NiftiHeader;
  extensions: { code: number; bytes: Uint8Array }[];
}

export interface FileMetadata extends ImageMetadata {
  fits?: FitsRecord;
  nifti?: NiftiRecord;
}

export const recordsOf = ({ metadata = {} }: ImageHeader): FileMetadata => metadata;
