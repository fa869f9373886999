// Shared by the methods for uneven noise, each of which wraps a solve and writes the colours
// itself.
import type { NumericArray } from '../../../core/vector.js';
import { colourCount, isFloat } from '../check-image.js';
import { avoidNodata } from '../mask.js';
import type { Piece, PieceResult } from '../solve-piece.js';

export type StackSolver = (stack: Piece, pixels: NumericArray) => Promise<PieceResult | undefined>;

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
