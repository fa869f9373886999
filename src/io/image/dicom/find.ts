// Tells DICOM files by their content, since many have no ending.
import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { accessError, type ByteSource, withBytes } from '../../files.js';
import { isImageName } from '../formats.js';
import { MAXIMUM_BYTES } from '../source.js';

/** An old file with no preamble begins with an early tag of group 8, then a type's letters or a short length. */
const BARE_START = /^0800(00|01|05|08|10|12|16)00([45].[45].|..000000)/;

export const isDicom = (bytes: ByteSource): boolean =>
  bytes.read(128, 4).toString('latin1') === 'DICM' ||
  BARE_START.test(bytes.read(0, 8).toString('hex'));

/** A pipe is not inspected, since reading it would consume it. */
export async function isDicomFile(path: string): Promise<boolean> {
  if (isImageName(path) || !(await stat(path).catch(() => undefined))?.isFile()) return false;
  return (
    /\.dcm(\.gz)?$/i.test(path) || withBytes(path, MAXIMUM_BYTES.file, isDicom).catch(() => false)
  );
}

/** The paths in a folder that are not hidden, in the order of the numbers in their names. */
export async function pathsIn(folder: string): Promise<string[]> {
  const names = await readdir(folder).catch((error) => {
    throw accessError('read', folder, error);
  });
  return names
    .filter((name) => !name.startsWith('.'))
    .sort(new Intl.Collator('en', { numeric: true }).compare)
    .map((name) => join(folder, name));
}

export async function dicomFilesAmong(paths: string[]): Promise<string[]> {
  const found = [];
  for (const path of paths) if (await isDicomFile(path)) found.push(path);
  return found;
}
