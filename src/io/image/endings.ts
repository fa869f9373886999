import { extname } from 'node:path';

/** A path's extension, including the one before a .gz, as in .nii.gz. */
export function endingOf(path: string): string {
  const last = extname(path);
  return last.toLowerCase() === '.gz' ? extname(path.slice(0, -last.length)) + last : last;
}

export const stemOf = (path: string): string => path.slice(0, path.length - endingOf(path).length);
