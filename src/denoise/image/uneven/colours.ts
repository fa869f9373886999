// An image's colours apart from its alpha, for work that the host does on them around a solve.
import type { NumericArray } from '../../../core/vector.js';
import { extractChannels } from '../bands.js';
import { colourCount, isFloat } from '../check-image.js';
import { avoidNodata, keptPixels } from '../mask.js';
import type { Piece, PieceResult } from '../solve-piece.js';
import type { Image } from '../types.js';

export type StackSolver = (stack: Piece, pixels: NumericArray) => Promise<PieceResult | undefined>;

/** `kept` is 0 for each pixel that is left out for any reason, if any is. */
export function colourValues({ image, settings }: Piece): {
  image: Image;
  values: NumericArray;
  kept?: Uint8Array;
} {
  const channels = colourCount(image);
  const values = extractChannels(image, 0, channels);
  const kept = keptPixels(image, settings.mask, isFloat(image));
  return { image: { ...image, data: values, channels, nodata: undefined }, values, kept };
}

/** Fills `pixels` with the input, but with `valueAt` each colour of the pixels that are kept. */
export function writeColours(
  { image }: Piece,
  kept: Uint8Array | undefined,
  pixels: NumericArray,
  valueAt: (pixel: number, colour: number) => number,
): void {
  const { data, channels } = image;
  const [colours, isWhole] = [colourCount(image), !isFloat(image)];
  pixels.set(data);
  for (let pixel = 0; pixel * channels < data.length; pixel++) {
    if (kept?.[pixel] === 0) continue;
    for (let colour = 0; colour < colours; colour++) {
      const value = valueAt(pixel, colour);
      pixels[pixel * channels + colour] = isWhole ? Math.round(value) : value;
    }
  }
  avoidNodata(image, pixels);
}
