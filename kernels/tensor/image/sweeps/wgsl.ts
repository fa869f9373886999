// The sweeps of portable.ts, several a dispatch. A workgroup sweeps a square, and each lane a window
// of 4 × 4 pixels, which it holds in registers. From one colour to the next all windows shift by a pixel
// at most, so that no edge of the colour leaves its window, and lanes pass each other only their borders.
// A change spreads two pixels a sweep, so a margin of that width is swept and thrown away, and the rest is exact.
import * as tf from '@tensorflow/tfjs-core';
import { modelArguments } from '../common/shader.js';
import { modelSource } from '../common/wgsl.js';
import { dispatch, outputTensor, reclaimDisposed } from '../../../runtime/wgsl/dispatch.js';
import { pixelColours, type SweepAttributes, type SweepInputs } from './portable.js';

/** The square fills the 16 KiB of workgroup memory that every device has. */
const SIDE = 64;
const WINDOW = 4;
const LANES = (SIDE / WINDOW) ** 2;
/** With five the margins are half of the work. More would move no fewer bytes a sweep. */
const SWEEPS_PER_DISPATCH = Number(globalThis.process?.env.SWEEPS ?? 5);

const RELAXATION_NAMES = Array.from({ length: SWEEPS_PER_DISPATCH }, (_, sweep) => `omega${sweep}`);

/** From the lane's corner. */
type Pixel = [column: number, row: number];
/** 0 to the right, or 1 down. */
type Axis = 0 | 1;

const AXES: Axis[] = [0, 1];
const nameOf = (pixel: Pixel): string => pixel.join('');
const vectorOf = (pixel: Pixel): string => `vec2i(${pixel})`;
const after = ([column, row]: Pixel, axis: Axis): Pixel => [column + 1 - axis, row + axis];

function windowAt([left, top]: Pixel): Pixel[] {
  return Array.from({ length: WINDOW ** 2 }, (_, at) => [
    left + (at % WINDOW),
    top + Math.floor(at / WINDOW),
  ]);
}

/** It moves the edges along its `axes`, from every other pixel along them of the window at `shift`. */
interface Colour {
  shift: Pixel;
  axes: Axis[];
}

const EDGE_COLOURS = [0, 1].flatMap((parity) =>
  AXES.map((axis): Colour => ({ shift: [parity, parity], axes: [axis] })),
);
const PIXEL_COLOURS = pixelColours(2).map((shift): Colour => ({
  shift: shift as Pixel,
  axes: AXES,
}));

const pixelsOf = ({ shift, axes }: Colour): Pixel[] =>
  windowAt(shift).filter((pixel) => axes.every((axis) => (pixel[axis] - shift[axis]) % 2 === 0));

// Each value is a variable of its own, since a compiler keeps an array in registers only if it unrolls every loop.
const valueOf = (pixel: Pixel): string => `u${nameOf(pixel)}`;
const edgeOf = (pixel: Pixel, axis: Axis): string => `${['Right', 'Down'][axis]}${nameOf(pixel)}`;

/** What an edge's step needs to know of it, which is 0 if there is no such edge; and that step. */
interface Rule {
  gain: string;
  step: string;
}

const CLIPPED: Rule = {
  gain: 'return given.lambda;',
  step: `fn advance(old: f32, slope: f32, limit: f32, omega: f32) -> f32 {
  return clamp(old + omega / 2 * slope, -limit, limit);
}`,
};

const DAMPED: Rule = {
  gain: `let jump = anchor[nearestIndex(at + along(axis))] - anchor[nearestIndex(at)];
  return given.lambda / (jump * jump + 2 * given.lambda + TINY);`,
  step: `fn advance(old: f32, slope: f32, gain: f32, omega: f32) -> f32 {
  return old + omega * (gain * (slope + 2 * old) - old);
}`,
};

const PROJECTED: Rule = {
  gain: 'return 1.0 / 3;',
  step: `fn advance(old: vec2f, slopes: vec2f, gains: vec2f, omega: f32) -> vec2f {
  let moved = old + omega * gains * slopes;
  return moved * min(given.lambda * inverseSqrt(max(dot(moved, moved), TINY * TINY)), 1);
}`,
};

