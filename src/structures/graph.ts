// One row βⱼ − βᵢ for each edge (i, j): of a given graph, of a grid, or between all pairs.
import { describeValue, invalidInput } from '../core/errors.js';
import { isList } from '../core/matrix.js';
import { invalidOption } from '../core/options.js';
import { allocateSparse } from './sparse.js';
import type { Extent, Graph, Pairs, SparseMatrix } from './types.js';

/** Checks the number of a column of D. */
export function checkIndex(name: string, index: unknown, { count, of }: Extent): number {
  if (typeof index === 'number' && Number.isInteger(index) && index >= 0 && index < count) {
    return index;
  }
  throw invalidInput(
    `${name} is ${describeValue(index)}, which is out of range. Use a whole number from 0 to ${count - 1}: ${of} are counted from 0.`,
  );
}

export function readGraph(edges: unknown, extent: Extent): Graph {
  if (!Array.isArray(edges)) throw invalidOption('structure.edges', 'an array of [i, j]', edges);
  const ends = new Int32Array(2 * edges.length);
  for (let row = 0; row < edges.length; row++) {
    const edge: unknown = edges[row];
    if (!isList(edge) || edge.length !== 2) {
      const found = isList(edge) ? `has ${edge.length} values` : `is ${describeValue(edge)}`;
      throw invalidInput(
        `structure.edges[${row}] ${found}. Give each edge as [i, j], and any weights in fusionWeights.`,
      );
    }
    for (const end of [0, 1]) {
      ends[2 * row + end] = checkIndex(`structure.edges[${row}][${end}]`, edge[end], extent);
    }
  }
  return { kind: 'graph', size: extent.count, rowCount: edges.length, edges: ends };
}

export function readGrid(shape: unknown, { count, of }: Extent): Graph {
  const sides = isList(shape) ? Array.from(shape) : [];
  if (sides.length === 0 || !sides.every((side) => Number.isInteger(side) && side > 0)) {
    throw invalidOption(
      'structure.shape',
      'a list of positive whole numbers, such as [20, 30]',
      shape,
    );
  }
  const cells = sides.reduce((product, side) => product * side);
  if (cells !== count) {
    throw invalidInput(
      `structure.shape [${sides.join(', ')}] has ${cells} cells, but needs ${count} to match ${of}.`,
    );
  }
  const rowCount = sides.reduce((sum, side) => sum + (count / side) * (side - 1), 0);
  const edges = new Int32Array(2 * rowCount);
  let at = 0;
  let stride = 1;
  for (const side of sides.reverse()) {
    for (let cell = 0; cell < count; cell++) {
      if (Math.floor(cell / stride) % side === side - 1) continue;
      edges[at++] = cell;
      edges[at++] = cell + stride;
    }
    stride *= side;
  }
  return { kind: 'graph', size: count, rowCount, edges };
}

export function allPairs(size: number): Pairs {
  return { kind: 'pairs', size, rowCount: (size * (size - 1)) / 2 };
}

/** An edge from a point to itself gives an empty row, which keeps its place among the weights. */
export function edgeMatrix(structure: Graph | Pairs): SparseMatrix {
  const { size, rowCount } = structure;
  const matrix = allocateSparse(rowCount, size, 2 * rowCount);
  const { starts, indices, values } = matrix;
  let row = 0;
  let at = 0;
  const add = (from: number, to: number): void => {
    if (from !== to) {
      indices[at] = Math.min(from, to);
      values[at++] = Math.sign(from - to);
      indices[at] = Math.max(from, to);
      values[at++] = Math.sign(to - from);
    }
    starts[++row] = at;
  };
  if (structure.kind === 'graph') {
    while (row < rowCount) add(structure.edges[2 * row], structure.edges[2 * row + 1]);
  } else {
    for (let from = 0; from < size; from++) for (let to = from + 1; to < size; to++) add(from, to);
  }
  return { ...matrix, indices: indices.subarray(0, at), values: values.subarray(0, at) };
}
