// The sweeps of portable.ts. A draw reads u and the two duals, and writes all three anew. Fragments
// share nothing, so each works out every change that reaches its own pixel.
import * as tf from '@tensorflow/tfjs-core';
import { modelArguments } from '../common/shader.js';
import { modelSource } from '../common/webgl.js';
import { draw } from '../../../runtime/webgl/draw.js';
import type { SweepAttributes, SweepInputs } from './portable.js';

const STATE = ['nextU', 'nextRight', 'nextBelow'];

const SPLIT = `
void run(int pixel) {
  ivec2 at = positionOf(pixel);
  vec2 flows = flowsAt(at);
  nextU = unshrunk(at);
  nextRight = flows.x;
  nextBelow = flows.y;
}`;

const JOIN = `
void run(int index) {
  dual = index < size ? right(index) : below(index - size);
}`;

const CLIPPED_UPDATE = 'return clamp(old + omega / 2.0 * slope, -lambda, lambda);';
const DAMPED_UPDATE = `float last = anchor(indexOf(to)) - anchor(indexOf(from));
  return old + omega * (lambda / (last * last + 2.0 * lambda + TINY) * (slope + 2.0 * old) - old);`;

/** Two colours: the edges of one parity, across and then down, stay within cells of 2 × 2 pixels. */
const cellStep = (edgeUpdate: string): string => `
float update(float old, float fromU, float toU, ivec2 from, ivec2 to) {
  float slope = shrink(toU, to) - shrink(fromU, from);
  ${edgeUpdate}
}

// A pixel's u and right dual after the step across.
vec2 stepAcross(ivec2 at) {
  bool leads = (at.x & 1) == columnParity;
  ivec2 from = leads ? at : at - RIGHT;
  ivec2 to = from + RIGHT;
  if (!isJoined(from, to)) return vec2(u(indexOf(at)), right(indexOf(at)));
  float fromU = u(indexOf(from));
  float toU = u(indexOf(to));
  float old = right(indexOf(from));
  float next = update(old, fromU, toU, from, to);
  return leads ? vec2(fromU + (next - old), next) : vec2(toU - (next - old), right(indexOf(at)));
}

void run(int pixel) {
  ivec2 at = positionOf(pixel);
  vec2 own = stepAcross(at);
  nextU = own.x;
  nextRight = own.y;
  nextBelow = below(pixel);

  bool leads = (at.y & 1) == rowParity;
  ivec2 other = leads ? at + DOWN : at - DOWN;
  if (!isJoined(at, other)) return;
  float otherU = stepAcross(other).x;
  if (leads) {
    float old = nextBelow;
    nextBelow = update(old, own.x, otherU, at, other);
    nextU += nextBelow - old;
  } else {
    float old = below(indexOf(other));
    nextU -= update(old, otherU, own.x, other, at) - old;
  }
}`;

/** One colour: a pixel moves both its edges, which reach its right and its lower neighbour. */
const PIXEL_STEP = `
float x(ivec2 at) { return shrink(u(indexOf(at)), at); }

void run(int pixel) {
  nextU = u(pixel);
  nextRight = right(pixel);
  nextBelow = below(pixel);

  ivec2 at = positionOf(pixel);
  ivec2 offset = (at + ivec2(columnParity, rowParity)) & 1;
  ivec2 mover = at - offset;
  if (offset == ivec2(1) || !isInside(mover)) return;
  float own = x(mover);
  vec2 slopes = vec2(0);
  if (isJoined(mover, mover + RIGHT)) slopes.x = x(mover + RIGHT) - own;
  if (isJoined(mover, mover + DOWN)) slopes.y = x(mover + DOWN) - own;
  vec2 old = vec2(right(indexOf(mover)), below(indexOf(mover)));
  vec2 next = old + omega / 3.0 * slopes;
  next *= lambda / max(length(next), max(lambda, TINY));

  vec2 change = next - old;
  if (offset == ivec2(0)) {
    nextU += change.x + change.y;
    nextRight = next.x;
    nextBelow = next.y;
  } else {
    nextU -= offset == RIGHT ? change.x : change.y;
  }
}`;

function stepsOf(
  { anchor }: SweepInputs,
  { isotropic }: SweepAttributes,
): { source: string; parities: Record<string, number>[] } {
  const parities = [0, 1].flatMap((rowParity) =>
    (isotropic ? [rowParity, 1 - rowParity] : [rowParity]).map((columnParity) => ({
      rowParity,
      columnParity,
    })),
  );
  return {
    source: isotropic ? PIXEL_STEP : cellStep(anchor ? DAMPED_UPDATE : CLIPPED_UPDATE),
    parities,
  };
}

export function webgl(inputs: SweepInputs, attributes: SweepAttributes): [tf.Tensor3D] {
  const { plane, anchor, mask } = inputs;
  const { shape, size } = plane;
  const model = modelArguments(inputs, attributes);
  const split = modelSource(inputs, attributes) + SPLIT;
  let [u, right, below] = draw({ ...model, source: split, outputs: STATE, shape });

  const steps = stepsOf(inputs, attributes);
  const source = modelSource({ plane, anchor, mask }, attributes) + steps.source;
  for (const omega of attributes.relaxations) {
    for (const parities of steps.parities) {
      const old = { u, right, below };
      [u, right, below] = draw({
        source,
        inputs: { plane, anchor, mask, ...old },
        integers: { ...model.integers, ...parities },
        reals: { ...model.reals, omega },
        outputs: STATE,
        shape,
      });
      tf.dispose(old);
    }
  }
  return draw({
    source: JOIN,
    inputs: { right, below },
    integers: { size },
    outputs: ['dual'],
    shape: [2, ...shape],
  });
}
