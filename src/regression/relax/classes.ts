// Adding a number to some columns' coefficients in every class changes no probability. Where a face allows that, a
// refit is reported with a mean of 0 over the classes, and its standard errors are those of that choice.
import { labelTies } from '../../penalties/difference-rows.js';
import { identityMatrix, type SparseMatrix } from '../../structures/index.js';
import { allocateSparse } from '../../structures/sparse.js';
import type { Face } from './face.js';

/** The map from a face's parameters to centred ones. Only a face of equal values is centred. */
export function centringOf({ directions, leaders }: Face, outputs: number): SparseMatrix {
  const { rows, starts, indices, values } = directions;
  if (values.some((value) => value !== 1)) return identityMatrix(rows);
  const columns = directions.columns / outputs;
  const owners = new Int32Array(directions.columns).fill(-1);
  for (let row = 0; row < rows; row++)
    for (let at = starts[row]; at < starts[row + 1]; at++) owners[indices[at]] = row;

  // Columns that are tied in any class can only move together, and a zero holds them all.
  const sets = new Int32Array(columns);
  const ties = { ...directions, indices: indices.map((index) => index % columns) };
  labelTies(ties, new Float64Array(columns), sets);
  const held = new Set<number>();
  owners.forEach((owner, at) => owner < 0 && held.add(sets[at % columns]));
  const firsts: number[] = [];
  sets.forEach((set, column) => (firsts[set] ??= column));

  const centring = allocateSparse(rows, rows, rows * (outputs + 1));
  let end = 0;
  const add = (parameter: number, factor: number): void => {
    centring.indices[end] = parameter;
    centring.values[end++] = factor;
  };
  leaders.forEach((leader, row) => {
    const set = sets[leader % columns];
    add(row, 1);
    for (let output = 0; output < outputs && !held.has(set); output++)
      add(owners[output * columns + firsts[set]], -1 / outputs);
    centring.starts[row + 1] = end;
  });
  return centring;
}
