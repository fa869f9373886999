// The bytes of a file or stream, gzipped or not.
import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';
import {
  checkPath,
  type FilePath,
  fileTooLarge,
  invalidFile,
  MEGABYTE,
  readBytes,
  readStream,
} from './files.js';

/** A path, a `file:` URL, or a stream such as `process.stdin`. */
export type FileOrStream = FilePath | AsyncIterable<Uint8Array | string>;

/** Also after gzip. A JavaScript string holds little more. */
const MAXIMUM_BYTES = 500 * MEGABYTE;

export function startsWith(bytes: Buffer, signature: string): boolean {
  return bytes.toString('latin1', 0, signature.length) === signature;
}

export async function decompress(
  file: string,
  bytes: Buffer,
  limit = MAXIMUM_BYTES,
): Promise<Buffer> {
  if (!startsWith(bytes, '\x1f\x8b')) return bytes;
  const limits = { maxOutputLength: limit, chunkSize: MEGABYTE };
  return promisify(gunzip)(bytes, limits).catch((cause) => {
    if (cause.code === 'ERR_BUFFER_TOO_LARGE') throw fileTooLarge(`${file}, unzipped,`, limit);
    throw invalidFile(file, `is truncated or damaged (${cause.message}). Copy it again.`, cause);
  });
}

/** `owner` is the function that was given the source, and `file` what messages call it. */
export async function readUnzipped(
  owner: string,
  source: FileOrStream,
): Promise<{ file: string; bytes: Buffer }> {
  const isStream = Symbol.asyncIterator in Object(source);
  const file = isStream ? 'The input' : checkPath(owner, source);
  const stored = await (isStream
    ? readStream(file, source as AsyncIterable<Uint8Array | string>, MAXIMUM_BYTES)
    : readBytes(file, MAXIMUM_BYTES));
  return { file, bytes: await decompress(file, stored) };
}
