// Keeps a worker's files under its root.
import { lstat, realpath, stat } from 'node:fs/promises';
import { dirname, isAbsolute, relative, resolve, sep } from 'node:path';
import { FusefitError } from '../../core/errors.js';
import { accessError } from '../../io/files.js';
import { ignore } from '../link.js';

export async function readRoot(folder: string): Promise<string> {
  const root = await realpath(folder).catch((error) => {
    throw accessError('read', folder, error);
  });
  if ((await stat(root)).isDirectory()) return root;
  throw new FusefitError('INVALID_OPTION', `--root must be a folder, but ${folder} is a file.`);
}

/** The real path of the part of a path that exists. Undefined for a broken link. */
async function realPart(path: string): Promise<string | void> {
  const exists = dirname(path) === path || (await lstat(path).catch(ignore));
  return exists ? realpath(path).catch(ignore) : realPart(dirname(path));
}

function isWithin(root: string, path: string): boolean {
  const way = relative(root, path);
  return way.split(sep)[0] !== '..' && !isAbsolute(way);
}

/** The absolute path of a file, which need not exist, if it lies under `root` once links are followed. */
export async function confine(root: string, given: string): Promise<string> {
  const path = resolve(root, given);
  const real = await realPart(path);
  if (!real || !isWithin(root, real)) {
    throw new FusefitError(
      'FILE_ACCESS',
      `${given} is outside the worker's --root, ${root}, or a link on its path does not lead inside. Move it there, or start the worker with another root.`,
    );
  }
  // A pipe would hold the worker for ever, and a device is not under any root.
  if ((await stat(path).catch(ignore))?.isFile() !== false) return path;
  throw new FusefitError('FILE_ACCESS', `${given} is not a regular file. Name one that is.`);
}
