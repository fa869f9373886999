// A union-find whose blocks double along one axis after another, from single voxels to the whole. One
// lane joins two blocks along their seam, and no other touches them meanwhile. So it needs no atomics,
// and its sums are in a fixed order.
//
// A long seam mostly joins the same two regions over and over. So many lanes first list the different
// pairs along it, and the one lane unites only those.
import type * as tf from '@tensorflow/tfjs-core';
import {
  dispatchElementwise,
  outputTensor,
  reclaimDisposed,
} from '../../../runtime/wgsl/dispatch.js';
import { type PlanePenalty, TINY } from '../common/model.js';
import { type RegionInputs, regionLimits, type RegionRule } from './portable.js';

/** The edges of a seam that one lane walks. */
const RUN = 32;

/** The root of a region holds minus its size in `parents`, and its mean in `means`. */
const START = 'fn element(voxel: i32) { parents[voxel] = -1; means[voxel] = values[voxel]; }';

const ROOT = `
fn rootOf(voxel: i32) -> i32 {
  var root = voxel;
  while (parents[root] >= 0) { root = parents[root]; }
  return root;
}`;

const UNITE = `
fn unite(one: i32, other: i32) {
  let roots = vec2i(rootOf(one), rootOf(other));
  if (roots.x == roots.y) { return; }
  let sizes = -vec2i(parents[roots.x], parents[roots.y]);
  let larger = select(roots.x, roots.y, sizes.y > sizes.x);
  let smaller = select(roots.y, roots.x, sizes.y > sizes.x);
  let share = f32(min(sizes.x, sizes.y)) / f32(sizes.x + sizes.y);
  means[larger] += share * (means[smaller] - means[larger]);
  parents[larger] = -(sizes.x + sizes.y);
  parents[smaller] = larger;
}`;

function isFlat({ dual }: RegionInputs, { isotropic, volume }: PlanePenalty): string {
  if (!dual) return 'abs(values[voxel + given.stride] - values[voxel]) < limits[given.axis]';
  if (!isotropic) return 'abs(dual[given.axis * given.voxels + voxel]) < limits[given.axis]';
  const flows = `dual[voxel], dual[given.voxels + voxel], ${volume ? 'dual[2 * given.voxels + voxel]' : '0'}`;
  return `limits.x > 0 && length(vec3f(${flows}) / max(limits, vec3f(${TINY}))) < 1`;
}

/** Seams are numbered through a grid, of which `across` and `down` are the first two sides. */
const seamSource = (inputs: RegionInputs, penalty: PlanePenalty): string => `${ROOT}

// The voxel before an edge of a seam, if that edge joins its ends, and else −1.
fn joinedAt(seam: i32, edge: i32) -> i32 {
  let block = vec3i(given.blockWidth, given.blockHeight, given.blockDepth);
  let isAlong = vec3i(0, 1, 2) == vec3i(given.axis);
  let face = select(block, vec3i(1), isAlong);
  let cell = vec3i(seam % given.across, seam / given.across % given.down, seam / (given.across * given.down));
  let corner = select(cell * block, (2 * cell + 1) * block - 1, isAlong);
  let at = corner + vec3i(edge % face.x, edge / face.x % face.y, edge / (face.x * face.y));
  if (any(at >= vec3i(given.width, given.height, given.depth))) { return -1; }
  let voxel = (at.z * given.height + at.y) * given.width + at.x;
  ${inputs.mask ? 'if (mask[voxel] * mask[voxel + given.stride] == 0) { return -1; }' : ''}
  if (abs(values[voxel + given.stride] - values[voxel]) >= given.jump) { return -1; }
  let limits = vec3f(given.right, given.below, given.behind);
  return select(-1, voxel, ${isFlat(inputs, penalty)});
}`;

const JOIN_SHORT_SEAMS = `${UNITE}
fn element(seam: i32) {
  for (var edge = 0; edge < given.edges; edge++) {
    let voxel = joinedAt(seam, edge);
    if (voxel >= 0) { unite(voxel, voxel + given.stride); }
  }
}`;

