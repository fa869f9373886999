// A FITS header: cards of 80 characters, in blocks of 2,880 bytes.
import type { StoredType } from '../raw.js';

export const [CARD, BLOCK] = [80, 2880];

export const inBlocks = (length: number): number => Math.ceil(length / BLOCK) * BLOCK;

/** FITS has unsigned bytes and signed integers. The other kinds are those with an offset, BZERO. */
export const STORAGE: Record<StoredType, [bitpix: number, zero: number]> = {
  uchar: [8, 0],
  char: [8, -(2 ** 7)],
  short: [16, 0],
  ushort: [16, 2 ** 15],
  int: [32, 0],
  uint: [32, 2 ** 31],
  long: [64, 0],
  ulong: [64, 2 ** 63],
  float: [-32, 0],
  double: [-64, 0],
};

/** Adds or removes that offset, on big-endian integers of `size` bytes. In place. */
export function flipSigns(bytes: Uint8Array, size: number): void {
  for (let at = 0; at < bytes.length; at += size) bytes[at] ^= 0x80;
}

export const keywordOf = (card: string): string => card.slice(0, 8).split('=')[0].trim();

/** A value without its quotes or comment. */
export function textIn(cards: string[], keyword: string): string | undefined {
  const card = cards.find((each) => keywordOf(each) === keyword);
  const [, quoted, bare] = /=\s*(?:'((?:[^']|'')*)'|([^/]*))/.exec(card ?? '') ?? [];
  return (quoted ?? bare)?.trim() || undefined;
}

export function numberIn(cards: string[], keyword: string): number | undefined {
  const text = textIn(cards, keyword);
  return text === undefined ? undefined : Number(text.replace(/d/i, 'e'));
}

/** `value` is a whole number, T, or text with its quotes. */
export function cardOf(keyword: string, value: number | string): string {
  const text = String(value);
  return `${keyword.padEnd(8)}= ${text.startsWith("'") ? text : text.padStart(20)}`;
}

const ON_STORAGE =
  /^(SIMPLE|XTENSION|BITPIX|NAXIS\d*|EXTEND|NEXTEND|[PG]COUNT|BSCALE|BZERO|BLANK)$/;
/** Checksums, and the statistics that observatories, IRAF and camera programs record. */
const ON_VALUES =
  /^(CHECKSUM|DATASUM|(DATA|GOOD|IRAF-)(MIN|MAX|MEAN|AVG|MEDN|RMS|SKEW|KURT|P\d\d))$/;

/** The cards that stay true when the pixels change, or are stored in another way. */
export const lastingCards = (cards: string[]): string[] =>
  cards.filter((card) => !ON_STORAGE.test(keywordOf(card)) && !ON_VALUES.test(keywordOf(card)));

export function encodeCards(cards: string[]): Buffer {
  const text = [...cards, 'END'].map((card) => card.padEnd(CARD).slice(0, CARD)).join('');
  return Buffer.from(text.padEnd(inBlocks(text.length)), 'latin1');
}
