// The three colours of one parity join the voxels of separate 2 × 2 × 2 cubes. So a lane takes one
// cube through all three, in place, and a sweep is two dispatches.
import * as tf from '@tensorflow/tfjs-core';
import { dispatchElementwise, reclaimDisposed } from '../../../runtime/wgsl/dispatch.js';
import { volumeNumbers, volumeSize, volumeSource } from '../common/volume.js';
import type { SweepAttributes, SweepInputs } from '../sweeps/portable.js';
import { wgsl as primal } from '../volume-primal/wgsl.js';

const TOTAL_VARIATION = 'return clamp(old + given.relaxation / 2 * slope, -lambda, lambda);';
const BAR = `let jump = anchor[to] - anchor[voxel];
  let gain = lambda / (jump * jump + 2 * lambda + TINY);
  return old + given.relaxation * (gain * (slope + 2 * old) - old);`;

const source = ({ anchor }: SweepInputs): string => `
fn advance(old: f32, slope: f32, lambda: f32, voxel: i32, to: i32) -> f32 {
  ${anchor ? BAR : TOTAL_VARIATION}
}

fn element(cube: i32) {
  let cubes = (sides() + given.parity + 1) / 2;
  let origin = 2 * ((cube / vec3i(1, cubes.x, cubes.x * cubes.y)) % cubes) - given.parity;

  // −1 outside the volume.
  var voxels: array<i32, 8>;
  var values: array<f32, 8>;
  for (var corner = 0; corner < 8; corner++) {
    let at = origin + ((vec3i(corner) >> vec3u(0, 1, 2)) & vec3i(1));
    voxels[corner] = select(-1, dot(at, strides()), all(vec3u(at) < vec3u(sides())));
    if (voxels[corner] >= 0) { values[corner] = u[voxels[corner]]; }
  }
  for (var axis = 0; axis < 3; axis++) {
    for (var corner = 0; corner < 8; corner++) {
      let other = corner | (1 << u32(axis));
      let voxel = voxels[corner];
      let to = voxels[other];
      if (other == corner || min(voxel, to) < 0 || !isOpen(voxel, axis)) { continue; }
      let old = swept[edgeOf(voxel, axis)];
      let slope = shrink(values[other], to) - shrink(values[corner], voxel);
      let next = advance(old, slope, lambdas()[axis], voxel, to);
      swept[edgeOf(voxel, axis)] = next;
      values[corner] += next - old;
      values[other] -= next - old;
    }
  }
  for (var corner = 0; corner < 8; corner++) {
    if (voxels[corner] >= 0) { u[voxels[corner]] = values[corner]; }
  }
}`;

export function wgsl(inputs: SweepInputs, attributes: SweepAttributes): [tf.Tensor3D] {
  const { plane, dual, anchor, mask } = inputs;
  reclaimDisposed();
  const [swept] = dispatchElementwise<[tf.Tensor3D]>({
    inputs: { dual },
    source: `fn element(edge: i32) { swept[edge] = ${dual ? 'dual[edge]' : '0'}; }`,
    outputs: { swept: [3, ...plane.shape] },
  });
  const [u] = primal({ plane, dual: swept }, { ...attributes, sparsity: 0 });
  const { integers, reals } = volumeNumbers(inputs, attributes);
  const sides = Object.values(volumeSize(inputs, attributes));
  for (const relaxation of attributes.relaxations) {
    for (const parity of [0, 1]) {
      const cubes = tf.util.sizeFromShape(sides.map((side) => (side + parity + 1) >> 1));
      dispatchElementwise({
        source: volumeSource(inputs, attributes) + source(inputs),
        inputs: { anchor, mask },
        integers: { ...integers, parity },
        reals: { ...reals, relaxation },
        outputs: { u, swept },
        elements: cubes,
        visits: 8,
      });
    }
  }
  return [swept];
}
