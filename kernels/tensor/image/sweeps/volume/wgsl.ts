// A lane takes one cube of 2 × 2 × 2 voxels, in place, and the cubes of a dispatch share no voxel. The three
// colours of one parity stay within such cubes, and so does an isotropic colour's step from a cube's corner.
import * as tf from '@tensorflow/tfjs-core';
import { dispatchElementwise, reclaimDisposed } from '../../../../runtime/wgsl/dispatch.js';
import { sidesOf } from '../../common/model.js';
import { modelArguments } from '../../common/shader.js';
import { eachAxis, modelSource } from '../../common/wgsl.js';
import { wgsl as primal } from '../../primal/wgsl.js';
import {
  isotropicRate,
  pixelColours,
  type SweepAttributes,
  type SweepInputs,
} from '../portable.js';

const ORIGIN = `
fn originOf(cube: i32) -> Place {
  let cubes = Place(given.cubesAcross, given.cubesDown, given.depth);
  return 2 * (cube / Place(1, cubes.x, cubes.x * cubes.y) % cubes) + Place(given.x, given.y, given.z);
}`;

const TOTAL_VARIATION = 'return clamp(old + given.relaxation / 2 * slope, -lambda, lambda);';
const BAR = `let jump = anchor[indexOf(at + along(axis))] - anchor[indexOf(at)];
  let gain = lambda / (jump * jump + 2 * lambda + TINY);
  return old + given.relaxation * (gain * (slope + 2 * old) - old);`;

const edgeSource = ({ anchor }: SweepInputs): string => `
fn advance(old: f32, slope: f32, at: Place, axis: i32) -> f32 {
  let lambda = given.lambda * weights()[axis];
  ${anchor ? BAR : TOTAL_VARIATION}
}

fn cornerOf(origin: Place, corner: i32) -> Place {
  return origin + Place(corner & 1, (corner >> 1) & 1, corner >> 2);
}

fn element(cube: i32) {
  let origin = originOf(cube);
  var values: array<f32, 8>;
  for (var corner = 0; corner < 8; corner++) {
    let at = cornerOf(origin, corner);
    if (isInside(at)) { values[corner] = u[indexOf(at)]; }
  }
  for (var axis = 0; axis < 3; axis++) {
    for (var corner = 0; corner < 8; corner++) {
      let other = corner | (1 << u32(axis));
      let at = cornerOf(origin, corner);
      if (other == corner || !isInside(at) || !hasEdge(at, axis)) { continue; }
      let old = swept[layerAt(axis) + indexOf(at)];
      let slope = shrink(values[other], at + along(axis)) - shrink(values[corner], at);
      let next = advance(old, slope, at, axis);
      swept[layerAt(axis) + indexOf(at)] = next;
      values[corner] += next - old;
      values[other] -= next - old;
    }
  }
  for (var corner = 0; corner < 8; corner++) {
    let at = cornerOf(origin, corner);
    if (isInside(at)) { u[indexOf(at)] = values[corner]; }
  }
}`;

const voxelSource = (attributes: SweepAttributes): string => `
fn element(cube: i32) {
  let at = originOf(cube);
  let own = u[indexOf(at)];
  let old = ${eachAxis(attributes, (axis) => `swept[layerAt(${axis}) + indexOf(at)]`)};
  var ends = Edges();
  var slopes = Edges();
  for (var axis = 0; axis < 3; axis++) {
    if (!hasEdge(at, axis)) { continue; }
    ends[axis] = u[indexOf(at + along(axis))];
    slopes[axis] = shrink(ends[axis], at) - shrink(own, at);
  }
  let moved = old / max(weights(), Edges(TINY)) + given.relaxation * weights() * slopes;
  let next = moved * weights() * (given.lambda / max(length(moved), max(given.lambda, TINY)));
  for (var axis = 0; axis < 3; axis++) {
    if (!hasEdge(at, axis)) { continue; }
    swept[layerAt(axis) + indexOf(at)] = next[axis];
    u[indexOf(at + along(axis))] = ends[axis] - (next[axis] - old[axis]);
  }
  u[indexOf(at)] = own + dot(next - old, Edges(1));
}`;

export function wgsl(inputs: SweepInputs, attributes: SweepAttributes): [tf.Tensor3D] {
  const { plane, dual, anchor, mask } = inputs;
  const { isotropic, volume } = attributes;
  reclaimDisposed();
  const [swept] = dispatchElementwise<[tf.Tensor3D]>({
    inputs: { dual },
    source: `fn element(edge: i32) { swept[edge] = ${dual ? 'dual[edge]' : '0'}; }`,
    outputs: { swept: [3, ...plane.shape] },
  });
  const [u] = primal({ plane, dual: swept }, { ...attributes, sparsity: 0 });
  const { integers, reals } = modelArguments(inputs, attributes);
  const source =
    modelSource({ anchor, mask }, attributes) +
    ORIGIN +
    (isotropic ? voxelSource(attributes) : edgeSource(inputs));
  // The odd cubes start before the volume, since their edges along the other axes are inside it.
  const origins = isotropic ? pixelColours(3) : [0, -1].map((first) => [first, first, first]);
  const rate = isotropic ? isotropicRate(attributes) : 1;
  for (const relaxation of attributes.relaxations) {
    for (const origin of origins) {
      const [x, y, z] = origin;
      const cubes = sidesOf(plane, volume).map((side, axis) => (side - origin[axis] + 1) >> 1);
      dispatchElementwise({
        source,
        inputs: { anchor, mask },
        integers: { ...integers, x, y, z, cubesAcross: cubes[0], cubesDown: cubes[1] },
        reals: { ...reals, relaxation: rate * relaxation },
        outputs: { u, swept },
        elements: tf.util.sizeFromShape(cubes),
        visits: 8,
      });
    }
  }
  return [swept];
}
