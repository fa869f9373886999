// The sweeps of portable.ts, several a dispatch. A workgroup holds a square of u in its memory, and
// each lane holds the duals of a few cells of 2 × 2 pixels in its own. A change spreads two pixels a
// sweep, so a margin of that width is swept and thrown away, and the rest is exact.
import * as tf from '@tensorflow/tfjs-core';
import { modelArguments } from '../common/shader.js';
import { modelSource } from '../common/wgsl.js';
import { dispatch, outputTensor, reclaimDisposed } from '../../../runtime/wgsl/dispatch.js';
import type { SweepAttributes, SweepInputs } from './portable.js';

/** The square fills the 16 KiB of workgroup memory that every device has. */
const SIDE = 64;
const LANES = 256;
/** With five the margins are half of the work. More would move no fewer bytes a sweep. */
const SWEEPS_PER_DISPATCH = 5;

const RELAXATION_NAMES = Array.from({ length: SWEEPS_PER_DISPATCH }, (_, sweep) => `omega${sweep}`);

// `relax` moves the edges of one pixel. Those that leave the square wrap round it, which corrupts
// only the margin and saves a branch.

/** For the edge along `axis`, 0 to the right or 1 down. */
const relaxEdge = (next: string): string => `
fn relax(place: vec2i, slot: i32, omega: f32, axis: i32) {
  let step = vec2i(1 - axis, axis);
  let at = origin + place;
  let ends = vec2i(wrapped(place), wrapped(place + step));
  let values = vec2f(u[ends.x], u[ends.y]);
  let slope = shrink(values.y, at + step) - shrink(values.x, at);
  let old = flows[slot][axis];
  let next = select(old, ${next}, hasEdge(at, axis));
  flows[slot][axis] = next;
  u[ends.x] = values.x + (next - old);
  u[ends.y] = values.y - (next - old);
}`;

const RELAX_PIXEL = `
fn relax(place: vec2i, slot: i32, omega: f32) {
  let at = origin + place;
  let ends = vec3i(wrapped(place), wrapped(place + RIGHT), wrapped(place + DOWN));
  let values = vec3f(u[ends.x], u[ends.y], u[ends.z]);
  let slopes = vec2f(shrink(values.y, at + RIGHT), shrink(values.z, at + DOWN)) - shrink(values.x, at);
  let old = flows[slot];
  let moved = select(old, old + omega / 3 * slopes, vec2<bool>(hasEdge(at, 0), hasEdge(at, 1)));
  let next = moved * (given.lambda / max(length(moved), max(given.lambda, TINY)));
  flows[slot] = next;
  let change = next - old;
  u[ends.x] = values.x + change.x + change.y;
  u[ends.y] = values.y - change.x;
  u[ends.z] = values.z - change.y;
}`;

/** For each colour, the corners of a cell that it visits (0 1 above 2 3), and along which axis. */
interface Colour {
  corners: number[];
  axis?: number;
}

const EDGE_COLOURS: Colour[] = [
  { corners: [0, 2], axis: 0 },
  { corners: [0, 1], axis: 1 },
  { corners: [1, 3], axis: 0 },
  { corners: [2, 3], axis: 1 },
];

const PIXEL_COLOURS: Colour[] = [0, 1, 3, 2].map((corner) => ({ corners: [corner] }));

const CLIPPED = 'clamp(old + omega / 2 * slope, -given.lambda, given.lambda)';
const DAMPED = 'old + omega * (gains[slot][axis] * (slope + 2 * old) - old)';

function colourSource({ corners, axis }: Colour): string {
  const calls = corners.map(
    (corner) =>
      `relax(cell + vec2i(${corner % 2}, ${corner >> 1}), slot + ${corner}, omega, ${axis ?? ''});`,
  );
  return `
    workgroupBarrier();
    for (var slot = 0; slot < SLOTS; slot += 4) {
      let cell = placeInSquare(lane, slot);
      if (isInside(origin + cell)) { ${calls.join(' ')} }
    }`;
}

