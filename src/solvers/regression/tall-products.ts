// Solves with the Gram matrix, for an X of few columns and many rows. One pass over the rows forms
// it, and a least-squares problem then needs no more passes. That pass is fastest where most of X
// is 0, as with dummies.
import type { StoredColumns } from '../../../kernels/host/regression/design/index.js';
import type { Workspace } from '../../../kernels/runtime/wasm/workspace.js';
import { countNonZero, tabulate } from '../../core/vector.js';
import type { Design } from '../../design/design.js';
import { squaredDown } from '../../design/squared-down.js';
import type { SparseMatrix } from '../../structures/index.js';
import { allocateSparse, transposed } from '../../structures/sparse.js';
import type { LeastSquares, Problem } from './types.js';

/**
 * Newton's method on the Gram matrix takes about as long as first-order steps where columns³ is
 * this many times the rows.
 */
const CUBE_PER_ROW = 300;
const [FEWEST_ROWS, MOST_ENTRIES_PER_ROW] = [1000, 20];
/**
 * If more than this share of a dense X is non-zero, it is multiplied as a dense matrix. A sparse
 * entry takes about eight times as long as a dense one.
 */
const FULLEST = 1 / 3;
/** As a share of the diagonal. It lets dependent dummies be factored, and moves a score by less than its gap. */
const RIDGE = 1e-9;
/**
 * The Gram matrix is centred after it is formed, which loses too many digits if a column's mean is
 * this many standard deviations.
 */
const FARTHEST_MEAN = 1000;

export function isTallAndSparse({ design: { rows, columns, matrix }, loss }: Problem): boolean {
  const { stored } = matrix;
  if (!stored?.pattern || loss.contrasts || rows < FEWEST_ROWS) return false;
  return columns ** 3 <= CUBE_PER_ROW * rows && stored.values.length <= MOST_ENTRIES_PER_ROW * rows;
}

/**
 * The same for a dense X. Its Gram matrix costs too much to replace first-order steps, and is used
 * only where they fail.
 */
export function isTallAndDense({ design: { rows, columns, pattern }, loss }: Problem): boolean {
  return (
    !pattern && !loss.isQuadratic && rows >= FEWEST_ROWS && columns ** 3 <= CUBE_PER_ROW * rows
  );
}

/** Undefined for a dense X that has few zeros. */
function entriesByRow({ rows, columns, values, pattern }: StoredColumns): SparseMatrix | undefined {
  if (pattern)
    return transposed({ rows: columns, columns: rows, values, ...pattern } as SparseMatrix);
  const count = countNonZero(values as Float64Array);
  if (count > values.length * FULLEST) return undefined;
  const matrix = allocateSparse(rows, columns, count);
  for (let row = 0, next = 0; row < rows; matrix.starts[++row] = next) {
    for (let column = 0; column < columns; column++) {
      if (values[column * rows + row] === 0) continue;
      matrix.indices[next] = column;
      matrix.values[next++] = values[column * rows + row];
    }
  }
  return matrix;
}

/** Folds and steps of IRLS share one X. */
const byRows = new WeakMap<object, SparseMatrix | undefined>();

function rowsOf(stored: StoredColumns): SparseMatrix | undefined {
  if (!byRows.has(stored.values)) byRows.set(stored.values, entriesByRow(stored));
  return byRows.get(stored.values);
}

/** Adds the lower triangle of XᵀWX. */
function addProducts(
  { rows, columns, starts, indices, values }: SparseMatrix,
  weights: Float64Array,
  products: Float64Array,
): void {
  for (let row = 0; row < rows; row++) {
    const [first, end, weight] = [starts[row], starts[row + 1], weights[row]];
    if (weight === 0) continue;
    for (let at = first; at < end; at++) {
      const line = indices[at] * columns;
      const weighted = weight * values[at];
      for (let other = first; other < at; other++)
        products[line + indices[other]] += weighted * values[other];
    }
  }
}

function hasFarMean({ centers, factors, squaredNorms, totalWeight }: Design): boolean {
  return squaredNorms.some(
    (squares, at) =>
      squares > 0 && totalWeight * (centers[at] * factors[at]) ** 2 > FARTHEST_MEAN ** 2 * squares,
  );
}

function centreProducts(design: Design, gram: Float64Array): void {
  const { columns, centers, squaredNorms, totalWeight } = design;
  const factors = tabulate(columns, (at) => squaredNorms[at] && design.factors[at]);
  for (let row = 0; row < columns; row++) {
    for (let column = 0, at = row * columns; column < row; column++, at++)
      gram[at] =
        (gram[at] - totalWeight * centers[row] * centers[column]) * factors[row] * factors[column];
  }
}

/** Nearly the same problem on as many rows as columns, or else the problem itself. */
export function onProducts(squares: LeastSquares, workspace: Workspace): LeastSquares {
  const { design } = squares;
  const { columns, squaredNorms, matrix } = design;
  const entries = matrix.stored && !hasFarMean(design) && rowsOf(matrix.stored);
  if (!entries && design.pattern) return squares;
  const [gram, response] = [workspace.float64(columns ** 2), workspace.float64(columns)];
  if (entries) {
    addProducts(entries, design.weights, gram);
    centreProducts(design, gram);
  } else design.gram(gram);
  for (let at = 0; at < columns; at++) gram[at * (columns + 1)] = squaredNorms[at] * (1 + RIDGE);
  design.multiplyTransposed(squares.response, response);
  return squaredDown(gram, response, workspace) ?? squares;
}
