// A mask that comes from a file of its own.
import { pixelsLike } from '../../denoise/image/pixel-arrays.js';
import type { Image, ImageHeader } from '../../denoise/image/types.js';
import { liesElsewhere } from './nifti/record.js';

/** One volume's mask serves each volume of a series. */
export function repeatForVolumes(mask: Image, { depth = 1, volumes = 1 }: ImageHeader): Image {
  if (volumes === 1 || mask.depth !== depth / volumes) return mask;
  const data = pixelsLike(mask.data, volumes * mask.data.length);
  for (let volume = 0; volume < volumes; volume++) data.set(mask.data, volume * mask.data.length);
  return { ...mask, data, depth };
}

export function maskWarnings(mask: ImageHeader | undefined, image: ImageHeader): string[] {
  if (!mask || !liesElsewhere(mask, image)) return [];
  return [
    'The mask has another affine than the image, and was applied voxel by voxel. It may be flipped or shifted.',
  ];
}