function stepSource(pixel: Pixel, axes: Axis[]): string {
  const shrunk = (end: Pixel): string => `shrink(${valueOf(end)}, corner + ${vectorOf(end)})`;
  const each = (term: (axis: Axis) => string): string =>
    axes.length === 1 ? term(axes[0]) : `vec2f(${axes.map(term)})`;
  const flows = each((axis) => `flow${edgeOf(pixel, axis)}`);
  const slopes = each((axis) => `${shrunk(after(pixel, axis))} - ${shrunk(pixel)}`);
  const changes = axes.map((axis) => {
    const [flow, next] = [`flow${edgeOf(pixel, axis)}`, axes.length > 1 ? `next[${axis}]` : 'next'];
    return `${valueOf(pixel)} += ${next} - ${flow}; ${valueOf(after(pixel, axis))} -= ${next} - ${flow}; ${flow} = ${next};`;
  });
  const gains = each((axis) => `gain${edgeOf(pixel, axis)}`);
  return `{ let next = advance(${flows}, ${slopes}, ${gains}, omega); ${changes.join(' ')} }`;
}

/** A pixel's place in workgroup memory. Those past the square wrap round it, which spoils only the margin. */
const slotOf = (pixel: Pixel): string => `square[slotAt(place + ${vectorOf(pixel)})]`;

/** Only the lane that holds a pixel touches its slot, so one barrier is enough. */
function shiftSource(from: Pixel, to: Pixel): string[] {
  const only = (own: Pixel, other: Pixel): Pixel[] =>
    windowAt(own).filter((pixel) => !windowAt(other).map(nameOf).includes(nameOf(pixel)));
  if (nameOf(from) === nameOf(to)) return [];
  return [
    ...only(from, to).map((pixel) => `${slotOf(pixel)} = ${valueOf(pixel)};`),
    'workgroupBarrier();',
    ...only(to, from).map((pixel) => `${valueOf(pixel)} = ${slotOf(pixel)};`),
  ];
}

function sweepSource(colours: Colour[], { gain, step }: Rule): string {
  const edgesAlong = (axis: Axis): Pixel[] =>
    colours.filter(({ axes }) => axes.includes(axis)).flatMap(pixelsOf);
  const first = windowAt([0, 0]).map(nameOf);
  const held = new Map(
    colours.flatMap(({ shift }) => windowAt(shift).map((at) => [nameOf(at), at])),
  );
  const loading = [
    ...[...held].map(
      ([name, pixel]) => `var ${valueOf(pixel)} = ${first.includes(name) ? slotOf(pixel) : '0.0'};`,
    ),
    ...AXES.flatMap((axis) =>
      edgesAlong(axis).map((pixel) => {
        const [edge, at] = [edgeOf(pixel, axis), `corner + ${vectorOf(pixel)}`];
        return `var flow${edge} = flowAt(${at}, ${axis}); let gain${edge} = gainAt(${at}, ${axis});`;
      }),
    ),
  ];
  const sweep = colours.flatMap((colour, at) => [
    ...pixelsOf(colour).map((pixel) => stepSource(pixel, colour.axes)),
    ...shiftSource(colour.shift, colours[(at + 1) % colours.length].shift),
  ]);
  const storing = AXES.flatMap((axis) => [
    ...edgesAlong(axis).map((pixel) => `${slotOf(pixel)} = flow${edgeOf(pixel, axis)};`),
    `store(origin, first, ${axis});`,
  ]);
  return `
const SIDE = ${SIDE};
var<workgroup> square: array<f32, SIDE * SIDE>;

// A row of pixels, and the same pixel of neighbouring windows, both spread over all the memory's banks.
fn slotAt(place: vec2i) -> i32 {
  let inWindow = place & vec2i(3);
  let lane = ((place.y << 2) & 240) | ((place.x >> 2) & 15);
  return (4 * inWindow.y + inWindow.x) * LANES + (lane ^ (8 * inWindow.x));
}

// Outside the plane u is 0 and stays so. So only the ends of an axis close an edge along it.
fn gainAt(at: vec2i, axis: i32) -> f32 {
  if (at[axis] < 0 || !hasEdge(at, axis)) { return 0; }
  ${gain}
}

${step}

// To read u and to write the duals, lanes go along the rows, as the device's memory does.
fn store(origin: vec2i, first: vec2i, axis: i32) {
  workgroupBarrier();
  let end = min(vec2i(SIDE - given.margin), vec2i(given.width, given.height) - origin);
  if (first.x >= given.margin && first.x < end.x) {
    for (var row = given.margin + first.y; row < end.y; row += LANES / SIDE) {
      let place = vec2i(first.x, row);
      swept[layerAt(axis) + indexOf(origin + place)] = square[slotAt(place)];
    }
  }
  workgroupBarrier();
}

fn run(group: i32, lane: i32) {
  let origin = vec2i(group % given.across, group / given.across) * (SIDE - 2 * given.margin) - given.margin;
  let first = vec2i(lane & (SIDE - 1), lane >> ${Math.log2(SIDE)});
  for (var turn = 0; turn < SIDE * SIDE / LANES; turn++) {
    let at = origin + first + along(1) * (turn * (LANES / SIDE));
    square[slotAt(at - origin)] = select(0, unshrunk(at), isInside(at));
  }
  workgroupBarrier();
  let place = ${WINDOW} * vec2i(lane & 15, lane >> 4);
  let corner = origin + place;
  ${loading.join('\n  ')}

  let omegas = array(${RELAXATION_NAMES.map((name) => `given.${name}`).join(', ')});
  for (var sweep = 0; sweep < given.sweeps; sweep++) {
    let omega = omegas[sweep];
    ${sweep.join('\n    ')}
  }
  workgroupBarrier();
  ${storing.join('\n  ')}
}`;
}

