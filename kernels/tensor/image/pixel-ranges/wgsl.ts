import type * as tf from '@tensorflow/tfjs-core';
import { dispatch } from '../../../runtime/wgsl/dispatch.js';
import { sampleSource } from '../common/samples.js';
import { GROUP, groupsOf, type RangeAttributes, rangeNumbers } from './portable.js';

const LANES = 128;

/**
 * Each lane keeps three maxima: of the negated values, of the values, and of the flag for an
 * irregular pixel.
 */
const SOURCE = `
var<workgroup> found: array<vec3f, LANES>;

fn run(group: i32, lane: i32) {
  var own = vec3f(-3.4e38, -3.4e38, 0);
  let end = min((group + 1) * ${GROUP}, given.count) * given.channels;
  for (var index = group * ${GROUP} * given.channels + lane; index < end; index += LANES) {
    let value = sampleAt(index);
    // A compiler may assume that no float is NaN, so its bits are tested.
    let isFinite = (bitcast<i32>(value) & 0x7f800000) != 0x7f800000;
    if (index % given.channels == given.colours) {
      if (value == 0) { own.z = 1; }
    } else if (isFinite && (given.hasNodata == 0 || value != given.nodata)) {
      own = max(own, vec3f(-value, value, 0));
    } else {
      own.z = 1;
    }
  }
  found[lane] = own;
  for (var half = LANES / 2; half > 0; half /= 2) {
    workgroupBarrier();
    if (lane < half) { found[lane] = max(found[lane], found[lane + half]); }
  }
  let most = workgroupUniformLoad(&found[0]);
  let range = select(vec3f(-most.x, most.y, 0), vec3f(0, 0, 1), most.z > 0);
  if (lane < 3) { ranges[3 * group + lane] = range[lane]; }
}`;

export function wgsl(
  { samples }: { samples: tf.Tensor },
  attributes: RangeAttributes,
): [tf.Tensor2D] {
  return dispatch({
    source: sampleSource(attributes.type) + SOURCE,
    inputs: { samples },
    ...rangeNumbers(attributes),
    outputs: { ranges: [groupsOf(attributes), 3] },
    groups: groupsOf(attributes),
    lanes: LANES,
    visits: GROUP / LANES,
  });
}