const GAINS = `
var<private> gains: array<vec2f, SLOTS>;

fn gainsAt(at: vec2i) -> vec2f {
  let ends = vec2f(anchor[nearestIndex(at + RIGHT)], anchor[nearestIndex(at + DOWN)]);
  let slopes = ends - anchor[indexOf(at)];
  return given.lambda / (slopes * slopes + 2 * given.lambda + TINY);
}`;

function sweepSource({ anchor }: SweepInputs, { isotropic }: SweepAttributes): string {
  const relax = isotropic ? RELAX_PIXEL : relaxEdge(anchor ? DAMPED : CLIPPED);
  const colours = isotropic ? PIXEL_COLOURS : EDGE_COLOURS;
  return `
const SIDE = ${SIDE};
const SLOTS = SIDE * SIDE / LANES;
const RIGHT = vec2i(1, 0);
const DOWN = vec2i(0, 1);

var<workgroup> u: array<f32, SIDE * SIDE>;
var<private> flows: array<vec2f, SLOTS>;
var<private> origin: vec2i;
${anchor ? GAINS : ''}

fn placeInSquare(lane: i32, slot: i32) -> vec2i {
  let cell = (slot >> 2) * LANES + lane;
  return 2 * vec2i(cell & (SIDE / 2 - 1), cell >> ${Math.log2(SIDE / 2)}) + vec2i(slot & 1, (slot >> 1) & 1);
}

fn wrapped(place: vec2i) -> i32 { return (place.y & (SIDE - 1)) * SIDE + (place.x & (SIDE - 1)); }

${relax}

fn run(group: i32, lane: i32) {
  let margin = 2 * given.sweeps;
  origin = vec2i(group % given.across, group / given.across) * (SIDE - 2 * margin) - margin;
  for (var slot = 0; slot < SLOTS; slot++) {
    let place = placeInSquare(lane, slot);
    let at = origin + place;
    if (isInside(at)) {
      u[wrapped(place)] = unshrunk(at);
      flows[slot] = vec2f(flowAt(at, 0), flowAt(at, 1));
      ${anchor ? 'gains[slot] = gainsAt(at);' : ''}
    }
  }

  let omegas = array(${RELAXATION_NAMES.map((name) => `given.${name}`).join(', ')});
  for (var sweep = 0; sweep < given.sweeps; sweep++) {
    let omega = omegas[sweep];${colours.map(colourSource).join('')}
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

function sweepInto(
  swept: tf.Tensor3D,
  source: string,
  state: SweepInputs,
  attributes: SweepAttributes,
): void {
  const { relaxations } = attributes;
  const [height, width] = state.plane.shape;
  const kept = SIDE - 4 * relaxations.length;
  const across = Math.ceil(width / kept);
  const omegas = RELAXATION_NAMES.map((name, sweep) => [name, relaxations[sweep] ?? 0]);
  const { inputs, integers, reals } = modelArguments(state, attributes);
  dispatch({
    source,
    inputs,
    integers: { ...integers, across, sweeps: relaxations.length },
    reals: { ...reals, ...Object.fromEntries(omegas) },
    outputs: { swept },
    groups: across * Math.ceil(height / kept),
    lanes: LANES,
    visits: (SIDE ** 2 / LANES) * (relaxations.length + 1),
  });
}

export function wgsl(inputs: SweepInputs, attributes: SweepAttributes): [tf.Tensor3D] {
  // Frees the dual that the last call replaced. This call's dispatches alternate between two
  // buffers.
  reclaimDisposed();
  const buffers = [0, 1].map(() => outputTensor([2, ...inputs.plane.shape]) as tf.Tensor3D);
  // Cheaper than compiling a second shader for the start.
  let dual = inputs.dual ?? (buffers[1] = tf.fill<tf.Rank.R3>(buffers[1].shape, 0));
  const source = modelSource({ ...inputs, dual }, attributes) + sweepSource(inputs, attributes);
  const left = [...attributes.relaxations];
  do {
    const evenShare = Math.ceil(left.length / Math.ceil(left.length / SWEEPS_PER_DISPATCH));
    const swept = buffers[Number(dual === buffers[0])];
    sweepInto(
      swept,
      source,
      { ...inputs, dual },
      { ...attributes, relaxations: left.splice(0, evenShare) },
    );
    dual = swept;
  } while (left.length > 0);
  return [dual];
}