const SOURCES = {
  clipped: sweepSource(EDGE_COLOURS, CLIPPED),
  damped: sweepSource(EDGE_COLOURS, DAMPED),
  projected: sweepSource(PIXEL_COLOURS, PROJECTED),
};

function sweepInto(swept: tf.Tensor3D, state: SweepInputs, attributes: SweepAttributes): void {
  const { relaxations, isotropic } = attributes;
  const rule = isotropic ? 'projected' : state.anchor ? 'damped' : 'clipped';
  const [height, width] = state.plane.shape;
  const margin = 2 * Math.max(relaxations.length, 1);
  const kept = SIDE - 2 * margin;
  const across = Math.ceil(width / kept);
  const omegas = RELAXATION_NAMES.map((name, sweep) => [name, relaxations[sweep] ?? 0]);
  const { inputs, integers, reals } = modelArguments(state, attributes);
  dispatch({
    source: modelSource(state, attributes) + SOURCES[rule],
    inputs,
    integers: { ...integers, across, margin, sweeps: relaxations.length },
    reals: { ...reals, ...Object.fromEntries(omegas) },
    outputs: { swept },
    groups: across * Math.ceil(height / kept),
    lanes: LANES,
    visits: (SIDE ** 2 / LANES) * (relaxations.length + 1),
  });
}

export function wgsl(inputs: SweepInputs, attributes: SweepAttributes): [tf.Tensor3D] {
  // The dual that the last call replaced is let go here,
  // and the dispatches of this call take turns in two buffers.
  reclaimDisposed();
  const buffers = [0, 1].map(() => outputTensor([2, ...inputs.plane.shape]) as tf.Tensor3D);
  // Cheaper than compiling a second shader for the start.
  let dual = inputs.dual ?? (buffers[1] = tf.fill<tf.Rank.R3>(buffers[1].shape, 0));
  const left = [...attributes.relaxations];
  do {
    const evenShare = Math.ceil(left.length / Math.ceil(left.length / SWEEPS_PER_DISPATCH));
    const swept = buffers[Number(dual === buffers[0])];
    sweepInto(
      swept,
      { ...inputs, dual },
      { ...attributes, relaxations: left.splice(0, evenShare) },
    );
    dual = swept;
  } while (left.length > 0);
  return [dual];
}
