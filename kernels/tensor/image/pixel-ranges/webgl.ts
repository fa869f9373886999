import type * as tf from '@tensorflow/tfjs-core';
import { draw } from '../../../runtime/webgl/draw.js';
import { GROUP, groupsOf, type RangeAttributes, rangeNumbers } from './portable.js';

/** Pixels that one fragment of the first draw reads. */
const PART = 64;

const MEASURE = `
void run(int part) {
  least = 3.4e38;
  greatest = -3.4e38;
  faults = 0.0;
  for (int index = part * ${PART} * channels; index < min((part + 1) * ${PART}, count) * channels; index++) {
    float value = samples(index);
    if (index % channels == colours) {
      if (value == 0.0) faults = 1.0;
      continue;
    }
    // A compiler may assume that no float is NaN, so its bits are tested.
    if ((floatBitsToInt(value) & 0x7f800000) == 0x7f800000 || (hasNodata > 0 && value == nodata)) faults = 1.0;
    least = min(least, value);
    greatest = max(greatest, value);
  }
}`;

const JOIN = `
void run(int index) {
  int first = index / 3 * ${GROUP / PART};
  vec3 most = vec3(-3.4e38, -3.4e38, 0);
  for (int part = first; part < min(first + ${GROUP / PART}, parts); part++) {
    most = max(most, vec3(-least(part), greatest(part), faults(part)));
  }
  ranges = (most.z > 0.0 ? vec3(0, 0, 1) : vec3(-most.x, most.y, 0))[index % 3];
}`;

export function webgl(
  { samples }: { samples: tf.Tensor },
  attributes: RangeAttributes,
): [tf.Tensor2D] {
  const parts = Math.ceil(attributes.count / PART);
  const [least, greatest, faults] = draw({
    source: MEASURE,
    inputs: { samples },
    ...rangeNumbers(attributes),
    outputs: ['least', 'greatest', 'faults'],
    shape: [parts],
    visits: PART,
  });
  return draw({
    source: JOIN,
    inputs: { least, greatest, faults },
    integers: { parts },
    outputs: ['ranges'],
    shape: [groupsOf(attributes), 3],
    visits: GROUP / PART,
  });
}
