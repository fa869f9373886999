import { isUtf8 } from 'node:buffer';
import { FusefitError } from '../core/errors.js';
import { invalidFile, MEGABYTE } from './files.js';

const SNIFFED_BYTES = 1024;
const PIECE_CHARACTERS = 65_536;

/** By its byte-order mark or, without one, by the zero bytes that Latin text has in UTF-16. */
function detectUtf16(bytes: Buffer): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  const start = bytes.subarray(0, SNIFFED_BYTES);
  const zeros = [0, 0];
  start.forEach((byte, index) => (zeros[index % 2] += Number(byte === 0)));
  if (Math.max(...zeros) <= start.length / 4) return undefined;
  return zeros[1] > zeros[0] ? 'utf-16le' : 'utf-16be';
}

function decodeAs(encoding: string, bytes: Buffer): string {
  let decoder: TextDecoder;
  try {
    decoder = new TextDecoder(encoding);
  } catch (cause) {
    const message = `The encoding "${encoding}" is unknown. Use a name such as utf-8, windows-1250 or shift_jis.`;
    throw new FusefitError('INVALID_OPTION', message, { cause });
  }
  if (decoder.encoding === 'utf-8') return decoder.decode(bytes);
  // Unless it streams, Node 20 decodes Windows-1252 as Latin-1, and loses € and the dashes.
  return decoder.decode(bytes, { stream: true }) + decoder.decode();
}

/** Whether bytes that are not all UTF-8 are that with a few stray ones, rather than a code page. */
function isMostlyUtf8(bytes: Buffer): boolean {
  const unusual = bytes.toString('utf8', 0, MEGABYTE).replace(/\p{ASCII}+/gu, '');
  return unusual.replaceAll('\ufffd', '').length > unusual.length / 2;
}

function detectEncoding(name: string, bytes: Buffer, warnings: string[]): string {
  const marked = detectUtf16(bytes) ?? (isUtf8(bytes) ? 'utf-8' : undefined);
  if (marked) return marked;
  const guess = isMostlyUtf8(bytes) ? 'UTF-8' : 'Windows-1252';
  warnings.push(
    `${name} is not all UTF-8, and was read as ${guess}. If names look wrong, give its encoding.`,
  );
  return guess;
}

/** In pieces, since a replacement holds all of its matches at once. */
function withLineFeeds(text: string): string {
  const pieces: string[] = [];
  for (let start = 0, end = 0; start < text.length; start = end) {
    end = start + PIECE_CHARACTERS;
    if (text[end - 1] === '\r' && text[end] === '\n') end++;
    pieces.push(text.slice(start, end).split(/\r\n?/).join('\n'));
  }
  return pieces.join('');
}

/** Decodes UTF-8, UTF-16 or else Windows-1252, drops a byte-order mark, and ends lines in \n. */
export function decodeText(
  name: string,
  bytes: Buffer,
  warnings: string[],
  encoding = detectEncoding(name, bytes, warnings),
): string {
  const text = decodeAs(encoding, bytes);
  if (text.slice(0, SNIFFED_BYTES).includes('\0')) {
    throw invalidFile(
      name,
      'is not text: it has NUL bytes. Check that it is the right file, and save it as UTF-8.',
    );
  }
  return text.includes('\r') ? withLineFeeds(text) : text;
}
