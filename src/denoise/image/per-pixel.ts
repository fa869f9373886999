// Options that have one value a pixel, given as a list or as an image.
import { describeValue, invalidInput } from '../../core/errors.js';
import { isNumericArray, isTensor, readTensor } from '../../core/vector.js';
import { describeSize, pixelCount, readImageInput } from './check-image.js';
import type { Image, ImageHeader } from './types.js';

export function checkSameSize(name: string, given: ImageHeader, image: ImageHeader): void {
  const hasPlanes = [1, image.depth].includes(given.depth ?? 1);
  if (given.width === image.width && given.height === image.height && hasPlanes) return;
  throw invalidInput(
    `${name} is ${describeSize(given)}, but the image is ${describeSize(image)}. Give it the same size.`,
  );
}

async function valuesOf(
  name: string,
  given: unknown,
  header: ImageHeader,
  ofImage: (image: Image) => ArrayLike<unknown>,
): Promise<ArrayLike<unknown>> {
  if (Array.isArray(given) || isNumericArray(given)) return given;
  if (isTensor(given) && given.rank === 1) return readTensor(name, given);
  if (!isTensor(given) && (given as Partial<Image> | null)?.data === undefined) {
    throw invalidInput(
      `${name} must be an array, a typed array, a tensor or an image, but it is ${describeValue(given)}.`,
    );
  }
  const image = await readImageInput(given, name);
  checkSameSize(name, image, header);
  return ofImage(image);
}

/** `toValue` checks each value. One plane's values serve a whole stack. */
export async function readPerPixel<Values extends Uint8Array | Float64Array>(
  name: string,
  given: unknown,
  image: ImageHeader,
  Type: new (length: number) => Values,
  toValue: (value: unknown, index: number) => number,
  ofImage: (image: Image) => ArrayLike<unknown>,
): Promise<Values> {
  const values = await valuesOf(name, given, image, ofImage);
  const [{ length }, pixels] = [values, pixelCount(image)];
  if (length !== pixels && length !== image.width * image.height) {
    throw invalidInput(
      `${name} has ${length} values, but needs ${pixels}: one for each pixel of ${describeSize(image)}.`,
    );
  }
  const read = new Type(pixels);
  for (let index = 0; index < length; index++) read[index] = toValue(values[index], index);
  for (let start = length; start < pixels; start += length) read.copyWithin(start, 0, length);
  return read;
}
