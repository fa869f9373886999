import { existsSync, readSync, rmSync } from 'node:fs';
import { type FileHandle, mkdir, open, realpath, rename, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onExit } from 'signal-exit';
import { describeValue, FusefitError, invalidInput } from '../core/errors.js';
import { partPath, sweepParts } from './part-files.js';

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
  EDQUOT: 'your disk quota is used up. Free some space',
  EFBIG: 'it would be larger than a file may be there. Choose another place',
};

export function accessError(action: 'read' | 'write', path: string, cause: unknown): FusefitError {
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

export function checkPath(owner: string, path: unknown, place = 'first'): string {
  if (path instanceof URL && path.protocol === 'file:') return fileURLToPath(path);
  if (typeof path === 'string' && path !== '') return path;
  throw invalidInput(
    `The ${place} argument of ${owner} must be a file's path, but it is ${describeValue(path)}.`,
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

/** Bytes that can be read in any order. A read past the end gives fewer. */
export interface ByteSource {
  size: number;
  read(offset: number, length: number): Buffer;
}

export function bufferSource({ buffer, byteOffset, byteLength }: Uint8Array): ByteSource {
  const bytes = Buffer.from(buffer, byteOffset, byteLength);
  return {
    size: byteLength,
    read: (offset, length) => Buffer.from(bytes.subarray(offset, offset + length)),
  };
}

/** Node reads at most 2 GiB in a call. */
const LONGEST_READ = 2 ** 30;

function fileSource(path: string, { fd }: FileHandle, size: number): ByteSource {
  return {
    size,
    read(offset, length) {
      const bytes = Buffer.allocUnsafeSlow(Math.max(Math.min(length, size - offset), 0));
      let filled = 0;
      try {
        for (let count = 1; count > 0 && filled < bytes.length; filled += count) {
          const wanted = Math.min(bytes.length - filled, LONGEST_READ);
          count = readSync(fd, bytes, filled, wanted, offset + filled);
        }
      } catch (error) {
        throw accessError('read', path, error);
      }
      return bytes.subarray(0, filled);
    },
  };
}

/**
 * Calls `use` with a file's bytes. A pipe has no size and cannot seek, so it is first read whole,
 * up to `limit`.
 */
export async function withBytes<Result>(
  path: string,
  limit: number,
  use: (source: ByteSource) => Result | Promise<Result>,
): Promise<Result> {
  const refuse = (error: unknown): never => {
    throw accessError('read', path, error);
  };
  const file = await open(path).catch(refuse);
  try {
    const stats = await file.stat().catch(refuse);
    if (stats.isFile() && stats.size > 0) return await use(fileSource(path, file, stats.size));
    const stream = file.createReadStream({ autoClose: false });
    return await use(bufferSource(await readStream(path, stream, limit).catch(refuse)));
  } finally {
    await file.close();
  }
}

export function allBytes(path: string, source: ByteSource, limit: number): Buffer {
  if (source.size > limit) throw fileTooLarge(path, limit);
  return source.read(0, source.size);
}

export function readBytes(path: string, limit: number): Promise<Buffer> {
  return withBytes(path, limit, (source) => allBytes(path, source, limit));
}

/** Node's own recursive mkdir never returns where a folder cannot be made, as under /proc. */
async function makeFolder(path: string): Promise<void> {
  if (existsSync(path) || dirname(path) === path) return;
  await makeFolder(dirname(path));
  await mkdir(path).catch((error) => {
    if (!existsSync(path)) throw error;
  });
}

type Fill<Result> = (file: FileHandle) => Promise<Result>;

async function fillFile<Result>(path: string, flags: string, fill: Fill<Result>): Promise<Result> {
  const file = await open(path, flags);
  try {
    return await fill(file);
  } finally {
    await file.close();
  }
}

/** Whether a path stands for a stream that the process was given, as /dev/stdout does. */
export function isStreamPath(path: string): boolean {
  return /^\/(dev\/std(out|err)|(dev|proc\/self)\/fd\/\d+)$/.test(path);
}

async function replaceFile<Result>(path: string, fill: Fill<Result>): Promise<Result> {
  const existing = await stat(path).catch(() => undefined);
  // Renaming over a pipe or a device such as /dev/null would replace the device itself.
  if (existing && !existing.isFile()) return fillFile(path, 'w', fill);
  // The shell may have opened it with >>, and the process may have printed to it.
  if (isStreamPath(path)) return fillFile(path, 'a', fill);
  await makeFolder(dirname(path));
  const target = existing ? await realpath(path) : path;
  await sweepParts(dirname(target));
  const temporary = await partPath(target);
  const remove = (): void => rmSync(temporary, { force: true });
  const forget = onExit(remove);
  // With a listener, a limit on the size of files fails the write and does not end the process.
  const ignore = (): void => {};
  process.on('SIGXFSZ', ignore);
  try {
    const result = await fillFile(temporary, 'wx', async (file) => {
      if (existing) {
        // This may fail: not every user or file system can keep the owner and mode.
        await file.chown(existing.uid, existing.gid).catch(ignore);
        await file.chmod(existing.mode).catch(ignore);
      }
      const filled = await fill(file);
      await file.sync();
      return filled;
    });
    await rename(temporary, target);
    return result;
  } finally {
    forget();
    process.off('SIGXFSZ', ignore);
    if (existsSync(temporary)) remove();
  }
}

/**
 * Leaves the whole of what `fill` writes, or the old file: never a part, even if a signal ends the
 * process. Makes any folder that is missing.
 */
export function fillAtomically<Result>(path: string, fill: Fill<Result>): Promise<Result> {
  return replaceFile(path, fill).catch((error) => {
    throw error?.syscall ? accessError('write', path, error) : error;
  });
}

export function writeAtomically(path: string, content: string | Buffer): Promise<void> {
  return fillAtomically(path, (file) => file.writeFile(content));
}
