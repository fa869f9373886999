// The sweeps of portable.ts, several a dispatch. A workgroup holds a square of u in its memory, and
// each lane holds the duals of a few cells of 2 × 2 pixels in its own. A change spreads two pixels a
// sweep, so a margin of that width is swept and thrown away, and the rest is exact.
import * as tf from '@tensorflow/tfjs-core';
import type { ImageMethod } from '../image/model.js';
import { modelArguments } from '../image/shader.js';
import { modelSource } from '../image/webgpu.js';
import { dispatch } from '../webgpu/dispatch.js';
import type { SweepAttributes, SweepInputs } from './portable.js';

/** The square fills the 16 KiB of workgroup memory that every device has. */
const SIDE = 64;
const LANES = 256;
/** With five the margins are half of the work. More would move no fewer bytes a sweep. */
const SWEEPS_PER_DISPATCH = 5;

const RELAXATION_NAMES = Array.from({ length: SWEEPS_PER_DISPATCH }, (_, sweep) => `omega${sweep}`);

/** A pixel's next dual, from its `old` one and the `slopes` of x along the edges that move. */
const UPDATES: Record<ImageMethod, string> = {
  tv: 'return clamp(old + omega / 2 * slopes, vec2f(-given.lambda), vec2f(given.lambda));',
  bar: 'return old + omega * (gains[slot] * (slopes + 2 * old) - old);',
  'tv-isotropic': `let moved = old + omega / 3 * slopes;
  return moved * (given.lambda / max(length(moved), max(given.lambda, TINY)));`,
};

/** For each colour, the corners of a cell that it visits (0 1 above 2 3), and which edges move. */
const EDGE_COLOURS = [
  { corners: [0, 2], moves: 'true, false' },
  { corners: [0, 1], moves: 'false, true' },
  { corners: [1, 3], moves: 'true, false' },
  { corners: [2, 3], moves: 'false, true' },
];
const PIXEL_COLOURS = [0, 1, 3, 2].map((corner) => ({ corners: [corner], moves: 'true, true' }));

const GAINS = `
var<private> gains: array<vec2f, SLOTS>;

fn gainsAt(at: vec2i) -> vec2f {
  let last = vec2i(given.width, given.height) - 1;
  let ends = vec2f(anchor[indexOf(min(at + RIGHT, last))], anchor[indexOf(min(at + DOWN, last))]);
  let slopes = ends - anchor[indexOf(at)];
  return given.lambda / (slopes * slopes + 2 * given.lambda + TINY);
}`;

function sweepSource(method: ImageMethod): string {
  const colours = (method === 'tv-isotropic' ? PIXEL_COLOURS : EDGE_COLOURS).map(
    ({ corners, moves }) => `
    workgroupBarrier();
    for (var cell = 0; cell < SLOTS; cell += 4) {
      ${corners.map((corner) => `relax(lane, cell + ${corner}, vec2(${moves}), omega);`).join(' ')}
    }`,
  );
  return `
const SIDE = ${SIDE};
const SLOTS = SIDE * SIDE / LANES;

var<workgroup> u: array<f32, SIDE * SIDE>;
var<private> flows: array<vec2f, SLOTS>;
var<private> origin: vec2i;
${method === 'bar' ? GAINS : ''}

fn placeInSquare(lane: i32, slot: i32) -> vec2i {
  let cell = (slot >> 2) * LANES + lane;
  return 2 * vec2i(cell & (SIDE / 2 - 1), cell / (SIDE / 2)) + vec2i(slot & 1, (slot >> 1) & 1);
}

fn update(slot: i32, old: vec2f, slopes: vec2f, omega: f32) -> vec2f {
  ${UPDATES[method]}
}

fn relax(lane: i32, slot: i32, wanted: vec2<bool>, omega: f32) {
  let place = placeInSquare(lane, slot);
  let at = origin + place;
  if (!isInside(at)) { return; }
  let moves = wanted & (place < vec2i(SIDE - 1)) & (at < vec2i(given.width, given.height) - 1);
  let here = place.y * SIDE + place.x;

  let x = shrink(u[here], at);
  var slopes = vec2f(0);
  if (moves.x) { slopes.x = shrink(u[here + 1], at + RIGHT) - x; }
  if (moves.y) { slopes.y = shrink(u[here + SIDE], at + DOWN) - x; }
  let old = flows[slot];
  flows[slot] = select(old, update(slot, old, slopes, omega), moves);

  let change = flows[slot] - old;
  u[here] += change.x + change.y;
  if (moves.x) { u[here + 1] -= change.x; }
  if (moves.y) { u[here + SIDE] -= change.y; }
}

fn run(group: i32, lane: i32) {
  let margin = 2 * given.sweeps;
  origin = vec2i(group % given.across, group / given.across) * (SIDE - 2 * margin) - margin;
  for (var slot = 0; slot < SLOTS; slot++) {
    let place = placeInSquare(lane, slot);
    let at = origin + place;
    if (isInside(at)) {
      u[place.y * SIDE + place.x] = unshrunk(at);
      flows[slot] = flowsAt(at);
      ${method === 'bar' ? 'gains[slot] = gainsAt(at);' : ''}
    }
  }

  let omegas = array(${RELAXATION_NAMES.map((name) => `given.${name}`).join(', ')});
  for (var sweep = 0; sweep < given.sweeps; sweep++) {
    let omega = omegas[sweep];${colours.join('')}
  }

  for (var slot = 0; slot < SLOTS; slot++) {
    let place = placeInSquare(lane, slot);
    let at = origin + place;
    if (isInside(at) && all(place >= vec2i(margin)) && all(place < vec2i(SIDE - margin))) {
      swept[indexOf(at)] = flows[slot].x;
      swept[given.height * given.width + indexOf(at)] = flows[slot].y;
    }
  }
}`;
}

function sweepOnce(state: SweepInputs, attributes: SweepAttributes): tf.Tensor3D {
  const { relaxations, method } = attributes;
  const [height, width] = state.plane.shape;
  const kept = SIDE - 4 * relaxations.length;
  const across = Math.ceil(width / kept);
  const omegas = RELAXATION_NAMES.map((name, sweep) => [name, relaxations[sweep] ?? 0]);
  const { inputs, integers, reals } = modelArguments(state, attributes);
  return dispatch<[tf.Tensor3D]>({
    source: modelSource(state, attributes) + sweepSource(method),
    inputs,
    integers: { ...integers, across, sweeps: relaxations.length },
    reals: { ...reals, ...Object.fromEntries(omegas) },
    outputs: { swept: [2, height, width] },
    groups: across * Math.ceil(height / kept),
    lanes: LANES,
  })[0];
}

export function webgpu(inputs: SweepInputs, attributes: SweepAttributes): [tf.Tensor3D] {
  const left = [...attributes.relaxations];
  // Cheaper than compiling a second shader for the start.
  let dual = inputs.dual ?? tf.fill<tf.Rank.R3>([2, ...inputs.plane.shape], 0);
  do {
    const evenShare = Math.ceil(left.length / Math.ceil(left.length / SWEEPS_PER_DISPATCH));
    const old = dual;
    dual = sweepOnce(
      { ...inputs, dual },
      { ...attributes, relaxations: left.splice(0, evenShare) },
    );
    if (old !== inputs.dual) old.dispose();
  } while (left.length > 0);
  return [dual];
}
