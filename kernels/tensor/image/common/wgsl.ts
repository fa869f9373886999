// The pieces of model.ts in WGSL. A `Place` is a pixel's column, row and, in a volume, plane. `Edges` are
// values on its edges to the right, below and behind. An axis counts in that order, as the dual's layers do.
import { type PlanePenalty, TINY } from './model.js';
import type { ShaderState } from './shader.js';

function shrinkBody({ anchor }: Partial<ShaderState>, { sparsity }: PlanePenalty): string {
  if (sparsity === 0) return 'return value;';
  if (!anchor) return 'return value - clamp(value, -given.sparsity, given.sparsity);';
  return `let square = anchor[nearestIndex(at)] * anchor[nearestIndex(at)];
  return value * (square / (square + given.sparsity + TINY));`;
}

const PLANE = `
const AXES = 2;
alias Place = vec2i;
alias Unsigned = vec2u;
alias Edges = vec2f;
fn sides() -> Place { return Place(given.width, given.height); }
fn strides() -> Place { return Place(1, given.width); }
fn along(axis: i32) -> Place { return Place(1 - axis, axis); }
fn weights() -> Edges { return Edges(1); }`;

const VOLUME = `
const AXES = 3;
alias Place = vec3i;
alias Unsigned = vec3u;
alias Edges = vec3f;
fn sides() -> Place { return Place(given.width, given.height, given.depth); }
fn strides() -> Place { return Place(1, given.width, given.width * given.height); }
fn along(axis: i32) -> Place { return Place(i32(axis == 0), axis & 1, axis >> 1); }
fn weights() -> Edges { return Edges(given.rightWeight, given.belowWeight, given.behindWeight); }`;

/** WGSL for an `Edges` value with one term for each axis. */
export const eachAxis = ({ volume }: PlanePenalty, term: (axis: number) => string): string =>
  `Edges(${[0, 1, 2].slice(0, volume ? 3 : 2).map(term)})`;

export const modelSource = (state: Partial<ShaderState>, penalty: PlanePenalty): string => `
const TINY = ${TINY};
${penalty.volume ? VOLUME : PLANE}

fn indexOf(at: Place) -> i32 { return dot(at, strides()); }
fn placeOf(index: i32) -> Place { return index / strides() % sides(); }
fn layerAt(axis: i32) -> i32 { return axis * strides()[AXES - 1] * sides()[AXES - 1]; }

// For reads that may fall past the last row, column or plane, and whose value is then not used.
fn nearestIndex(at: Place) -> i32 { return indexOf(min(at, sides() - 1)); }

// A negative coordinate is huge as an unsigned integer, so one comparison tests both ends.
fn isInside(at: Place) -> bool { return all(Unsigned(at) < Unsigned(sides())); }

fn isMasked(at: Place, axis: i32) -> bool {
  return ${state.mask ? 'mask[nearestIndex(at)] * mask[nearestIndex(at + along(axis))] == 0' : 'false'};
}

// The pixel's coordinates must not be negative.
fn hasEdge(at: Place, axis: i32) -> bool { return all(at + along(axis) < sides()) & !isMasked(at, axis); }

fn shrink(value: f32, at: Place) -> f32 {
  ${shrinkBody(state, penalty)}
}

fn flowAt(at: Place, axis: i32) -> f32 {
  if (!isInside(at)) { return 0; }
  return ${state.dual ? 'dual[layerAt(axis) + indexOf(at)]' : '0'};
}
${state.plane ? unshrunkSource(penalty) : ''}`;

const unshrunkSource = (penalty: PlanePenalty): string => `
fn unshrunk(at: Place) -> f32 {
  let net = ${eachAxis(penalty, (axis) => `flowAt(at, ${axis}) - flowAt(at - along(${axis}), ${axis})`)};
  return plane[nearestIndex(at)] + net.x + net.y${penalty.volume ? ' + net.z' : ''};
}
`;
