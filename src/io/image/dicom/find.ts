// Tells DICOM files by their content, since many have no ending.
import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { accessError, type ByteSource, withBytes } from '../../files.js';
import { isImageName } from '../formats.js';
import { MAXIMUM_BYTES } from '../source.js';

/** After its preamble; or, in an old file with none, one of the first attributes of group 8. */
const SIGNATURE = /^(.{128}DICM|\x08\0[\0\x01\x05\x08\x10\x12\x16]\0([A-Z]{2}|.\0\0\0))/s;

export const isDicom = (bytes: ByteSource): boolean =>
  SIGNATURE.test(bytes.read(0, 132).toString('latin1'));

/** A pipe is not looked into, which would empty it. */
export async function isDicomFile(path: string): Promise<boolean> {
  if (isImageName(path) || !(await stat(path).catch(() => undefined))?.isFile()) return false;
  return /\.dcm$/i.test(path) || withBytes(path, MAXIMUM_BYTES.file, isDicom).catch(() => false);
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
