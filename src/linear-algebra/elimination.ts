// Sparse Gaussian elimination: the coefficients left free once some rows of a matrix must be 0.
// A difference makes one coefficient a copy of another, so ties and zeros come out exact.
import { allocateSparse } from '../structures/sparse.js';
import type { SparseMatrix } from '../structures/index.js';

/** A linear combination of variables: the factor on each. */
type Combination = Map<number, number>;

/**
 * A sum below this share of its terms counts as 0, as in a row that depends on earlier ones.
 */
const CANCELLATION = 1e-11;

function sumOrZero(earlier: number, term: number): number {
  const sum = earlier + term;
  return Math.abs(sum) > CANCELLATION * Math.abs(term) ? sum : 0;
}

function rowOf({ starts, indices, values }: SparseMatrix, row: number): Combination {
  const combination: Combination = new Map();
  for (let at = starts[row]; at < starts[row + 1]; at++) combination.set(indices[at], values[at]);
  return combination;
}

class Elimination {
  /** Each eliminated variable in terms of others, some of which may have been eliminated since. */
  private readonly definitions: (Combination | undefined)[];

  constructor(private readonly size: number) {
    this.definitions = new Array<Combination | undefined>(size).fill(undefined);
  }

  /** Requires a row to be 0, by eliminating the variable with its largest factor. */
  constrain(matrix: SparseMatrix, row: number): void {
    const combination = this.inFreeVariables(rowOf(matrix, row));
    let [pivot, lead] = [-1, 0];
    combination.forEach((factor, variable) => {
      if (Math.abs(factor) >= Math.abs(lead)) [pivot, lead] = [variable, factor];
    });
    if (pivot < 0) return;
    combination.delete(pivot);
    combination.forEach((factor, variable) => combination.set(variable, -factor / lead));
    this.definitions[pivot] = combination;
  }

  /** The variables that have not been eliminated, in ascending order. */
  freeVariables(): number[] {
    return [...this.definitions.keys()].filter((variable) => !this.definitions[variable]);
  }

  /** Every variable, as a row over the free ones numbered anew. */
  basis(): SparseMatrix {
    const { size, definitions } = this;
    const places = new Int32Array(size);
    let [free, entries] = [0, 0];
    for (let variable = 0; variable < size; variable++) {
      const definition = definitions[variable];
      if (!definition) places[variable] = free++;
      else entries += (definitions[variable] = this.inFreeVariables(definition)).size;
    }
    const basis = allocateSparse(size, free, free + entries);
    let end = 0;
    const add = (factor: number, variable: number): void => {
      basis.indices[end] = places[variable];
      basis.values[end++] = factor;
    };
    for (let variable = 0; variable < size; variable++) {
      const definition = definitions[variable];
      if (definition) definition.forEach(add);
      else add(1, variable);
      basis.starts[variable + 1] = end;
    }
    return basis;
  }

  private inFreeVariables(combination: Combination): Combination {
    const { definitions } = this;
    // Definitions are brought up to date from the deepest, with a stack, as a chain of them can be long.
    const pending = [combination];
    const owners = [-1];
    for (;;) {
      const last = pending[pending.length - 1];
      const stale = this.firstUsed(last, (definition) => this.firstUsed(definition) !== undefined);
      if (stale !== undefined) {
        pending.push(definitions[stale] as Combination);
        owners.push(stale);
        continue;
      }
      const expanded = this.firstUsed(last) === undefined ? last : this.expand(last);
      if (pending.length === 1) return expanded;
      pending.pop();
      definitions[owners.pop() as number] = expanded;
    }
  }

  /** The first eliminated variable in a combination whose definition passes a test. */
  private firstUsed(
    combination: Combination,
    test?: (definition: Combination) => boolean,
  ): number | undefined {
    for (const variable of combination.keys()) {
      const definition = this.definitions[variable];
      if (definition && (!test || test(definition))) return variable;
    }
    return undefined;
  }

  /** Replaces each eliminated variable by its definition, once. */
  private expand(combination: Combination): Combination {
    const sums: Combination = new Map();
    const add = (term: number, variable: number): void => {
      const sum = sumOrZero(sums.get(variable) ?? 0, term);
      if (sum !== 0) sums.set(variable, sum);
      else sums.delete(variable);
    };
    combination.forEach((factor, variable) => {
      const definition = this.definitions[variable];
      if (definition) definition.forEach((share, other) => add(factor * share, other));
      else add(factor, variable);
    });
    return sums;
  }
}

/**
 * The null space of some rows, by default all: the variables left `free`, in ascending order, and a
 * `basis` that gives every variable as a row over those.
 */
export function nullSpace(
  matrix: SparseMatrix,
  rows: Iterable<number> = matrix.starts.subarray(0, matrix.rows).keys(),
): { basis: SparseMatrix; free: number[] } {
  const elimination = new Elimination(matrix.columns);
  for (const row of rows) elimination.constrain(matrix, row);
  return { basis: elimination.basis(), free: elimination.freeVariables() };
}

/** matrix · basis: the same rows, over the columns of a basis. Some may now be empty. */
export function substitute(matrix: SparseMatrix, basis: SparseMatrix): SparseMatrix {
  const { rows, starts, indices, values } = matrix;
  let most = 0;
  for (let at = 0; at < starts[rows]; at++)
    most += basis.starts[indices[at] + 1] - basis.starts[indices[at]];
  const result = allocateSparse(rows, basis.columns, most);
  const sums = new Float64Array(basis.columns);
  const met = result.indices;
  let end = 0;
  for (let row = 0; row < rows; row++) {
    const first = end;
    let count = first;
    for (let at = starts[row]; at < starts[row + 1]; at++) {
      for (let entry = basis.starts[indices[at]]; entry < basis.starts[indices[at] + 1]; entry++) {
        const column = (met[count++] = basis.indices[entry]);
        sums[column] = sumOrZero(sums[column], values[at] * basis.values[entry]);
      }
    }
    if (count - first > 2 || met[first] > met[count - 1]) met.subarray(first, count).sort();
    for (let at = first; at < count; at++) {
      const column = met[at];
      if (sums[column] === 0) continue;
      result.values[end] = sums[column];
      met[end++] = column;
      sums[column] = 0;
    }
    result.starts[row + 1] = end;
  }
  return { ...result, indices: met.subarray(0, end), values: result.values.subarray(0, end) };
}
