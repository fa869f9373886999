// K = ZZᵀ + Q + shift · I for a Z of few rows, formed and factored as it stands.
import {
  addMultiple,
  dot,
  factorCholesky,
  invertFactor,
  solveCholesky,
} from '../../kernels/host/linear-algebra/dense/index.js';
import type { WasmFloat64 } from '../../kernels/runtime/wasm/array.js';
import { withWorkspace } from '../../kernels/runtime/wasm/workspace.js';
import { ones, tabulate } from '../core/vector.js';
import type { SparseMatrix } from '../structures/index.js';
import { diagonalQuadratic, type Quadratic } from './quadratic.js';

/**
 * A shift is at least this share of the diagonal, some hundreds of rounding errors, so that it is
 * not lost in rounding.
 */
const SMALLEST_SHIFT = 1e-13;

/** K, ready to be solved with. Each kind of system ends in a dense one, unless it iterates. */
export interface System {
  /**
   * The smallest pivot, as a share of its original diagonal entry, if the factorisation shows it.
   */
  leastPivot?: number;
  /** b ← K⁻¹b */
  solve(values: WasmFloat64): void;
  /** tr(K⁻¹ZZᵀ): the degrees of freedom of a fit. */
  trace(): number;
}

/** A solve with a smaller `leastPivot` is not trusted. At this pivot it keeps about five digits. */
export const TRUSTED_PIVOT = 1e-10;

/** The terms factor · DᵀD of Q. */
function sparseTerms({ differences, scale, reliefs }: Quadratic): [SparseMatrix, number][] {
  const terms: [SparseMatrix, number][] = differences ? [[differences, scale]] : [];
  return reliefs ? [...terms, [reliefs, -1]] : terms;
}

function addQuadratic(matrix: Float64Array, size: number, quadratic: Quadratic): void {
  const { diagonal, mean } = quadratic;
  if (mean !== 0) for (let at = 0; at < size * size; at++) matrix[at] -= mean;
  for (let row = 0; row < size; row++) matrix[row * (size + 1)] += diagonal[row];
  for (const [{ rows, starts, indices, values }, scale] of sparseTerms(quadratic))
    for (let row = 0; row < rows; row++) {
      for (let first = starts[row]; first < starts[row + 1]; first++) {
        for (let second = starts[row]; second < starts[row + 1]; second++) {
          matrix[indices[first] * size + indices[second]] += scale * values[first] * values[second];
        }
      }
    }
}

/** tr(K⁻¹Q), from K's factor. With K⁻¹ = ZZᵀ, each square in Q is that of a combination of Z's rows. */
function traceWithInverse(factor: WasmFloat64, size: number, quadratic: Quadratic): number {
  const { diagonal, mean } = quadratic;
  return withWorkspace((workspace) => {
    const root = workspace.uninitialised(Float64Array, size * size);
    invertFactor(factor, size, root);
    const rowOf = (row: number): WasmFloat64 => root.subarray(row * size, (row + 1) * size);
    const sum = workspace.float64(size);
    let trace = 0;
    for (let row = 0; row < size; row++) {
      trace += diagonal[row] * dot(rowOf(row), rowOf(row));
      addMultiple(sum, 1, rowOf(row));
    }
    trace -= mean * dot(sum, sum);
    for (const [{ rows, starts, indices, values }, scale] of sparseTerms(quadratic))
      for (let row = 0; row < rows; row++) {
        sum.fill(0);
        for (let at = starts[row]; at < starts[row + 1]; at++)
          addMultiple(sum, values[at], rowOf(indices[at]));
        trace += scale * dot(sum, sum);
      }
    return trace;
  });
}

/** `matrix` holds ZZᵀ, at least in its lower triangle, and becomes the factor. */
export function denseSystem(
  matrix: WasmFloat64,
  size: number,
  shift: number,
  quadratic?: Quadratic,
): System {
  if (quadratic) addQuadratic(matrix, size, quadratic);
  for (let at = 0; shift > 0 && at < size * size; at += size + 1) {
    matrix[at] += Math.max(shift, SMALLEST_SHIFT * matrix[at]);
  }
  const diagonal = tabulate(size, (row) => matrix[row * (size + 1)]);
  factorCholesky(matrix, size);
  // The factor holds the reciprocals of its diagonal. An empty column is ignored, since its
  // gradient is exactly 0.
  const leastPivot = diagonal.reduce((least, entry, row) => {
    const reciprocal = matrix[row * (size + 1)];
    return entry > 0 ? Math.min(least, reciprocal && 1 / (entry * reciprocal ** 2)) : least;
  }, 1);
  return {
    leastPivot,
    solve: (values) => solveCholesky(matrix, size, values),
    // tr(K⁻¹(K − Q)) = rank − tr(K⁻¹Q)
    trace() {
      const rank = diagonal.filter((_, row) => matrix[row * (size + 1)] > 0).length;
      return quadratic ? Math.max(rank - traceWithInverse(matrix, size, quadratic), 0) : rank;
    },
  };
}

/** Factors I + M, overwriting M. */
export const aboveIdentity = (matrix: WasmFloat64, size: number): System =>
  denseSystem(matrix, size, 0, diagonalQuadratic(ones(size)));
