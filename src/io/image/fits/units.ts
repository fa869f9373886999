// The header-data units (HDUs) of a FITS file.
import type { ByteSource } from '../../files.js';
import { product } from '../raw.js';
import { damaged } from '../source.js';
import { BLOCK, CARD, inBlocks, keywordOf, numberIn, textIn } from './cards.js';

export interface Unit {
  index: number;
  /** EXTNAME, and EXTVER. */
  name?: string;
  version?: number;
  kind: 'image' | 'compressed image' | 'table' | 'spectrum' | 'random groups' | 'header';
  cards: string[];
  bitpix: number;
  shape: number[];
  /** Where its header and its data begin, and where its data end. */
  start: number;
  dataStart: number;
  end: number;
}

function readCards(path: string, bytes: ByteSource, start: number): string[] {
  const cards: string[] = [];
  for (let offset = start; offset < bytes.size; offset += BLOCK) {
    const block = bytes.read(offset, BLOCK).toString('latin1').replaceAll('\0', ' ');
    for (let at = 0; at < block.length; at += CARD) {
      const card = block.slice(at, at + CARD).trimEnd();
      if (keywordOf(card) === 'END') return cards;
      // A transfer as text has moved every byte that follows.
      if (keywordOf(card).includes('\n')) throw damaged(path, 'its header has line breaks');
      cards.push(card);
    }
  }
  throw damaged(path, 'a header has no END');
}

function kindOf(cards: string[], shape: number[]): Unit['kind'] {
  if (textIn(cards, 'GROUPS') === 'T' && shape[0] === 0) return 'random groups';
  if (textIn(cards, 'ZIMAGE') === 'T') return 'compressed image';
  if (!/IMAGE/.test(textIn(cards, 'XTENSION') ?? 'IMAGE')) return 'table';
  if (shape.length === 0 || shape.includes(0)) return 'header';
  return shape.length === 1 ? 'spectrum' : 'image';
}

function readUnit(path: string, bytes: ByteSource, start: number, index: number): Unit {
  const cards = readCards(path, bytes, start);
  const count = (keyword: string, usual = NaN, most = Infinity): number => {
    const value = numberIn(cards, keyword) ?? usual;
    if (Number.isSafeInteger(value) && value >= 0 && value <= most) return value;
    throw damaged(path, `its ${keyword} is ${textIn(cards, keyword) ?? 'missing'}`);
  };
  const bitpix = numberIn(cards, 'BITPIX') ?? 0;
  if (![8, 16, 32, 64, -32, -64].includes(bitpix)) throw damaged(path, `its BITPIX is ${bitpix}`);
  const shape = Array.from({ length: count('NAXIS', NaN, 999) }, (_, at) =>
    count(`NAXIS${at + 1}`),
  );
  const kind = kindOf(cards, shape);
  const each = kind === 'header' ? 0 : product(shape.slice(kind === 'random groups' ? 1 : 0));
  const values = kind === 'image' ? each : count('GCOUNT', 1) * (count('PCOUNT', 0) + each);
  const dataStart = start + inBlocks(CARD * (cards.length + 1));
  const end = dataStart + (values * Math.abs(bitpix)) / 8;
  const [name, version] = [textIn(cards, 'EXTNAME'), numberIn(cards, 'EXTVER')];
  return { index, name, version, kind, cards, bitpix, shape, start, dataStart, end };
}

export function readUnits(path: string, bytes: ByteSource): Unit[] {
  const units = [readUnit(path, bytes, 0, 0)];
  for (;;) {
    const start = inBlocks(units[units.length - 1].end);
    if (start >= bytes.size || bytes.read(start, 8).toString('latin1') !== 'XTENSION') return units;
    units.push(readUnit(path, bytes, start, units.length));
  }
}

/** Such as "table EVENTS (HDU 1)". */
export const describeUnit = ({ kind, name, index }: Unit): string =>
  `${kind} ${name ? `${name} (HDU ${index})` : `in HDU ${index}`}`;

/** By its number, its name, or its name and version as in `SCI,2`. */
export function isUnit({ index, name = '', version = 1 }: Unit, wanted: number | string): boolean {
  const names = [`${index}`, name, `${name},${version}`, ...(index === 0 ? ['PRIMARY'] : [])];
  return names.some((each) => each.toUpperCase() === String(wanted).toUpperCase());
}
