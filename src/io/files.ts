import { existsSync } from 'node:fs';
import { mkdir, open, stat, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describeValue, FusefitError, invalidInput } from '../core/errors.js';

/** A path or a `file:` URL. */
export type FilePath = string | URL;

export const MEGABYTE = 1_000_000;

const ACCESS_CAUSES: Record<string, string> = {
  ENOENT: 'there is no such file or folder. Check the path',
  EISDIR: 'it is a folder. Name a file',
  ENOTDIR: 'part of its path is not a folder. Check the path',
  EACCES: 'permission is denied. Check who owns it',
  EPERM: 'permission is denied. Close it in other programs, and check who owns it',
  EBUSY: 'another program has it open. Close it there',
  EROFS: 'the disk is read-only. Choose another place',
  ENOSPC: 'the disk is full. Free some space',
};

function accessError(action: 'read' | 'write', path: string, cause: unknown): FusefitError {
  if (cause instanceof FusefitError) return cause;
  const { code = '', message } = cause as NodeJS.ErrnoException;
  const reason = ACCESS_CAUSES[code] ?? message;
  return new FusefitError('FILE_ACCESS', `Cannot ${action} ${path}: ${reason}.`, { cause });
}

export function invalidFile(name: string, problem: string, cause?: unknown): FusefitError {
  return new FusefitError('INVALID_FILE', `${name} ${problem}`, cause ? { cause } : undefined);
}

export function fileTooLarge(name: string, limit: number): FusefitError {
  return new FusefitError(
    'TOO_LARGE',
    `${name} is over the limit of ${limit / MEGABYTE} MB for its kind of file. Split it, or leave out what is not needed.`,
  );
}

export function checkPath(owner: string, path: unknown): string {
  if (path instanceof URL && path.protocol === 'file:') return fileURLToPath(path);
  if (typeof path === 'string' && path !== '') return path;
  throw invalidInput(
    `The first argument of ${owner} must be a file's path, but it is ${describeValue(path)}.`,
  );
}

/** All of a stream, which is abandoned as soon as it passes `limit` bytes. */
export async function readStream(
  name: string,
  stream: AsyncIterable<Uint8Array | string>,
  limit: number,
): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of stream) {
    const bytes = typeof chunk === 'string' ? Buffer.from(chunk) : chunk;
    size += bytes.length;
    if (size > limit) throw fileTooLarge(name, limit);
    chunks.push(bytes);
  }
  return Buffer.concat(chunks, size);
}

export async function readBytes(path: string, limit: number): Promise<Buffer> {
  try {
    const file = await open(path);
    try {
      const stats = await file.stat();
      if (stats.size > limit) throw fileTooLarge(path, limit);
      // A pipe has no size to check beforehand.
      return await (stats.isFile()
        ? file.readFile()
        : readStream(path, file.createReadStream({ autoClose: false }), limit));
    } finally {
      await file.close();
    }
  } catch (error) {
    throw accessError('read', path, error);
  }
}

/** Node's own recursive mkdir never returns where a folder cannot be made, as under /proc. */
async function makeFolder(path: string): Promise<void> {
  if (existsSync(path) || dirname(path) === path) return;
  await makeFolder(dirname(path));
  await mkdir(path).catch((error) => {
    if (!existsSync(path)) throw error;
  });
}

/** Leaves the whole new file or the old one, never a part. Makes any folder that is missing. */
export async function writeAtomically(path: string, content: string | Buffer): Promise<void> {
  const { default: writeFileAtomic } = await import('write-file-atomic');
  try {
    const existing = await stat(path).catch(() => undefined);
    // Renaming over a pipe or a device such as /dev/null would replace the device itself.
    if (existing && !existing.isFile()) return await writeFile(path, content);
    await makeFolder(dirname(path));
    await writeFileAtomic(path, content);
  } catch (error) {
    throw accessError('write', path, error);
  }
}
