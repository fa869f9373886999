// The sweeps of portable.ts. A draw reads u and the dual's layers, and writes them all anew. Fragments
// share nothing, so each works out every change that reaches its own pixel.
import * as tf from '@tensorflow/tfjs-core';
import { modelArguments } from '../common/shader.js';
import { modelSource } from '../common/webgl.js';
import { draw } from '../../../runtime/webgl/draw.js';
import { isotropicRate, pixelColours, type SweepAttributes, type SweepInputs } from './portable.js';

const LAYERS = ['right', 'below', 'behind'];
const nextOf = (name: string): string => `${name}Next`;

const splitSource = (layers: string[]): string => `
void run(int pixel) {
  Place at = placeOf(pixel);
  uNext = unshrunk(at);
  ${layers.map((layer, axis) => `${nextOf(layer)} = flowAt(at, ${axis});`).join(' ')}
}`;

const joinSource = (layers: string[]): string => `
void run(int edge) {
  ${layers.map((layer, axis) => `if (edge / size == ${axis}) dual = ${layer}(edge % size);`).join(' ')}
}`;

const CLIPPED_UPDATE = 'return clamp(old + omega / 2.0 * slope, -limit, limit);';
const DAMPED_UPDATE = `float last = anchor(indexOf(to)) - anchor(indexOf(from));
  return old + omega * (limit / (last * last + 2.0 * limit + TINY) * (slope + 2.0 * old) - old);`;

/** A pixel's u and its flow along `axis`, after the steps along that axis and those before it. */
function axisStep(layer: string, axis: number): string {
  const before = (at: string): string =>
    axis === 0 ? `u(indexOf(${at}))` : `after${axis - 1}(${at}).x`;
  return `
vec2 after${axis}(Place at) {
  vec2 own = vec2(${before('at')}, ${layer}(indexOf(at)));
  bool leads = (at[${axis}] & 1) == parity${axis};
  Place other = leads ? at + along(${axis}) : at - along(${axis});
  if (!isJoined(at, other)) return own;
  float otherU = ${before('other')};
  float limit = lambda * weights()[${axis}];
  if (leads) {
    float next = update(own.y, own.x, otherU, at, other, limit);
    return vec2(own.x + (next - own.y), next);
  }
  float old = ${layer}(indexOf(other));
  return vec2(own.x - (update(old, otherU, own.x, other, at, limit) - old), own.y);
}`;
}

/** The colours of one parity, whose edges stay within cells of two pixels a side. */
const cellStep = (layers: string[], edgeUpdate: string): string => `
float update(float old, float fromU, float toU, Place from, Place to, float limit) {
  float slope = shrink(toU, to) - shrink(fromU, from);
  ${edgeUpdate}
}
${layers.map(axisStep).join('\n')}

void run(int pixel) {
  vec2 stepped;
  ${layers.map((layer, axis) => `stepped = after${axis}(placeOf(pixel)); ${nextOf(layer)} = stepped.y;`).join('\n  ')}
  uNext = stepped.x;
}`;

/** One colour: a pixel moves all its edges, which reach its next neighbour along each axis. */
const pixelStep = (layers: string[]): string => `
float x(Place at) { return shrink(u(indexOf(at)), at); }

void run(int pixel) {
  ${['u', ...layers].map((name) => `${nextOf(name)} = ${name}(pixel);`).join(' ')}

  Place at = placeOf(pixel);
  Place offset = (at + Place(${layers.map((_, axis) => `parity${axis}`)})) & 1;
  Place mover = at - offset;
  float steps = dot(Edges(offset), Edges(1));
  if (steps > 1.0 || !isInside(mover)) return;
  float own = x(mover);
  Edges slopes = Edges(0);
  for (int axis = 0; axis < AXES; axis++) {
    if (isJoined(mover, mover + along(axis))) slopes[axis] = x(mover + along(axis)) - own;
  }
  Edges old = Edges(${layers.map((layer) => `${layer}(indexOf(mover))`)});
  Edges next = old / max(weights(), TINY) + omega * weights() * slopes;
  next *= weights() * (lambda / max(length(next), max(lambda, TINY)));

  if (steps == 0.0) {
    uNext += dot(next - old, Edges(1));
    ${layers.map((layer, axis) => `${nextOf(layer)} = next[${axis}];`).join(' ')}
  } else {
    uNext -= dot(next - old, Edges(offset));
  }
}`;

export function webgl(inputs: SweepInputs, attributes: SweepAttributes): [tf.Tensor3D] {
  const { plane, anchor, mask } = inputs;
  const { isotropic, volume } = attributes;
  const { shape, size } = plane;
  const layers = LAYERS.slice(0, volume ? 3 : 2);
  const names = ['u', ...layers];
  const drawState = (
    job: Omit<Parameters<typeof draw>[0], 'outputs' | 'shape'>,
  ): Record<string, tf.Tensor> => {
    const drawn = draw({ ...job, outputs: names.map(nextOf), shape });
    return Object.fromEntries(names.map((name, at) => [name, drawn[at]]));
  };
  const model = modelArguments(inputs, attributes);
  let state = drawState({
    ...model,
    source: modelSource(inputs, attributes) + splitSource(layers),
  });

  const source =
    modelSource({ plane, anchor, mask }, attributes) +
    (isotropic ? pixelStep(layers) : cellStep(layers, anchor ? DAMPED_UPDATE : CLIPPED_UPDATE));
  const colours = isotropic
    ? pixelColours(layers.length)
    : [0, 1].map((parity) => layers.map(() => parity));
  const rate = isotropic ? isotropicRate(attributes) : 1;
  for (const relaxation of attributes.relaxations) {
    for (const colour of colours) {
      const parities = Object.fromEntries(colour.map((parity, axis) => [`parity${axis}`, parity]));
      const old = state;
      state = drawState({
        source,
        inputs: { plane, anchor, mask, ...old },
        integers: { ...model.integers, ...parities },
        reals: { ...model.reals, omega: rate * relaxation },
      });
      tf.dispose(old);
    }
  }
  return draw({
    source: joinSource(layers),
    inputs: { ...state, u: undefined },
    integers: { size },
    outputs: ['dual'],
    shape: [layers.length, ...shape],
  });
}
