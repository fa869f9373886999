// Tells a file's format by its content, and loads the reader for it.
import { stat } from 'node:fs/promises';
import { allBytes, bufferSource, type ByteSource, invalidFile, withBytes } from '../files.js';
import { decompress } from '../unzipped.js';
import { dicomFilesAmong, isDicom, pathsIn } from './dicom/find.js';
import { openNpy } from './npy.js';
import { FORMAT_REMEDY, openPicture } from './picture.js';
import { type ImageSource, MAXIMUM_BYTES } from './source.js';
import { openTiff } from './tiff/read.js';

export interface Choices {
  bands: boolean;
  hdu?: number | string;
  series?: number;
}

const TIFF_SIGNATURE = /^(II[*+]\0|MM\0[*+])/;
/** The length of the header, 348 or 540, in either byte order. */
const NIFTI_LENGTHS = ['5c010000', '0000015c', '1c020000', '0000021c'];

const UNREAD_COMPRESSIONS = { bzip2: 'BZh', xz: '\xfd7zXZ', Zstandard: '\x28\xb5\x2f\xfd' };
const UNREAD_FORMATS = {
  ZIP: 'PK\x03\x04',
  NRRD: 'NRRD',
  MetaImage: 'ObjectType',
  MGH: '\0\0\0\x01\0\0',
  'HDF5 (or MINC 2)': '\x89HDF',
  'NetCDF (or MINC 1)': 'CDF\x01',
  XISF: 'XISF',
  ASDF: '#ASDF',
};

function refuseByName(path: string, start: string): void {
  const [compression, format] = [UNREAD_COMPRESSIONS, UNREAD_FORMATS].map(
    (signatures) => Object.entries(signatures).find(([, mark]) => start.startsWith(mark))?.[0],
  );
  if (compression)
    throw invalidFile(path, `is compressed with ${compression}. Unpack it, or use gzip.`);
  if (format) throw invalidFile(path, `is in the ${format} format. ${FORMAT_REMEDY}`);
}

async function openBytes(path: string, bytes: ByteSource, choices: Choices): Promise<ImageSource> {
  if (bytes.size === 0) throw invalidFile(path, `is empty. ${FORMAT_REMEDY}`);
  const { bands, hdu } = choices;
  const all = (): Buffer => allBytes(path, bytes, MAXIMUM_BYTES.file);
  const start = bytes.read(0, 10).toString('latin1');
  // Before TIFF, whose header a DICOM file may have as its preamble.
  if (isDicom(bytes)) return (await import('./dicom/read.js')).openDicom(path, all());
  if (TIFF_SIGNATURE.test(start)) return openTiff(path, bytes, bands);
  if (/^SIMPLE *=/.test(start)) return (await import('./fits/read.js')).openFits(path, bytes, hdu);
  if (NIFTI_LENGTHS.includes(bytes.read(0, 4).toString('hex')))
    return (await import('./nifti/read.js')).openNifti(path, bytes);
  refuseByName(path, start);
  return (start.startsWith('\x93NUMPY') ? openNpy : openPicture)(path, all(), bands);
}

async function unzipped(path: string, bytes: ByteSource): Promise<ByteSource> {
  if (bytes.read(0, 2).toString('hex') !== '1f8b') return bytes;
  const limit = MAXIMUM_BYTES.file;
  return bufferSource(await decompress(path, allBytes(path, bytes, limit), limit));
}

/** Calls `use` with an open file, or with the DICOM series in a folder. */
export async function withSource<Result>(
  path: string,
  choices: Choices,
  use: (source: ImageSource) => Promise<Result>,
): Promise<Result> {
  const isFolder = (await stat(path).catch(() => undefined))?.isDirectory();
  const files = isFolder ? await dicomFilesAmong(await pathsIn(path)) : [];
  if (files.length > 0) {
    const { openSeries } = await import('./dicom/series.js');
    return use(await openSeries(path, files, choices.series));
  }
  return withBytes(path, MAXIMUM_BYTES.file, async (bytes) =>
    use(await openBytes(path, await unzipped(path, bytes), choices)),
  );
}
