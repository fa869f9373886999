// The pieces of model.ts for a volume, in GLSL. They read the numbers of `volumeNumbers`.
import { type PlanePenalty, TINY } from './model.js';
import type { ShaderState } from './shader.js';
import { shrinkBody } from './webgl.js';

/** A position is ivec3(column, row, plane), and an axis counts in that order, as the dual's layers do. */
export const volumeSource = (state: ShaderState, penalty: PlanePenalty): string => `
const float TINY = ${TINY};

ivec3 sides() { return ivec3(width, height, depth); }
ivec3 strides() { return ivec3(1, width, width * height); }
vec3 lambdas() { return vec3(right, below, behind); }
ivec3 positionOf(int voxel) { return voxel / strides() % sides(); }

bool hasEdge(int voxel, int axis) {
  if (positionOf(voxel)[axis] + 1 >= sides()[axis]) return false;
  return ${state.mask ? 'mask(voxel) * mask(voxel + strides()[axis]) > 0.0' : 'true'};
}

float flowAt(int voxel, int axis) {
  return ${state.dual ? 'dual(axis * width * height * depth + voxel)' : '0.0'};
}

float unshrunk(int voxel) {
  ivec3 at = positionOf(voxel);
  float sum = plane(voxel);
  for (int axis = 0; axis < 3; axis++) {
    sum += flowAt(voxel, axis) - (at[axis] > 0 ? flowAt(voxel - strides()[axis], axis) : 0.0);
  }
  return sum;
}

float shrink(float value, int voxel) {
  ${shrinkBody(state, penalty, 'voxel')}
}
`;
