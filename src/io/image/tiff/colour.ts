// What a page's samples mean: grey, colour, indices of a palette, alpha, or measurements.
import type { NumericArray } from '../../../core/vector.js';
import type { ImageMetadata } from '../../../denoise/image/metadata.js';
import type { ImageHeader } from '../../../denoise/image/types.js';
import { isGreyTable } from '../convert.js';
import {
  isFloatDepth,
  SAMPLE_ARRAYS,
  type SampleDepth,
  viewAs,
  WIDE_INTEGERS,
} from '../samples.js';
import { decodedDepth, isRendered } from './codecs.js';
import { fieldOf, numberOf } from './fields.js';
import type { Page } from './pages.js';
import { nodataOf } from './record.js';
import { decodedChannels } from './rows.js';
import { EXTRA_SAMPLE, PHOTOMETRIC, SAMPLE_FORMAT, TAG } from './tags.js';

export interface Colour
  extends
    Pick<ImageHeader, 'channels' | 'bands' | 'alphaBand' | 'nodata'>,
    Pick<ImageMetadata, 'white' | 'minIsWhite' | 'colorMap'> {
  depth: SampleDepth;
  isRgb: boolean;
  /** Whether a description of the stored samples, or their profile, still holds. */
  isAsStored: boolean;
  /** A warning's text, which follows the file's name. */
  note?: string;
  /** From decoded samples, which it may overwrite. */
  convert?(samples: NumericArray): NumericArray;
}

/**
 * Tells an intensity lookup table from a palette. The first changes little from one entry to the
 * next: all but `jumps` of its steps are within `step`, about 5% of the range. In a palette the
 * order means nothing.
 */
const RAMP = { step: 13 * 257, jumps: 0.1, fewest: 32 };
const SPACES: Record<number, string> = { 5: 'CMYK', 8: 'LAB' };

function colorMapOf({ fields }: Page): Uint16Array | undefined {
  const field = fieldOf(fields, TAG.colorMap);
  if (!field) return undefined;
  const table = viewAs(Uint16Array, field.bytes);
  // Some writers put 8-bit colours into the 16 bits.
  return table.every((value) => value < 256) ? table.map((value) => 257 * value) : table;
}

function stepsOf(table: Uint16Array): number[] {
  const size = table.length / 3;
  return Array.from({ length: size - 1 }, (_, entry) =>
    Math.max(
      ...[0, size, 2 * size].map((at) => Math.abs(table[at + entry + 1] - table[at + entry])),
    ),
  );
}

/** `isMeasured` is for a file of a scientific program, whose tables may be a few flat colours. */
function showsIntensities(page: Page, table: Uint16Array, isMeasured: boolean): boolean {
  const all = stepsOf(table);
  const steps = isMeasured ? all : all.filter((step) => step > 0);
  const jumps = steps.filter((step) => step > RAMP.step);
  return (
    page.bits[0] >= 8 && steps.length >= RAMP.fewest && jumps.length <= RAMP.jumps * steps.length
  );
}

/** Colours have no nodata value, so that index becomes transparent. */
function paletteColour(page: Page, table: Uint16Array): Colour {
  const [size, colours] = [table.length / 3, isGreyTable(table) ? 1 : 3];
  const { samples } = page;
  const nodata = nodataOf(page);
  const channels = colours + Number(samples > 1 || nodata !== undefined);
  const [greatest, lastIndex] = [
    isRendered(page) ? 255 : 2 ** page.bits[0] - 1,
    2 ** page.bits[0] - 1,
  ];
  return {
    channels,
    depth: 'uchar',
    isRgb: colours === 3,
    isAsStored: false,
    note:
      colours === 3
        ? 'holds indices into a palette, which were replaced by its colours.'
        : undefined,
    convert(indices) {
      const pixels = new Uint8Array((indices.length / samples) * channels);
      for (let from = 0, to = 0; from < indices.length; from += samples) {
        const index = (indices[from] * lastIndex) / greatest;
        for (let colour = 0; colour < colours; colour++)
          pixels[to++] = table[colour * size + index] >> 8;
        const opacity = samples > 1 ? (255 * indices[from + 1]) / greatest : 255;
        if (channels > colours) pixels[to++] = index === nodata ? 0 : opacity;
      }
      return pixels;
    },
  };
}

