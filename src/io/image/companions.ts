// Files with a value for each pixel of another image: its mask, and its noise.
import { storedNodata } from '../../denoise/image/check-image.js';
import { pixelsLike } from '../../denoise/image/pixel-arrays.js';
import type { Image, ImageHeader } from '../../denoise/image/types.js';
import { invalidFile } from '../files.js';
import { liesElsewhere } from './nifti/record.js';
import { type ReadImageOptions, readWhole, withImageFile } from './read.js';
import type { ImageSource } from './source.js';

export interface OpenFile {
  path: string;
  source: ImageSource;
}

export interface Companions {
  mask?: OpenFile;
  noise?: OpenFile;
}

/** Calls `use` with the open file at `path`, if there is one. */
export function withCompanion<Result>(
  path: string | undefined,
  options: ReadImageOptions,
  use: (file?: OpenFile) => Promise<Result>,
): Promise<Result> {
  return path === undefined
    ? use()
    : withImageFile(path, options, (source) => use({ path, source }));
}

/** One volume's values serve each volume of a series. */
export async function readCompanion(
  { path, source }: OpenFile,
  { depth = 1, volumes = 1 }: ImageHeader,
): Promise<Image> {
  const own = await readWhole(path, source);
  if (volumes === 1 || own.depth !== depth / volumes) return own;
  const data = pixelsLike(own.data, volumes * own.data.length);
  for (let volume = 0; volume < volumes; volume++) data.set(own.data, volume * own.data.length);
  return { ...own, data, depth };
}

/** A file of noise has NaN or nodata where nothing was measured. Such a pixel gets 0, and so stays as it is. */
export function deviationsOf(path: string, image: Image): Image<Float64Array> {
  if (image.channels > 1)
    throw invalidFile(path, `has ${image.channels} channels, but noise takes one value a pixel.`);
  const nodata = storedNodata(image);
  const data = new Float64Array(image.data);
  for (let at = 0; at < data.length; at++) {
    if (data[at] === nodata || Number.isNaN(data[at])) data[at] = 0;
    else if (data[at] < 0)
      throw invalidFile(
        path,
        `has the value ${data[at]}, but noise is a standard deviation, 0 or more.`,
      );
  }
  return { ...image, data };
}

export function companionWarnings(companions: Companions, image: ImageHeader): string[] {
  const warnings = (['mask', 'noise'] as const)
    .filter((name) => companions[name] && liesElsewhere(companions[name].source.header, image))
    .map(
      (name) =>
        `The ${name} has a different affine from the image, and was applied voxel by voxel. It may be flipped or shifted.`,
    );
  if (/\.jpe?g$/i.test(companions.mask?.path ?? ''))
    warnings.push(
      'The mask is a JPEG, which leaves its black parts uneven, and only exact black counts as 0. Draw it in black and white, and save it as a PNG.',
    );
  return warnings;
}
