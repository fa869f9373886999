// The pieces of model.ts in GLSL, with the names that wgsl.ts gives them.
import { type PlanePenalty, TINY } from './model.js';
import type { ShaderState } from './shader.js';

function shrinkBody({ anchor }: ShaderState, { sparsity }: PlanePenalty): string {
  if (sparsity === 0) return 'return value;';
  if (!anchor) return 'return value - clamp(value, -sparsity, sparsity);';
  return `float last = anchor(indexOf(at));
  return value * (last * last / (last * last + sparsity + TINY));`;
}

const PLANE = `
#define AXES 2
#define Place ivec2
#define Edges vec2
Place sides() { return Place(width, height); }
Edges weights() { return Edges(1); }
int indexOf(Place at) { return at.y * width + at.x; }
Place placeOf(int index) { return Place(index % width, index / width); }`;

const VOLUME = `
#define AXES 3
#define Place ivec3
#define Edges vec3
Place sides() { return Place(width, height, depth); }
Edges weights() { return Edges(rightWeight, belowWeight, behindWeight); }
int indexOf(Place at) { return (at.z * height + at.y) * width + at.x; }
Place placeOf(int index) { return index / Place(1, width, width * height) % sides(); }`;

export const modelSource = (state: ShaderState, penalty: PlanePenalty): string => `
const float TINY = ${TINY};
${penalty.volume ? VOLUME : PLANE}

Place along(int axis) { return Place(ivec3(axis == 0, axis == 1, axis == 2)); }

bool isInside(Place at) { return all(greaterThanEqual(at, Place(0))) && all(lessThan(at, sides())); }

bool isJoined(Place from, Place to) {
  if (!isInside(from) || !isInside(to)) return false;
  return ${state.mask ? 'mask(indexOf(from)) * mask(indexOf(to)) > 0.0' : 'true'};
}

float flowAt(Place at, int axis) {
  if (!isInside(at)) return 0.0;
  return ${state.dual ? 'dual(axis * (indexOf(sides() - 1) + 1) + indexOf(at))' : '0.0'};
}

float unshrunk(Place at) {
  float sum = plane(indexOf(at));
  for (int axis = 0; axis < AXES; axis++) sum += flowAt(at, axis) - flowAt(at - along(axis), axis);
  return sum;
}

float shrink(float value, Place at) {
  ${shrinkBody(state, penalty)}
}
`;
