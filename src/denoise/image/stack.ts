// A stack as one tall plane, or as its planes and volumes.
import { FusefitError } from '../../core/errors.js';
import type { NumericArray } from '../../core/vector.js';
import { describeSize, MAXIMUM_PIXELS, pixelCount } from './check-image.js';
import { pixelsLike } from './pixel-arrays.js';
import type { Image, ImageHeader } from './types.js';

export function tallImage({ data, width, height, channels, depth = 1, nodata }: Image): Image {
  return { data, width, height: height * depth, channels, nodata };
}

/** Each run of `depth` planes, with its part of the mask. The last may be shorter. */
export function planesOf(
  stack: Image,
  depth: number,
  mask?: Uint8Array,
): { image: Image; mask?: Uint8Array }[] {
  const { width, height, channels, depth: planes = 1 } = stack;
  const [pixels, values] = [width * height * depth, width * height * depth * channels];
  return Array.from({ length: Math.ceil(planes / depth) }, (_, index) => ({
    image: {
      ...stack,
      depth: Math.min(depth, planes - index * depth),
      volumes: 1,
      data: stack.data.subarray(index * values, (index + 1) * values),
    },
    mask: mask?.subarray(index * pixels, (index + 1) * pixels),
  }));
}

/** Makes row y of plane z row z of plane y. */
export function exchangeAxes<Values extends NumericArray>(
  values: Values,
  depth: number,
  height: number,
  target = pixelsLike(values, values.length) as Values,
): Values {
  const length = values.length / (depth * height);
  for (let row = 0; row < depth * height; row++) {
    const moved = (row % height) * depth + Math.floor(row / height);
    target.set(values.subarray(row * length, (row + 1) * length), moved * length);
  }
  return target;
}

/** The shape of each of a stack's volumes, and the weights of its edges. Undefined for single planes. */
export function volumeOf(
  stack: ImageHeader,
): { depth: number; height: number; weights: [number, number, number] } | undefined {
  const { height, spacing = [1, 1, 1] } = stack;
  const depth = (stack.depth ?? 1) / (stack.volumes ?? 1);
  if (depth === 1) return undefined;
  const one = { ...stack, depth };
  if (pixelCount(one) > MAXIMUM_PIXELS) {
    throw new FusefitError(
      'TOO_LARGE',
      `The volume is ${describeSize(one)}, past the limit of ${MAXIMUM_PIXELS.toLocaleString('en')} voxels. Crop it, or set stack to planes.`,
    );
  }
  const [z, y, x] = Array.from(spacing, (size) => Math.min(...spacing) / size);
  return { depth, height, weights: [x, y, z] };
}
