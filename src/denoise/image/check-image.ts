import { describeValue, FusefitError, invalidInput } from '../../core/errors.js';
import {
  arrayTypeName,
  copyVector,
  isNumericArray,
  isTensor,
  readTensor,
} from '../../core/vector.js';
import type { Image } from './types.js';

/** About what the 4 GiB of WebAssembly memory holds, in colour. */
export const MAXIMUM_PIXELS = 2 ** 27;

function checkSize(owner: string, width: unknown, height: unknown, channels: unknown): void {
  for (const [name, size] of Object.entries({ width, height })) {
    if (!Number.isInteger(size) || (size as number) < 1) {
      throw invalidInput(
        `${owner}.${name} must be a whole number, at least 1, but it is ${describeValue(size)}.`,
      );
    }
  }
  if (![1, 2, 3, 4].includes(channels as number)) {
    throw invalidInput(
      `${owner}.channels must be 1 (grey), 2 (grey and alpha), 3 (RGB) or 4 (RGB and alpha), but it is ${describeValue(channels)}.`,
    );
  }
  if ((width as number) * (height as number) > MAXIMUM_PIXELS) {
    throw new FusefitError(
      'TOO_LARGE',
      `The ${owner} is ${width} × ${height}, past the limit of ${MAXIMUM_PIXELS.toLocaleString('en')} pixels. Crop it, or scale it down.`,
    );
  }
}

/** Checks the form of an image object, but not its values. */
function checkImage(input: unknown, owner: string): Image {
  if (typeof input !== 'object' || input === null || !('data' in input)) {
    throw invalidInput(
      `${owner} must be { data, width, height, channels }, an ImageData or a tensor, but it is ${describeValue(input)}.`,
    );
  }
  const { data: given, width, height, channels: stated, profile } = input as Image;
  const data = Array.isArray(given)
    ? copyVector(`${owner}.data`, given, { allowMissing: true })
    : given;
  if (!isNumericArray(data)) {
    throw invalidInput(
      `${owner}.data must be a typed array of numbers, but it is ${describeValue(data)}.`,
    );
  }
  // An ImageData has no `channels`.
  const channels = stated ?? (data.length === 4 * width * height ? 4 : 1);
  checkSize(owner, width, height, channels);
  if (data.length !== width * height * channels) {
    throw invalidInput(
      `${owner}.data has ${data.length} values, but width ${width} × height ${height} × channels ${channels} is ${width * height * channels}. Correct the size or the channels.`,
    );
  }
  return { data, width, height, channels, ...(profile && { profile }) };
}

export async function readImageInput(input: unknown, owner = 'image'): Promise<Image> {
  if (!isTensor(input)) return checkImage(input, owner);
  if (input.rank !== 2 && input.rank !== 3) {
    throw invalidInput(
      `${owner} is a tensor of shape [${input.shape.join(', ')}]. Pass one of shape [height, width] or [height, width, channels].`,
    );
  }
  const [height, width, channels = 1] = input.shape;
  checkSize(owner, width, height, channels);
  return { data: await readTensor(owner, input), width, height, channels };
}

export function isFloat({ data }: Image): boolean {
  return arrayTypeName(data).startsWith('Float');
}

export function colourCount({ channels }: Image): number {
  return channels < 3 ? 1 : 3;
}

/** The error for the first colour value that is infinite, or NaN unless that is allowed. */
export function nonFinitePixel(image: Image, { allowNaN = false } = {}): FusefitError | undefined {
  const { data, width, channels } = image;
  if (!isFloat(image)) return undefined;
  const colours = colourCount(image);
  for (let index = 0; index < data.length; index++) {
    const value = data[index];
    if (Number.isFinite(value) || index % channels >= colours || (allowNaN && Number.isNaN(value)))
      continue;
    const pixel = Math.floor(index / channels);
    const remedy = allowNaN ? ', or with NaN to leave it out' : '';
    return invalidInput(
      `image.data[${index}] is ${value}, at row ${Math.floor(pixel / width)}, column ${pixel % width}, channel ${index % channels}. Replace it with a finite number${remedy}.`,
    );
  }
  return undefined;
}
