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

// For reads that may fall past the last row or column, and whose value is then not used.
fn nearestIndex(at: vec2i) -> i32 { return indexOf(min(at, vec2i(given.width, given.height) - 1)); }

// As unsigned, a negative coordinate is huge.
fn isInside(at: vec2i) -> bool {
  return all(vec2u(at) < vec2u(vec2i(given.width, given.height)));
}

fn hasEdges(at: vec2i) -> vec2<bool> {
  let last = vec2i(given.width, given.height) - 1;
  let inside = (at < last) & (at.yx <= last.yx);
  ${state.mask ? MASKED_EDGES : 'return inside;'}
}

fn flowsAt(at: vec2i) -> vec2f {
  if (!isInside(at)) { return vec2f(0); }
  let pixel = indexOf(at);
  return ${state.dual ? 'vec2f(dual[pixel], dual[given.height * given.width + pixel])' : 'vec2f(0)'};
}

fn unshrunk(at: vec2i) -> f32 {
  let net = flowsAt(at) - vec2f(flowsAt(at - RIGHT).x, flowsAt(at - DOWN).y);
  return plane[indexOf(at)] + net.x + net.y;
}

fn shrink(value: f32, at: vec2i) -> f32 {
  ${shrinkBody(state, penalty)}
}
`;
