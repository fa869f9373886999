// Pixels out of an encoded image, by libvips.
import type { Metadata, Sharp } from 'sharp';
import type { NumericArray } from '../../core/vector.js';
import { SAMPLE_ARRAYS, type SampleDepth, samplesIn } from './samples.js';

/** libvips's names for grey and RGB, at each depth. */
const PLAIN_SPACES = ['b-w', 'grey16', 'srgb', 'rgb16'];

export const isPlainSpace = ({ space }: Metadata): boolean => PLAIN_SPACES.includes(space);

/** By default without the conversion to sRGB that sharp would make. */
export async function openImage(bytes: Buffer, { toSrgb = false } = {}): Promise<Sharp> {
  const { default: sharp } = await import('sharp');
  return sharp(bytes, {
    autoOrient: true,
    ignoreIcc: !toSrgb,
    failOn: 'error',
    // Our own limit on pixels replaces sharp's, with a better message.
    limitInputPixels: false,
    unlimited: true,
  });
}

async function rawSamples(pipeline: Sharp, depth: SampleDepth): Promise<NumericArray> {
  return samplesIn(await pipeline.raw({ depth }).toBuffer(), depth);
}

/** Grey and RGB as they are stored, and any other colours as 8-bit sRGB. */
export async function decodeSamples(bytes: Buffer): Promise<NumericArray> {
  const source = await openImage(bytes);
  const header = await source.metadata();
  if (!isPlainSpace(header)) return rawSamples(await openImage(bytes, { toSrgb: true }), 'uchar');
  const depth = header.depth as SampleDepth;
  const stored = (): Sharp => source.clone().toColourspace(header.space);
  const data = await rawSamples(stored(), depth);
  if (header.space !== 'b-w' || header.channels === 1) return data;
  // sharp's raw output of this colour space has the first band only.
  const { channels } = header;
  const all = new SAMPLE_ARRAYS[depth](channels * data.length);
  for (let channel = 0; channel < channels; channel++) {
    const band = channel ? await rawSamples(stored().extractChannel(channel as 1), depth) : data;
    for (let pixel = 0; pixel < band.length; pixel++) all[channels * pixel + channel] = band[pixel];
  }
  return all;
}
