// A draw takes one colour: it reads u and one layer of the dual, and writes both anew.
import * as tf from '@tensorflow/tfjs-core';
import { draw } from '../../../runtime/webgl/draw.js';
import { volumeNumbers } from '../common/volume.js';
import { volumeSource } from '../common/volume-webgl.js';
import type { SweepAttributes, SweepInputs } from '../sweeps/portable.js';

const SPLIT = `
void run(int voxel) {
  u = unshrunk(voxel);
  first = flowAt(voxel, 0);
  second = flowAt(voxel, 1);
  third = flowAt(voxel, 2);
}`;

const JOIN = `
void run(int edge) {
  dual = edge < size ? first(edge) : edge < 2 * size ? second(edge - size) : third(edge - 2 * size);
}`;

const TOTAL_VARIATION = 'float next = clamp(old + omega / 2.0 * slope, -lambda, lambda);';
const BAR = `float jump = anchor(to) - anchor(from);
  float next = old + omega * (lambda / (jump * jump + 2.0 * lambda + TINY) * (slope + 2.0 * old) - old);`;

const step = ({ anchor }: SweepInputs): string => `
void run(int voxel) {
  nextU = u(voxel);
  nextFlow = flow(voxel);
  int place = positionOf(voxel)[along];
  bool leads = (place & 1) == parity;
  int from = leads ? voxel : voxel - strides()[along];
  if ((!leads && place == 0) || !hasEdge(from, along)) return;

  int to = from + strides()[along];
  float lambda = lambdas()[along];
  float slope = shrink(u(to), to) - shrink(u(from), from);
  float old = flow(from);
  ${anchor ? BAR : TOTAL_VARIATION}
  nextU += leads ? next - old : old - next;
  if (leads) nextFlow = next;
}`;

export function webgl(inputs: SweepInputs, attributes: SweepAttributes): [tf.Tensor3D] {
  const { plane, dual, anchor, mask } = inputs;
  const { shape, size } = plane;
  const { integers, reals } = volumeNumbers(inputs, attributes);
  const [start, ...flows] = draw({
    source: volumeSource({ plane, dual, anchor }, attributes) + SPLIT,
    inputs: { plane, dual, anchor },
    integers,
    reals,
    outputs: ['u', 'first', 'second', 'third'],
    shape,
  });

  const source = volumeSource({ plane, anchor, mask }, attributes) + step(inputs);
  let u = start;
  for (const omega of attributes.relaxations) {
    for (let colour = 0; colour < 6; colour++) {
      const [along, parity] = [colour % 3, Math.floor(colour / 3)];
      const old = { u, flow: flows[along] };
      [u, flows[along]] = draw({
        source,
        inputs: { plane, anchor, mask, ...old },
        integers: { ...integers, along, parity },
        reals: { ...reals, omega },
        outputs: ['nextU', 'nextFlow'],
        shape,
      });
      tf.dispose(old);
    }
  }
  const [first, second, third] = flows;
  const layers = { inputs: { first, second, third }, integers: { size } };
  return draw({ ...layers, source: JOIN, outputs: ['dual'], shape: [3, ...shape] });
}
