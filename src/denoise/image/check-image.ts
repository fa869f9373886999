import { describeValue, FusefitError, invalidInput } from '../../core/errors.js';
import {
  arrayTypeName,
  copyVector,
  isNumericArray,
  isTensor,
  readTensor,
} from '../../core/vector.js';
import type { Image, ImageHeader } from './types.js';

/** The most pixels in a plane or a volume: about what WebAssembly's 4 GiB holds, in colour. */
export const MAXIMUM_PIXELS = 2 ** 27;
/** The most pixels in a stack, which is denoised a plane or a volume at a time. */
export const MAXIMUM_STACK_PIXELS = 2 ** 30;

const AXES = ['z', 'time', 'page'];

export function pixelCount({ width, height, depth = 1 }: ImageHeader): number {
  return width * height * depth;
}

export function describeSize({ width, height, depth = 1 }: ImageHeader): string {
  return [width, height, ...(depth > 1 ? [depth] : [])].join(' × ');
}

function checkHeader(owner: string, header: ImageHeader): void {
  const { width, height, channels, depth = 1, volumes = 1 } = header;
  const { bands, alphaBand, spacing, axis, nodata, metadata } = header;
  const expect = (name: keyof ImageHeader, isSound: boolean, expected: string): void => {
    if (isSound) return;
    const given = describeValue(header[name]);
    throw invalidInput(`${owner}.${name} must be ${expected}, but it is ${given}.`);
  };
  const isCount = (size: number): boolean => Number.isInteger(size) && size >= 1;
  for (const [name, size] of Object.entries({ width, height, depth })) {
    expect(name as keyof ImageHeader, isCount(size), 'a whole number, at least 1');
  }
  expect('bands', bands === undefined || typeof bands === 'boolean', 'true or false');
  expect(
    'channels',
    isCount(channels) && (bands || channels <= 4),
    bands
      ? 'a whole number, at least 1'
      : '1 (grey), 2 (grey and alpha), 3 (RGB) or 4 (RGB and alpha), unless bands is true',
  );
  expect(
    'alphaBand',
    alphaBand === undefined ||
      (Boolean(bands) && channels > 1 && isCount(alphaBand + 1) && alphaBand < channels),
    'the index of one of several bands',
  );
  expect('volumes', isCount(volumes) && depth % volumes === 0, `a divisor of the depth, ${depth}`);
  expect(
    'spacing',
    spacing === undefined ||
      (spacing?.length === 3 && [...spacing].every((size) => Number.isFinite(size) && size > 0)),
    'three numbers above 0, as [z, y, x]',
  );
  expect('axis', axis === undefined || AXES.includes(axis), `one of ${AXES.join(', ')}`);
  expect('nodata', nodata === undefined || typeof nodata === 'number', 'a number');
  expect('metadata', metadata === undefined || typeof metadata === 'object', 'an object');

  const limit = width * height > MAXIMUM_PIXELS ? MAXIMUM_PIXELS : MAXIMUM_STACK_PIXELS;
  if (pixelCount(header) > limit) {
    throw new FusefitError(
      'TOO_LARGE',
      `The ${owner} is ${describeSize(header)}, past the limit of ${limit.toLocaleString('en')} pixels. Crop it, or scale it down.`,
    );
  }
}

const OPTIONAL = [
  'bands',
  'alphaBand',
  'depth',
  'spacing',
  'axis',
  'volumes',
  'nodata',
  'profile',
  'metadata',
] as const;

/** Checks the form of an image object, but not its values. */
function checkImage(input: unknown, owner: string): Image {
  if (typeof input !== 'object' || input === null || !('data' in input)) {
    throw invalidInput(
      `${owner} must be { data, width, height, channels }, an ImageData or a tensor, but it is ${describeValue(input)}.`,
    );
  }
  const given = input as Image;
  const data = Array.isArray(given.data)
    ? copyVector(`${owner}.data`, given.data, { allowMissing: true })
    : given.data;
  if (!isNumericArray(data)) {
    throw invalidInput(
      `${owner}.data must be a typed array of numbers, but it is ${describeValue(data)}.`,
    );
  }
  const { width, height, depth } = given;
  // An ImageData has no `channels`.
  const channels = given.channels ?? (data.length === 4 * pixelCount(given) ? 4 : 1);
  const present = OPTIONAL.filter((name) => given[name] !== undefined && given[name] !== null);
  const optional = Object.fromEntries(present.map((name) => [name, given[name]]));
  const image: Image = { data, width, height, channels, ...optional };
  checkHeader(owner, image);
  if (data.length !== pixelCount(image) * channels) {
    const planes = depth === undefined ? '' : ` × depth ${depth}`;
    throw invalidInput(
      `${owner}.data has ${data.length} values, but width ${width} × height ${height}${planes} × channels ${channels} is ${pixelCount(image) * channels}. Correct the size or the channels.`,
    );
  }
  return image;
}

export async function readImageInput(input: unknown, owner = 'image'): Promise<Image> {
  if (!isTensor(input)) return checkImage(input, owner);
  if (input.rank < 2 || input.rank > 4) {
    throw invalidInput(
      `${owner} is a tensor of shape [${input.shape.join(', ')}]. Pass one of shape [height, width] or [height, width, channels], or a stack as [depth, height, width, channels].`,
    );
  }
  const [height, width, channels = 1] = input.shape.slice(-3);
  const header = { width, height, channels, ...(input.rank === 4 && { depth: input.shape[0] }) };
  checkHeader(owner, header);
  return { data: await readTensor(owner, input), ...header };
}

export function isFloat({ data }: Image): boolean {
  return arrayTypeName(data).startsWith('Float');
}

export function alphaChannel({ channels, bands, alphaBand }: ImageHeader): number | undefined {
  return bands ? alphaBand : channels % 2 === 0 ? channels - 1 : undefined;
}

/** The channels that are not alpha. */
export function colourCount(image: ImageHeader): number {
  return image.channels - Number(alphaChannel(image) !== undefined);
}

/** The nodata value as the image's array holds it; NaN, which equals nothing, without one. */
export function storedNodata({ data, nodata = NaN }: Image): number {
  return arrayTypeName(data) === 'Float32Array' ? Math.fround(nodata) : nodata;
}

/** The error for the first colour value that is infinite, or NaN unless that is allowed. */
export function nonFinitePixel(
  image: Image,
  { allowNaN = false, firstRow = 0 } = {},
): FusefitError | undefined {
  const { data, width, height, channels, depth = 1 } = image;
  if (!isFloat(image)) return undefined;
  const [alpha, nodata] = [alphaChannel(image), storedNodata(image)];
  for (let index = 0; index < data.length; index++) {
    const value = data[index];
    if (Number.isFinite(value) || index % channels === alpha) continue;
    if (allowNaN && (Number.isNaN(value) || value === nodata)) continue;
    const pixel = Math.floor(index / channels);
    const row = Math.floor(pixel / width);
    const plane = depth > 1 ? `plane ${Math.floor(row / height)}, ` : '';
    const remedy = allowNaN ? `, or with NaN to leave it out, or give ${value} as nodata` : '';
    return invalidInput(
      `image.data[${index + firstRow * width * channels}] is ${value}, at ${plane}row ${firstRow + (row % height)}, column ${pixel % width}, channel ${index % channels}. Replace it with a finite number${remedy}.`,
    );
  }
  return undefined;
}
