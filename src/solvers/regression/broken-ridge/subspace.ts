// What is left of a BAR problem: the coefficients that are still free, and the terms not yet vanished.
import { pick, tabulate } from '../../../core/vector.js';
import { nullSpace, substitute } from '../../../linear-algebra/elimination.js';
import { rowMagnitude } from '../../../penalties/difference-rows.js';
import type { Lambdas, PenaltySettings } from '../../../penalties/types.js';
import { differenceMatrix, type SparseMatrix } from '../../../structures/index.js';
import { identityMatrix, stackRows, weightRows } from '../../../structures/sparse.js';

export interface Subspace {
  /** The columns θ that are free. */
  free: number[];
  /** β = basis · θ */
  basis: SparseMatrix;
  /** Each term is factor · z²/z̃², where z = terms · θ. */
  terms: SparseMatrix;
  factors: Float64Array;
  /** Under `grouped`, the column of X whose coefficient each term is, or −1. Those of one column share their z̃, its 2-norm. */
  columns?: Float64Array;
}

/** Drops the terms that are 0 whatever θ is, or unpenalised. Also returns which were kept. */
function withLiveTerms(subspace: Subspace): [Subspace, number[]] {
  const { terms, factors, columns } = subspace;
  const kept = [];
  for (let row = 0; row < terms.rows; row++) {
    if (factors[row] > 0 && terms.starts[row + 1] > terms.starts[row]) kept.push(row);
  }
  const live = weightRows(
    terms,
    tabulate(terms.rows, (row) => Math.sign(factors[row])),
  );
  return [
    {
      ...subspace,
      terms: live,
      factors: pick(factors, kept),
      columns: columns && pick(columns, kept),
    },
    kept,
  ];
}

export function wholeSpace(settings: PenaltySettings, { lambda1, lambda2 }: Lambdas): Subspace {
  const { size, structure, coefficientWeights, fusionWeights, outputs = 1 } = settings;
  const basis = identityMatrix(size);
  const terms = structure && lambda2 > 0 ? stackRows(basis, differenceMatrix(structure)) : basis;
  const factors = tabulate(terms.rows, (row) =>
    row < size
      ? lambda1 * (coefficientWeights?.[row] ?? 1)
      : lambda2 * (fusionWeights?.[row - size] ?? 1),
  );
  const columnOf = (row: number): number => (row < size ? row % (size / outputs) : -1);
  const columns = settings.grouped ? tabulate(terms.rows, columnOf) : undefined;
  return withLiveTerms({ free: [...basis.indices], basis, terms, factors, columns })[0];
}

export function freeValues({ free }: Subspace, coefficients: Float64Array): Float64Array {
  return pick(coefficients, free);
}

/** |z| for each term, or 0 where that is only rounding. */
export function termSizes(subspace: Subspace, coefficients: Float64Array): Float64Array {
  const values = freeValues(subspace, coefficients);
  const { terms, columns } = subspace;
  const sizes = tabulate(terms.rows, (row) => rowMagnitude(terms, row, values));
  if (!columns) return sizes;
  const norms = new Float64Array(coefficients.length);
  columns.forEach((at, row) => at >= 0 && (norms[at] = Math.hypot(norms[at], sizes[row])));
  return tabulate(terms.rows, (row) => (columns[row] < 0 ? sizes[row] : norms[columns[row]]));
}

/**
 * Fixes some terms at 0 for good. Returns the smaller subspace, and the `values` of the terms that
 * remain.
 */
export function withoutTerms(
  subspace: Subspace,
  vanished: number[],
  values: Float64Array,
): [Subspace, Float64Array] {
  const { basis, free } = nullSpace(subspace.terms, vanished);
  const factors = subspace.factors.slice();
  for (const row of vanished) factors[row] = 0;
  const [smaller, kept] = withLiveTerms({
    free: free.map((variable) => subspace.free[variable]),
    basis: substitute(subspace.basis, basis),
    terms: substitute(subspace.terms, basis),
    factors,
    columns: subspace.columns,
  });
  return [smaller, pick(values, kept)];
}
