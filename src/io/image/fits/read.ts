// One image or cube of a FITS file, in the order in which it is stored.
import { type ByteSource, invalidFile } from '../../files.js';
import {
  bytesEach,
  isScaled,
  isWide,
  rawValues,
  rescale,
  scaledDepth,
  stackOf,
  type StoredType,
  surplusWarnings,
  UNSCALED,
} from '../raw.js';
import type { ImageMetadata } from '../../../denoise/image/metadata.js';
import { WIDE_INTEGERS } from '../samples.js';
import { damaged, type ImageSource } from '../source.js';
import { flipSigns, inBlocks, lastingCards, numberIn, STORAGE, textIn } from './cards.js';
import { describeUnit, isUnit, readUnits, type Unit } from './units.js';

/** Lookup tables of distortions and coordinates, without which the header's WCS cannot be read. */
const WCS_EXTENSIONS = ['WCSDVARR', 'D2IMARR', 'WCS-TAB'];
/** A mosaic camera's file may have hundreds. */
const LISTED_UNITS = 8;

function listUnits(units: Unit[]): string[] {
  const names = units.filter(({ kind, index }) => kind !== 'header' || index > 0).map(describeUnit);
  if (names.length <= LISTED_UNITS + 1) return names;
  return [...names.slice(0, LISTED_UNITS), `${names.length - LISTED_UNITS} more HDUs`];
}

const isImage = ({ kind }: Unit): boolean => kind.endsWith('image');

function chooseUnit(path: string, units: Unit[], hdu?: number | string): Unit {
  const unit = units.find((each) => isImage(each) && (hdu === undefined || isUnit(each, hdu)));
  if (!unit) {
    const [place, held] = [hdu === undefined ? '' : ` in HDU ${hdu}`, listUnits(units).join(', ')];
    throw invalidFile(path, `has no image${place}. It holds: ${held || 'only a header'}.`);
  }
  if (unit.kind === 'image') return unit;
  throw invalidFile(
    path,
    `has ${textIn(unit.cards, 'ZCMPTYPE')} tile compression, which cannot be read. Unpack it with funpack.`,
  );
}

function metadataOf(bytes: ByteSource, units: Unit[], unit: Unit): ImageMetadata {
  const others = units.filter((other) => other !== unit);
  const isKept = ({ name = '', end }: Unit): boolean =>
    WCS_EXTENSIONS.includes(name) && end <= bytes.size;
  const omitted = listUnits(others.filter((other) => !isKept(other)));
  const fits = {
    shape: unit.shape,
    cards: lastingCards(unit.cards),
    ...(unit.index > 0 && { primary: lastingCards(units[0].cards) }),
    distortions: others.filter(isKept).map(({ start, end }) => bytes.read(start, end - start)),
  };
  return { fits, ...(omitted.length > 0 && { omitted }) };
}

const typeOf = (bitpix: number, zero: number): StoredType | undefined =>
  (Object.keys(STORAGE) as StoredType[]).find(
    (type) => STORAGE[type][0] === bitpix && STORAGE[type][1] === zero,
  );

/** Without `hdu`, the first image. */
export function openFits(path: string, bytes: ByteSource, hdu?: number | string): ImageSource {
  const units = readUnits(path, bytes);
  const unit = chooseUnit(path, units, hdu);
  const { cards, bitpix, dataStart, end } = unit;
  if (end > bytes.size) throw damaged(path, `it has ${bytes.size} bytes in place of ${end}`);
  const [slope, intercept] = [numberIn(cards, 'BSCALE') ?? 1, numberIn(cards, 'BZERO') ?? 0];
  if (!Number.isFinite(slope + intercept) || slope === 0)
    throw damaged(path, `its BSCALE is ${slope} and its BZERO ${intercept}`);

  const exact = slope === 1 ? typeOf(bitpix, intercept) : undefined;
  const type = exact ?? (typeOf(bitpix, 0) as StoredType);
  const scale = exact ? UNSCALED : { slope, intercept };
  const depth = scaledDepth(type, [scale]);
  const blank = (bitpix > 0 ? numberIn(cards, 'BLANK') : undefined) ?? NaN;
  const staysWhole = exact && !isWide(type);
  const header = {
    ...stackOf(unit.shape),
    ...(staysWhole && Number.isInteger(blank) && { nodata: blank + intercept }),
    metadata: metadataOf(bytes, units, unit),
  };
  const hasChoice = hdu === undefined && units.filter(isImage).length > 1;
  const choice = `${path} has several images, and the ${describeUnit(unit)} was read. Name another as the option "hdu".`;
  return {
    header,
    depth,
    warnings: [
      ...surplusWarnings(path, bytes.size - inBlocks(units[units.length - 1].end)),
      ...(hasChoice ? [choice] : []),
      ...(isWide(type) ? [`${path} ${WIDE_INTEGERS.note}`] : []),
    ],
    async read() {
      const stored = bytes.read(dataStart, end - dataStart);
      const zero = STORAGE[type][1];
      if (zero !== 0) flipSigns(stored, bytesEach(type));
      const values = rawValues(path, stored, type, true);
      const isChanged = isScaled(scale) || isWide(type);
      return { data: isChanged ? rescale(values, scale, depth, blank + zero) : values, ...header };
    },
  };
}
