import type { Image } from '../../../denoise/image/types.js';
import { channelPlanes, hasAxes, outgrown } from '../raw.js';
import type { FitsRecord } from '../../../denoise/image/metadata.js';
import { bytesOf, sampleDepth, swapBytes } from '../samples.js';
import { cardOf, encodeCards, flipSigns, inBlocks, lastingCards, STORAGE } from './cards.js';

function recordFor(image: Image, warnings: string[]): FitsRecord {
  const { width, height, channels, depth = 1, volumes = 1 } = image;
  const { fits } = image.metadata ?? {};
  if (fits && channels === 1 && hasAxes(image, fits.shape)) return fits;
  if (fits) warnings.push(outgrown('FITS'));
  const rest = [depth / volumes, volumes, channels].filter((size) => size > 1);
  return { shape: [width, height, ...rest], cards: [], distortions: [] };
}

/** BLANK is a stored integer. Floats have only NaN. */
function blankCards({ data, nodata = NaN }: Image, warnings: string[]): string[] {
  if (Number.isNaN(nodata)) return [];
  const [bitpix, zero] = STORAGE[sampleDepth(data)];
  const [blank, least] = [nodata - zero, bitpix === 8 ? 0 : -(2 ** (bitpix - 1))];
  if (bitpix > 0 && Number.isInteger(blank) && blank >= least && blank < least + 2 ** bitpix)
    return [cardOf('BLANK', blank)];
  warnings.push(`FITS cannot mark ${nodata} as nodata among these samples. A .tiff file can.`);
  return [];
}

const padded = (bytes: Uint8Array): Uint8Array[] => [
  bytes,
  new Uint8Array(inBlocks(bytes.length) - bytes.length),
];

/** An image that was read from an extension is written as one, after its primary header. */
export function encodeFits(image: Image, warnings: string[]): Uint8Array[] {
  const { shape, cards, primary, distortions } = recordFor(image, warnings);
  const [bitpix, zero] = STORAGE[sampleDepth(image.data)];
  const size = Math.abs(bitpix) / 8;
  const samples = swapBytes(Buffer.from(bytesOf(channelPlanes(image, 'FITS', warnings))), size);
  if (zero !== 0) flipSigns(samples, size);

  const [simple, extend] = [cardOf('SIMPLE', 'T'), cardOf('EXTEND', 'T')];
  const empty = [simple, cardOf('BITPIX', 8), cardOf('NAXIS', 0), extend];
  const header = [
    primary ? cardOf('XTENSION', "'IMAGE   '") : simple,
    cardOf('BITPIX', bitpix),
    cardOf('NAXIS', shape.length),
    ...shape.map((length, at) => cardOf(`NAXIS${at + 1}`, length)),
    ...(primary ? [cardOf('PCOUNT', 0), cardOf('GCOUNT', 1)] : [extend]),
    ...(zero === 0 ? [] : [cardOf('BSCALE', 1), cardOf('BZERO', zero)]),
    ...blankCards(image, warnings),
    ...lastingCards(cards),
  ];
  return [
    ...(primary ? [encodeCards([...empty, ...lastingCards(primary)])] : []),
    encodeCards(header),
    ...[samples, ...distortions].flatMap(padded),
  ];
}
