import { checkChoice, checkOptionNames, invalidOption } from '../core/options.js';
import { chainMatrix, readChain } from './chain.js';
import { allPairs, edgeMatrix, readGraph, readGrid } from './graph.js';
import { readExplicitMatrix } from './matrix.js';
import type { CheckedStructure, Extent, SparseMatrix, Structure } from './types.js';

export { chainMatrix, readChain } from './chain.js';
export { allPairs } from './graph.js';
export {
  denseRows,
  groupRows,
  identityMatrix,
  inWorkspace,
  isGraph,
  magnitudes,
  multiply,
  multiplyTransposed,
  stackRows,
  weightRows,
} from './sparse.js';
export type * from './types.js';

const FIELDS: Record<Structure['kind'], string[]> = {
  chain: ['order', 'positions', 'groups'],
  grid: ['shape'],
  graph: ['edges'],
  pairs: [],
  matrix: ['rows'],
};

/** Checks a user's `structure` against what it must span. */
export async function readStructure(
  structure: Structure,
  extent: Extent,
): Promise<CheckedStructure> {
  if (typeof structure !== 'object' || structure === null || Array.isArray(structure)) {
    throw invalidOption(
      'structure',
      "an object such as { kind: 'chain' } or { kind: 'matrix', rows }",
      structure,
    );
  }
  const kind = checkChoice('structure.kind', structure.kind, Object.keys(FIELDS));
  checkOptionNames(`A ${kind} structure`, structure, ['kind', ...FIELDS[structure.kind]]);
  switch (structure.kind) {
    case 'chain':
      return readChain(structure, extent, 'structure.');
    case 'grid':
      return readGrid(structure.shape, extent);
    case 'graph':
      return readGraph(structure.edges, extent);
    case 'pairs':
      return allPairs(extent.count);
    case 'matrix':
      return readExplicitMatrix(structure.rows, extent);
  }
}

/** D itself. For `pairs` that takes memory of order size², so prefer a closed form there. */
export function differenceMatrix(structure: CheckedStructure): SparseMatrix {
  if (structure.kind === 'matrix') return structure.matrix;
  return structure.kind === 'chain' ? chainMatrix(structure) : edgeMatrix(structure);
}
