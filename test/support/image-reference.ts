// The image problem in float64, written as plainly as possible.
import { seededRandom } from '../../src/core/random.js';

/** Blocks of a few levels, with noise. */
export function noisyBlocks(height, width, { noise = 0.1, seed = 1 } = {}) {
  const random = seededRandom(seed);
  return Float32Array.from({ length: height * width }, (_, index) => {
    const [row, column] = [Math.floor(index / width), index % width];
    return (
      ((Math.floor(row / 7) + 2 * Math.floor(column / 9)) % 3) * 0.4 - 0.4 + noise * random.normal()
    );
  });
}

/** About a sixth of the pixels are 0, alone and in clumps. */
export function scatteredMask(height, width) {
  const random = seededRandom(7);
  return Float32Array.from({ length: height * width }, (_, pixel) =>
    Number(pixel === 0 || random.uniform() > 1 / 6),
  );
}

/** Each edge as its two pixels and its index in the dual, by pixel: [right?, below?]. */
function edgesFrom(pixel, { height, width, mask }) {
  const size = height * width;
  return [
    (pixel + 1) % width !== 0 ? { from: pixel, to: pixel + 1, index: pixel } : undefined,
    pixel + width < size ? { from: pixel, to: pixel + width, index: size + pixel } : undefined,
  ].map((edge) => (edge && (!mask || (mask[edge.from] && mask[edge.to])) ? edge : undefined));
}

const allEdges = (problem) =>
  Array.from(problem.y, (_, pixel) => edgesFrom(pixel, problem))
    .flat()
    .filter(Boolean);

export function unshrunk(problem, dual) {
  const u = Float64Array.from(problem.y);
  for (const { from, to, index } of allEdges(problem)) {
    u[from] += dual[index];
    u[to] -= dual[index];
  }
  return u;
}

function shrink({ method, sparsity = 0, anchor }, value, pixel) {
  if (sparsity === 0) return value;
  if (method === 'bar') return (value * anchor[pixel] ** 2) / (anchor[pixel] ** 2 + sparsity);
  return Math.sign(value) * Math.max(Math.abs(value) - sparsity, 0);
}

export const primal = (problem, dual) =>
  unshrunk(problem, dual).map((value, pixel) => shrink(problem, value, pixel));

export function sweeps(problem, start, relaxations) {
  const { y, width, method, lambda, anchor } = problem;
  const dual = Float64Array.from(start ?? new Float64Array(2 * y.length));
  const u = unshrunk(problem, dual);
  const slope = ({ from, to }) => shrink(problem, u[to], to) - shrink(problem, u[from], from);
  const move = ({ from, to, index }, value) => {
    u[from] += value - dual[index];
    u[to] -= value - dual[index];
    dual[index] = value;
  };
  // The edges of a pixel that move together in a colour.
  const blockOf = (pixel, colour) => {
    const [row, column] = [Math.floor(pixel / width) % 2, (pixel % width) % 2];
    const edges = edgesFrom(pixel, problem);
    if (method === 'tv-isotropic') return colour === 2 * row + (row ^ column) ? edges : [];
    return (colour % 2 ? row : column) === colour >> 1 ? [edges[colour % 2]] : [];
  };
  const blocks = [0, 1, 2, 3]
    .flatMap((colour) => Array.from(y, (_, pixel) => blockOf(pixel, colour).filter(Boolean)))
    .filter((edges) => edges.length > 0);
  const visit = (edges, relaxation) => {
    if (method === 'tv-isotropic') {
      const moved = edges.map((edge) => dual[edge.index] + (relaxation * slope(edge)) / 3);
      const scale = Math.min(1, lambda / Math.hypot(...moved));
      return edges.forEach((edge, kind) => move(edge, moved[kind] * scale));
    }
    const edge = edges[0];
    const old = dual[edge.index];
    if (method === 'tv') {
      return move(edge, Math.max(-lambda, Math.min(lambda, old + (relaxation * slope(edge)) / 2)));
    }
    const damping = (anchor[edge.to] - anchor[edge.from]) ** 2 / lambda;
    move(edge, old + (relaxation * (slope(edge) - damping * old)) / (2 + damping));
  };
  for (const relaxation of relaxations) {
    for (const edges of blocks) visit(edges, relaxation);
  }
  return dual;
}

export function objective(problem, x) {
  const { y, method, lambda, sparsity = 0 } = problem;
  let total = 0;
  for (let pixel = 0; pixel < y.length; pixel++) {
    const [across, down] = edgesFrom(pixel, problem).map((edge) =>
      edge ? x[edge.to] - x[pixel] : 0,
    );
    const variation =
      method === 'tv' ? Math.abs(across) + Math.abs(down) : Math.hypot(across, down);
    total += (y[pixel] - x[pixel]) ** 2 / 2 + lambda * variation + sparsity * Math.abs(x[pixel]);
  }
  return total;
}

/** A lower bound on the optimum, for any feasible dual: ½‖y‖² − ½‖x‖². */
export function dualValue(problem, dual) {
  return primal(problem, dual).reduce(
    (sum, x, pixel) => sum + (problem.y[pixel] ** 2 - x ** 2) / 2,
    0,
  );
}

export function largestDifference(actual, expected) {
  if (actual.length !== expected.length) return Infinity;
  let most = 0;
  for (let index = 0; index < actual.length; index++)
    most = Math.max(most, Math.abs(actual[index] - expected[index]));
  return most;
}
