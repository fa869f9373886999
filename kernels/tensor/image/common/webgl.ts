// The pieces of model.ts in GLSL. A position is ivec2(column, row), and a value on the edges of a
// pixel is vec2(to the right, below).
import { type PlanePenalty, TINY } from './model.js';
import type { ShaderState } from './shader.js';

/** `index` is the expression for where `value` stands. */
export function shrinkBody(
  { anchor }: ShaderState,
  { sparsity }: PlanePenalty,
  index: string,
): string {
  if (sparsity === 0) return 'return value;';
  if (!anchor) return 'return value - clamp(value, -sparsity, sparsity);';
  return `float last = anchor(${index});
  return value * (last * last / (last * last + sparsity + TINY));`;
}

export const modelSource = (state: ShaderState, penalty: PlanePenalty): string => `
const float TINY = ${TINY};
const ivec2 RIGHT = ivec2(1, 0);
const ivec2 DOWN = ivec2(0, 1);

int indexOf(ivec2 at) { return at.y * width + at.x; }

ivec2 positionOf(int pixel) { return ivec2(pixel % width, pixel / width); }

bool isInside(ivec2 at) { return at.x >= 0 && at.y >= 0 && at.x < width && at.y < height; }

bool isJoined(ivec2 from, ivec2 to) {
  if (!isInside(from) || !isInside(to)) return false;
  return ${state.mask ? 'mask(indexOf(from)) * mask(indexOf(to)) > 0.0' : 'true'};
}

vec2 flowsAt(ivec2 at) {
  if (!isInside(at)) return vec2(0);
  int pixel = indexOf(at);
  return ${state.dual ? 'vec2(dual(pixel), dual(height * width + pixel))' : 'vec2(0)'};
}

float unshrunk(ivec2 at) {
  vec2 net = flowsAt(at) - vec2(flowsAt(at - RIGHT).x, flowsAt(at - DOWN).y);
  return plane(indexOf(at)) + net.x + net.y;
}

float shrink(float value, ivec2 at) {
  ${shrinkBody(state, penalty, 'indexOf(at)')}
}
`;