function unpremultiply(samples: NumericArray, channels: number, opaque: number): NumericArray {
  for (let alpha = channels - 1; alpha < samples.length; alpha += channels) {
    if (samples[alpha] === 0) continue;
    for (let at = alpha - channels + 1; at < alpha; at++) {
      const value = (samples[at] * opaque) / samples[alpha];
      samples[at] = opaque === 1 ? value : Math.min(Math.round(value), opaque);
    }
  }
  return samples;
}

/** The greatest value of integers that use only some of their array's bits. */
function whiteOf(page: Page, depth: SampleDepth): number | undefined {
  if (page.formats[0] !== SAMPLE_FORMAT.unsigned || depth === 'uchar' || depth === 'double')
    return undefined;
  const bits = Math.log2((numberOf(page.fields, TAG.greatestValue) ?? 0) + 1);
  const used = Number.isInteger(bits) && bits > 8 ? Math.min(bits, page.bits[0]) : page.bits[0];
  return used < 8 * SAMPLE_ARRAYS[depth].BYTES_PER_ELEMENT ? 2 ** used - 1 : undefined;
}

/** `asBands` makes every channel a measurement, whatever the page says. */
export function colourOf(page: Page, isMeasured: boolean, asBands: boolean): Colour {
  const {
    photometric,
    bits: [bits],
    formats: [format],
  } = page;
  const table = colorMapOf(page);
  if (photometric === PHOTOMETRIC.palette && table && !showsIntensities(page, table, isMeasured))
    return { ...paletteColour(page, table), ...(asBands && { bands: true }) };

  const [channels, depth] = [decodedChannels(page), decodedDepth(page) as SampleDepth];
  const isRgb =
    channels >= 3 && (photometric === PHOTOMETRIC.rgb || photometric > PHOTOMETRIC.mask);
  const colours = isRgb ? 3 : 1;
  // Old programs write RGBA, and grey with alpha, without saying so.
  const extras = page.extraSamples ?? (isRgb && channels === 4 ? [EXTRA_SAMPLE.alpha] : []);
  const extra = extras.findIndex((kind) => kind !== EXTRA_SAMPLE.measured);
  const alpha = extra < 0 || asBands ? undefined : channels - extras.length + extra;
  const bands = asBands || channels > colours + Number(alpha !== undefined);
  const minIsWhite = photometric === PHOTOMETRIC.minIsWhite;
  const space = SPACES[photometric];
  const colour: Colour = {
    channels,
    ...(bands && { bands, alphaBand: alpha }),
    depth,
    isRgb,
    isAsStored: !space && bits >= 8 && (bits < 64 || format === SAMPLE_FORMAT.float),
    nodata: nodataOf(page),
    white: whiteOf(page, depth),
    minIsWhite: (minIsWhite && bits >= 8) || undefined,
    colorMap:
      !isRgb && table?.length === 3 * 2 ** (8 * SAMPLE_ARRAYS[depth].BYTES_PER_ELEMENT)
        ? table
        : undefined,
  };
  if (space) colour.note = `is in ${space}, and was converted to 8-bit sRGB.`;
  else if (bits === 64 && format !== SAMPLE_FORMAT.float) colour.note = WIDE_INTEGERS.note;

  if (bits < 8 && depth === 'uchar') {
    const widen = (value: number, greatest = 2 ** bits - 1): number =>
      Math.round(255 * (minIsWhite ? 1 - value / greatest : value / greatest));
    colour.convert = (samples) =>
      samples.map((value) => widen(value, isRendered(page) ? 255 : undefined));
    if (colour.nodata !== undefined) colour.nodata = widen(colour.nodata);
  } else if (!bands && extras[extra] === EXTRA_SAMPLE.premultiplied) {
    const opaque = isFloatDepth(depth) ? 1 : 2 ** (depth === 'uchar' ? 8 : bits) - 1;
    colour.convert = (samples) => unpremultiply(samples, channels, opaque);
  }
  return colour;
}
