// Sparse Gaussian elimination: the coefficients left free once some rows of a matrix must be 0.
// A difference makes one coefficient a copy of another, so ties and zeros come out exact.
import { allocateSparse } from '../../../structures/sparse.js';
import type { SparseMatrix } from '../../../structures/index.js';

/** A linear combination of variables: the factor on each. */
type Combination = Map<number, number>;

/**
 * A sum below this share of its terms counts as 0, as in a row that depends on earlier ones. A
 * judgement.
 */
const CANCELLATION = 1e-11;

function rowOf({ starts, indices, values }: SparseMatrix, row: number): Combination {
  const combination: Combination = new Map();
  for (let at = starts[row]; at < starts[row + 1]; at++) combination.set(indices[at], values[at]);
  return combination;
}

export class Elimination {
  /** Each eliminated variable in terms of others, some of which may have been eliminated since. */
  private readonly definitions = new Map<number, Combination>();

  constructor(private readonly size: number) {}

  /** Requires a row to be 0, by eliminating the variable with its largest factor. */
  constrain(matrix: SparseMatrix, row: number): void {
    const combination = this.inFreeVariables(rowOf(matrix, row));
    let [pivot, lead] = [-1, 0];
    for (const [variable, factor] of combination) {
      if (Math.abs(factor) >= Math.abs(lead)) [pivot, lead] = [variable, factor];
    }
    if (pivot < 0) return;
    combination.delete(pivot);
    for (const [variable, factor] of combination) combination.set(variable, -factor / lead);
    this.definitions.set(pivot, combination);
  }

  /** Ascending. */
  freeVariables(): number[] {
    const all = Array.from({ length: this.size }, (_, variable) => variable);
    return all.filter((variable) => !this.definitions.has(variable));
  }

  /** The same rows, over the free variables numbered anew. Some may now be empty. */
  substitute(matrix: SparseMatrix): SparseMatrix {
    const free = this.freeVariables();
    const place = new Int32Array(this.size);
    free.forEach((variable, index) => (place[variable] = index));
    const entries: [number, number][] = [];
    const ends = Array.from({ length: matrix.rows }, (_, row) => {
      if (matrix.starts[row] === matrix.starts[row + 1]) return entries.length;
      const sorted = [...this.inFreeVariables(rowOf(matrix, row))].sort(([a], [b]) => a - b);
      for (const entry of sorted) entries.push(entry);
      return entries.length;
    });
    const result = allocateSparse(matrix.rows, free.length, entries.length);
    result.starts.set(ends, 1);
    entries.forEach(([variable, factor], at) => {
      result.indices[at] = place[variable];
      result.values[at] = factor;
    });
    return result;
  }

  private inFreeVariables(combination: Combination): Combination {
    // Definitions are brought up to date from the deepest, with a stack, as a chain of them can be long.
    const pending = this.eliminatedIn(combination);
    if (pending.length === 0) return combination;
    while (pending.length > 0) {
      const variable = pending[pending.length - 1];
      const definition = this.definitions.get(variable) as Combination;
      const uses = this.eliminatedIn(definition);
      const stale = uses.find((used) => this.eliminatedIn(this.definitions.get(used)).length > 0);
      if (stale !== undefined) pending.push(stale);
      else {
        if (uses.length > 0) this.definitions.set(variable, this.expand(definition));
        pending.pop();
      }
    }
    return this.expand(combination);
  }

  private eliminatedIn(combination: Combination | undefined): number[] {
    return [...(combination?.keys() ?? [])].filter((variable) => this.definitions.has(variable));
  }

  /** Replaces each eliminated variable by its definition, once. */
  private expand(combination: Combination): Combination {
    const sums: Combination = new Map();
    for (const [variable, factor] of combination) {
      for (const [other, share] of this.definitions.get(variable) ?? [[variable, 1]]) {
        const term = factor * share;
        const sum = (sums.get(other) ?? 0) + term;
        if (Math.abs(sum) > CANCELLATION * Math.abs(term)) sums.set(other, sum);
        else sums.delete(other);
      }
    }
    return sums;
  }
}
