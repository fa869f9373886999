// The pieces of model.ts in WGSL. A position is vec2i(column, row), and a value on the edges of a
// pixel is vec2f(to the right, below).
import { type PlanePenalty, TINY } from './model.js';
import type { ShaderState } from './shader.js';

function shrinkBody({ anchor }: ShaderState, { sparsity }: PlanePenalty): string {
  if (sparsity === 0) return 'return value;';
  if (!anchor) return 'return value - clamp(value, -given.sparsity, given.sparsity);';
  return `let square = anchor[nearestIndex(at)] * anchor[nearestIndex(at)];
  return value * (square / (square + given.sparsity + TINY));`;
}

const MASKED_EDGES = `let ends = vec2f(mask[nearestIndex(at + RIGHT)], mask[nearestIndex(at + DOWN)]);
  return inside & (ends * mask[nearestIndex(at)] > vec2f(0));`;

export const modelSource = (state: ShaderState, penalty: PlanePenalty): string => `
const TINY = ${TINY};
const RIGHT = vec2i(1, 0);
const DOWN = vec2i(0, 1);

fn indexOf(at: vec2i) -> i32 { return at.y * given.width + at.x; }

// For reads that may fall outside the plane, and whose value is then not used.
fn nearestIndex(at: vec2i) -> i32 {
  return indexOf(clamp(at, vec2i(0), vec2i(given.width, given.height) - 1));
}

// As unsigned, a negative coordinate is huge.
fn isInside(at: vec2i) -> bool {
  return all(vec2u(at) < vec2u(vec2i(given.width, given.height)));
}

fn hasEdges(at: vec2i) -> vec2<bool> {
  let last = vec2i(given.width, given.height) - 1;
  let inside = (at < last) & (at.yx <= last.yx);
  ${state.mask ? MASKED_EDGES : 'return inside;'}
}

// With no branch round a read, a lane has all of its reads under way at once.
fn flowAt(at: vec2i, axis: i32) -> f32 {
  return ${state.dual ? 'select(0, dual[axis * given.height * given.width + nearestIndex(at)], isInside(at))' : '0'};
}

fn flowsAt(at: vec2i) -> vec2f { return vec2f(flowAt(at, 0), flowAt(at, 1)); }

fn unshrunk(at: vec2i) -> f32 {
  let net = flowsAt(at) - vec2f(flowAt(at - RIGHT, 0), flowAt(at - DOWN, 1));
  return plane[nearestIndex(at)] + net.x + net.y;
}

fn shrink(value: f32, at: vec2i) -> f32 {
  ${shrinkBody(state, penalty)}
}
`;
