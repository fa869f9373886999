// The volume problem in float64, as a list of edges.

/** In the order of the dual. `weights` are for right, below and behind. */
export function volumeEdges({ depth, height, width, weights, mask }) {
  const [sides, strides] = [
    [width, height, depth],
    [1, width, width * height],
  ];
  const size = depth * height * width;
  const edges = [];
  for (const [axis, stride] of strides.entries()) {
    for (let from = 0; from < size; from++) {
      const position = Math.floor(from / stride) % sides[axis];
      if (position + 1 === sides[axis] || (mask && !(mask[from] && mask[from + stride]))) continue;
      edges.push({
        from,
        to: from + stride,
        index: axis * size + from,
        weight: weights[axis],
        colour: 3 * (position % 2) + axis,
      });
    }
  }
  return edges;
}

function shrink({ anchor, sparsity = 0 }, value, voxel) {
  if (sparsity === 0) return value;
  if (anchor) return (value * anchor[voxel] ** 2) / (anchor[voxel] ** 2 + sparsity);
  return Math.sign(value) * Math.max(Math.abs(value) - sparsity, 0);
}

/** Each voxel's own edges, in the order of the isotropic colours. */
function edgesByVoxel(problem) {
  const { y, height, width } = problem;
  const lists = Array.from(y, () => []);
  for (const edge of volumeEdges(problem)) lists[edge.from].push(edge);
  const colourOf = ([{ from }]) => {
    const place = [
      from % width,
      Math.floor(from / width) % height,
      Math.floor(from / width / height),
    ];
    return ['000', '100', '110', '010', '011', '111', '101', '001'].indexOf(
      place.map((at) => at % 2).join(''),
    );
  };
  return lists
    .filter(({ length }) => length > 0)
    .sort((one, other) => colourOf(one) - colourOf(other));
}

function sweepVoxels(problem, relaxations, dual, u) {
  const { lambda, weights } = problem;
  const curvature = Math.max(...weights) ** 2 + Math.hypot(...weights) ** 2;
  const voxels = edgesByVoxel(problem);
  for (const relaxation of relaxations) {
    for (const edges of voxels) {
      const moved = edges.map(({ from, to, index, weight }) => {
        const slope = shrink(problem, u[to], to) - shrink(problem, u[from], from);
        return dual[index] / weight + (relaxation * weight * slope) / curvature;
      });
      const scale = Math.min(lambda / Math.hypot(...moved), 1);
      edges.forEach(({ from, to, index, weight }, at) => {
        const change = weight * scale * moved[at] - dual[index];
        dual[index] += change;
        u[from] += change;
        u[to] -= change;
      });
    }
  }
}

function sweepEdges(problem, relaxations, dual, u) {
  const { lambda, anchor } = problem;
  const edges = volumeEdges(problem).sort((one, other) => one.colour - other.colour);
  for (const relaxation of relaxations) {
    for (const { from, to, index, weight } of edges) {
      const [old, limit] = [dual[index], weight * lambda];
      const slope = shrink(problem, u[to], to) - shrink(problem, u[from], from);
      const damping = anchor && (anchor[to] - anchor[from]) ** 2 / limit;
      dual[index] = anchor
        ? old + (relaxation * (slope - damping * old)) / (2 + damping)
        : Math.max(-limit, Math.min(limit, old + (relaxation * slope) / 2));
      u[from] += dual[index] - old;
      u[to] -= dual[index] - old;
    }
  }
}

/** The dual after sweeps from zero, and its primal. */
export function volumeSweeps(problem, relaxations) {
  const [dual, u] = [new Float64Array(3 * problem.y.length), Float64Array.from(problem.y)];
  (problem.isotropic ? sweepVoxels : sweepEdges)(problem, relaxations, dual, u);
  return { dual, x: u.map((value, voxel) => shrink(problem, value, voxel)) };
}

export function volumeObjective(problem, x) {
  const { y, lambda, sparsity = 0 } = problem;
  let total = 0;
  for (const [voxel, value] of x.entries())
    total += (y[voxel] - value) ** 2 / 2 + sparsity * Math.abs(value);
  const groups = problem.isotropic
    ? edgesByVoxel(problem)
    : volumeEdges(problem).map((edge) => [edge]);
  for (const edges of groups)
    total +=
      lambda * Math.hypot(...edges.map(({ from, to, weight }) => weight * (x[to] - x[from])));
  return total;
}

/** By Chambolle's fixed-point iteration, which moves all of the dual at once. */
export function isotropicMinimiser(problem, iterations) {
  const { y, lambda } = problem;
  const voxels = edgesByVoxel(problem);
  const [dual, x] = [new Float64Array(3 * y.length), Float64Array.from(y)];
  for (let iteration = 0; iteration < iterations; iteration++) {
    const before = x.slice();
    for (const edges of voxels) {
      const steps = edges.map(
        ({ from, to, weight }) => (weight * (before[to] - before[from])) / 12,
      );
      const divisor = 1 + Math.hypot(...steps) / lambda;
      edges.forEach(({ from, to, index, weight }, at) => {
        const change = (dual[index] + steps[at]) / divisor - dual[index];
        dual[index] += change;
        x[from] += weight * change;
        x[to] -= weight * change;
      });
    }
  }
  return x;
}
