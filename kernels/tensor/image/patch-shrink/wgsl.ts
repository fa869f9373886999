// A lane shrinks one patch, held as four 4 × 4 matrices. The lanes of a workgroup then add their
// patches, 2 × 2 pixels at a time, to cells in workgroup memory; each ends by writing one cell.
import * as tf from '@tensorflow/tfjs-core';
import { dispatch } from '../../../runtime/wgsl/dispatch.js';
import { TINY } from '../common/model.js';
import { COSINES, PATCH, type PatchNoise, rampsOf } from '../common/patch-noise.js';
import { leadOf, type ShrinkInputs, THRESHOLD_SLOPE, WEIGHT_FLOOR } from './portable.js';

/** Patches along a side of a workgroup, which has the 256 lanes that every device allows. */
const SIDE = 16;
/** The first three cells on a side lack patches of a neighbouring workgroup. */
const WHOLE = SIDE - 3;

const FOUR = [0, 1, 2, 3];
const forEach = (line: (index: number) => string, separator = '\n  '): string =>
  FOUR.map(line).join(separator);

/** The quarters of a matrix, left to right and top to bottom, each a list of its columns. */
function quarters(entry: (row: number, column: number) => number): string {
  const quarter = (at: number): string =>
    forEach(
      (column) => forEach((row) => `${entry(4 * (at >> 1) + row, 4 * (at & 1) + column)}`, ', '),
      ', ',
    );
  return `Patch(${forEach((at) => `mat4x4f(${quarter(at)})`, ', ')})`;
}

const KEPT_BY_THRESHOLD = `clamp((square / lambda - 1) * ${THRESHOLD_SLOPE} + 0.5, vec4f(0), vec4f(1))`;

const reader = (name: string): string => `
fn ${name}Quarter(corner: vec2i) -> mat4x4f {
  let rows = mirror(corner.y, given.height) * given.width;
  let columns = mirror(corner.x, given.width);
  return mat4x4f(${forEach((column) => `vec4f(${forEach((row) => `${name}[rows[${row}] + columns[${column}]]`, ', ')})`, ', ')});
}

fn ${name}Patch(corner: vec2i) -> Patch {
  return Patch(${forEach((at) => `${name}Quarter(corner + vec2i(${4 * (at & 1)}, ${4 * (at >> 1)}))`, ', ')});
}`;

/** One column of one quarter: four vertical frequencies. */
function shrinkColumn(at: number, column: number): string {
  const first = 32 * (at >> 1) + 4 * (at & 1) + column;
  const spectrum = `vec4f(${forEach((row) => `noise[${first + 8 * row}]`, ', ')})`;
  return `removed[${at}][${column}] *= 1 - keep(reference[${at}][${column}], curves.x + curves.y * ${spectrum});`;
}

function addCell(row: number, column: number): string {
  const quarter = `removed[${2 * (row >> 1) + (column >> 1)}]`;
  const [first, rows] = [2 * (column & 1), row & 1 ? 'zw' : 'xy'];
  const pixels = `vec4f(${quarter}[${first}].${rows}, ${quarter}[${first + 1}].${rows})`;
  return `add(place + vec2i(${column}, ${row}), ${pixels}, weight);`;
}

const sourceFor = (pilot: boolean): string => `
alias Patch = array<mat4x4f, 4>;
const SIDE = ${SIDE};
const COSINES = ${quarters((row, column) => COSINES[row][column])};
const TRANSPOSED = ${quarters((row, column) => COSINES[column][row])};

var<workgroup> cells: array<vec4f, SIDE * SIDE>;
var<workgroup> covers: array<f32, SIDE * SIDE>;
var<private> squares: vec4f;

fn mirror(first: i32, size: i32) -> vec4i {
  let index = first + vec4i(0, 1, 2, 3);
  let folded = max(index, -1 - index) % (2 * size);
  return min(folded, 2 * size - 1 - folded);
}
${['plane', 'guide', ...(pilot ? ['pilot'] : [])].map(reader).join('\n')}

fn product(a: Patch, b: Patch) -> Patch {
  return Patch(${forEach((at) => `a[${at & 2}] * b[${at & 1}] + a[${(at & 2) + 1}] * b[${(at & 1) + 2}]`, ', ')});
}

fn varyingCosines(pixels: Patch) -> Patch {
  var cosines = product(product(COSINES, pixels), TRANSPOSED);
  cosines[0][0][0] = 0;
  return cosines;
}

// White and grain. In \`noise\`, the ramps follow the spectrum.
fn curvesAt(pixels: Patch) -> vec2f {
  let brightness = dot((pixels[0] + pixels[1] + pixels[2] + pixels[3]) * vec4f(1), vec4f(1.0 / 64));
  var curves = vec2f(given.white, given.grain);
  for (var at = 64; at < 64 + 4 * given.ramps; at += 4) {
    curves += clamp(brightness - noise[at], 0, noise[at + 1]) * vec2f(noise[at + 2], noise[at + 3]);
  }
  return max(curves, vec2f(${TINY}, 0));
}

fn keep(reference: vec4f, lambda: vec4f) -> vec4f {
  let square = reference * reference;
  let kept = ${pilot ? 'square / (square + lambda)' : KEPT_BY_THRESHOLD};
  squares += kept * kept;
  return kept;
}

fn add(cell: vec2i, pixels: vec4f, weight: f32) {
  if (all(cell < vec2i(SIDE))) {
    cells[cell.y * SIDE + cell.x] += weight * pixels;
    covers[cell.y * SIDE + cell.x] += weight;
  }
  workgroupBarrier();
}

fn run(group: i32, lane: i32) {
  let place = vec2i(lane % SIDE, lane / SIDE);
  let corner = 2 * (${WHOLE} * vec2i(group % given.across, group / given.across) + place) - given.lead;
  let curves = curvesAt(guidePatch(corner));
  var removed = varyingCosines(planePatch(corner));
  let reference = ${pilot ? 'varyingCosines(pilotPatch(corner))' : 'removed'};
  ${forEach((at) => forEach((column) => shrinkColumn(at, column)))}
  removed = product(product(TRANSPOSED, removed), COSINES);
  let weight = 1 / (${WEIGHT_FLOOR} + dot(squares, vec4f(1)));
  ${forEach((row) => forEach((column) => addCell(row, column)))}

  for (var pixel = 0; pixel < 4; pixel++) {
    let at = corner + vec2i(pixel >> 1, pixel & 1);
    if (all(place >= vec2i(SIDE - ${WHOLE})) && all(vec2u(at) < vec2u(vec2i(given.width, given.height)))) {
      let index = at.y * given.width + at.x;
      shrunk[index] = plane[index] - cells[lane][pixel] / covers[lane];
    }
  }
}`;

const [FIRST_PASS, FROM_PILOT] = [false, true].map(sourceFor);

export function wgsl(inputs: ShrinkInputs, noise: PatchNoise): [tf.Tensor2D] {
  const [height, width] = inputs.plane.shape;
  const [down, across] = [height, width].map((side) => Math.ceil((side + 1) / (2 * WHOLE)));
  const ramps = rampsOf(noise);
  return dispatch({
    source: inputs.pilot ? FROM_PILOT : FIRST_PASS,
    inputs: { ...inputs, noise: tf.tensor1d([...noise.spectrum, ...ramps.flat()]) },
    integers: { height, width, across, lead: leadOf(inputs), ramps: ramps.length },
    reals: { white: noise.white[0], grain: noise.grain[0] },
    outputs: { shrunk: [height, width] },
    groups: down * across,
    lanes: SIDE ** 2,
    visits: PATCH ** 2,
  });
}
