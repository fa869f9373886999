// With several classes or responses, the penalty applies separately to each one's block of
// coefficients.
import { repeated } from '../../core/vector.js';
import type { PenaltySettings } from '../../penalties/types.js';
import type { CheckedStructure, Pairs } from '../../structures/index.js';

/** Copies of some indices, each `step` above the last. */
function shiftedCopies(indices: Int32Array, copies: number, step: number): Int32Array {
  const { length } = indices;
  const all = new Int32Array(length * copies);
  for (let at = 0; at < all.length; at++)
    all[at] = indices[at % length] + step * Math.floor(at / length);
  return all;
}

/** Like `shiftedCopies`, for offsets that start at 0: each copy begins where the last one ends. */
function joinedStarts(starts: Int32Array, copies: number): Int32Array {
  const ends = shiftedCopies(starts.subarray(1), copies, starts[starts.length - 1]);
  const all = new Int32Array(ends.length + 1);
  all.set(ends, 1);
  return all;
}

function pairEdges({ size, rowCount }: Pairs): Int32Array {
  const edges = new Int32Array(2 * rowCount);
  for (let first = 0, at = 0; first < size; first++) {
    for (let second = first + 1; second < size; second++) {
      edges[at++] = first;
      edges[at++] = second;
    }
  }
  return edges;
}

/** D, made block-diagonal. */
function repeatStructure(structure: CheckedStructure, copies: number): CheckedStructure {
  const shape = { size: copies * structure.size, rowCount: copies * structure.rowCount };
  if (structure.kind === 'chain') {
    const { positions, groupStarts } = structure;
    return {
      ...structure,
      ...shape,
      positions: positions && repeated(positions, copies),
      groupStarts: joinedStarts(groupStarts, copies),
    };
  }
  if (structure.kind === 'matrix') {
    const { starts, indices, values } = structure.matrix;
    const matrix = {
      rows: shape.rowCount,
      columns: shape.size,
      starts: joinedStarts(starts, copies),
      indices: shiftedCopies(indices, copies, structure.size),
      values: repeated(values, copies),
    };
    return { kind: 'matrix', ...shape, matrix };
  }
  const edges = structure.kind === 'pairs' ? pairEdges(structure) : structure.edges;
  return { kind: 'graph', ...shape, edges: shiftedCopies(edges, copies, structure.size) };
}

/** Repeats one output's settings for all outputs. */
export function repeatSettings(
  settings: PenaltySettings,
  outputs: number,
  grouped?: boolean,
): PenaltySettings {
  if (outputs === 1) return settings;
  const { size, structure, coefficientWeights, fusionWeights, bounds } = settings;
  const repeat = (values: Float64Array): Float64Array => repeated(values, outputs);
  return {
    size: size * outputs,
    structure: structure && repeatStructure(structure, outputs),
    coefficientWeights: coefficientWeights && repeat(coefficientWeights),
    fusionWeights: fusionWeights && repeat(fusionWeights),
    bounds: bounds && { lower: repeat(bounds.lower), upper: repeat(bounds.upper) },
    outputs,
    grouped,
  };
}