/** Each run of a seam has room in `pairs` for the two roots of all its edges. */
const LIST_PAIRS = `
fn element(index: i32) {
  let first = index % given.runs * ${RUN};
  var count = 0;
  var last = vec2i(-1);
  for (var edge = first; edge < min(first + ${RUN}, given.edges); edge++) {
    let voxel = joinedAt(index / given.runs, edge);
    if (voxel < 0) { continue; }
    let roots = vec2i(rootOf(voxel), rootOf(voxel + given.stride));
    if (all(roots == last)) { continue; }
    last = roots;
    pairs[2 * (${RUN} * index + count)] = roots.x;
    pairs[2 * (${RUN} * index + count) + 1] = roots.y;
    count++;
  }
  counts[index] = count;
}`;

const JOIN_PAIRS = `${ROOT}${UNITE}
fn element(seam: i32) {
  for (var list = seam * given.runs; list < (seam + 1) * given.runs; list++) {
    for (var pair = ${RUN} * list; pair < ${RUN} * list + counts[list]; pair++) {
      unite(pairs[2 * pair], pairs[2 * pair + 1]);
    }
  }
}`;

const PAINT = `${ROOT}
fn element(voxel: i32) {
  let mean = means[rootOf(voxel)];
  painted[voxel] = select(mean - sign(mean) * given.shrinkage, 0.0, abs(mean) <= given.threshold);
}`;

/** One level of the union-find. It joins pairs of neighbouring blocks of this size along `axis`. */
interface Level {
  axis: number;
  block: number[];
  /** The number of seams along each axis. */
  grid: number[];
  seams: number;
  edges: number;
  runs: number;
}

const product = (sides: number[]): number => sides.reduce((size, side) => size * side);

/** The shortest side doubles first, which keeps seams short. */
function planLevels(sides: number[]): Level[] {
  const levels: Level[] = [];
  for (let block = [1, 1, 1]; product(block) < product(sides);) {
    const growing = block.map((length, axis) => (length < sides[axis] ? length : Infinity));
    const axis = growing.indexOf(Math.min(...growing));
    const counts = sides.map((side, along) => Math.ceil(side / block[along]));
    const grid = counts.with(axis, counts[axis] >> 1);
    const edges = product(block.with(axis, 1));
    levels.push({ axis, block, grid, seams: product(grid), edges, runs: Math.ceil(edges / RUN) });
    block = block.with(axis, Math.min(2 * block[axis], sides[axis]));
  }
  return levels;
}

export function wgsl(inputs: RegionInputs, penalty: RegionRule): [tf.Tensor2D] {
  const { values, dual } = inputs;
  const [rows, width] = values.shape;
  const height = penalty.volume?.height ?? rows;
  const sizes = { width, height, depth: rows / height, voxels: values.size };
  const levels = planLevels([width, height, sizes.depth]);
  const { threshold, ...limits } = regionLimits(inputs, penalty);

  reclaimDisposed();
  const regions = {
    parents: outputTensor(values.shape, 'int32'),
    means: outputTensor(values.shape),
  };
  dispatchElementwise({ source: START, inputs: { values }, outputs: regions });
  const mostLists = Math.max(1, ...levels.map(({ seams, runs }) => (runs > 1 ? seams * runs : 0)));
  const lists = {
    counts: outputTensor([mostLists], 'int32'),
    pairs: outputTensor([mostLists, RUN, 2], 'int32'),
  };
  const shared = seamSource(inputs, penalty);
  for (const { axis, block, grid, seams, edges, runs } of levels) {
    const [[blockWidth, blockHeight, blockDepth], [across, down]] = [block, grid];
    const stride = [1, width, width * height][axis];
    const numbers = {
      integers: {
        ...sizes,
        blockWidth,
        blockHeight,
        blockDepth,
        across,
        down,
        axis,
        stride,
        edges,
        runs,
      },
      reals: limits,
      visits: Math.min(edges, RUN),
    };
    const joining = { ...numbers, outputs: regions, elements: seams };
    if (runs === 1) {
      dispatchElementwise({ ...joining, source: shared + JOIN_SHORT_SEAMS, inputs: { ...inputs } });
      continue;
    }
    dispatchElementwise({
      ...numbers,
      source: shared + LIST_PAIRS,
      inputs: { ...inputs, parents: regions.parents },
      outputs: lists,
      elements: seams * runs,
    });
    dispatchElementwise({ ...joining, source: JOIN_PAIRS, inputs: lists, visits: runs });
  }
  return dispatchElementwise({
    source: PAINT,
    inputs: regions,
    reals: { threshold, shrinkage: dual ? threshold : 0 },
    outputs: { painted: values.shape },
  });
}
