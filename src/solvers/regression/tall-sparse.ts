// A sparse X of few columns and many rows, as from categories. One pass over its rows gives the products of all
// its columns, and a least-squares problem is then solved with no more passes.
import type { StoredColumns } from '../../../kernels/host/regression/design/index.js';
import type { Workspace } from '../../../kernels/runtime/wasm/workspace.js';
import { tabulate } from '../../core/vector.js';
import type { Design } from '../../design/design.js';
import { squaredDown } from '../../design/squared-down.js';
import type { SparseMatrix } from '../../structures/index.js';
import { transposed } from '../../structures/sparse.js';
import type { LeastSquares, Problem } from './types.js';

/** Newton's method on the products takes about as long as first-order steps where columns³ is this many times the rows. */
const CUBE_PER_ROW = 300;
const [FEWEST_ROWS, MOST_ENTRIES_PER_ROW] = [1000, 20];
/** As a share of the diagonal. It lets dependent dummies be factored, and moves a score by less than its gap. */
const RIDGE = 1e-9;
/** Products are centred afterwards, which loses too many digits where a mean is this many standard deviations. */
const FARTHEST_MEAN = 1000;

export function isTallAndSparse({ design: { rows, columns, matrix }, loss }: Problem): boolean {
  const { stored } = matrix;
  if (!stored?.pattern || loss.contrasts || rows < FEWEST_ROWS) return false;
  return columns ** 3 <= CUBE_PER_ROW * rows && stored.values.length <= MOST_ENTRIES_PER_ROW * rows;
}

/** Folds and steps of IRLS share one X. */
const byRows = new WeakMap<object, SparseMatrix>();

function rowsOf({ rows, columns, values, pattern }: StoredColumns): SparseMatrix {
  if (!byRows.has(values))
    byRows.set(
      values,
      transposed({ rows: columns, columns: rows, values, ...pattern } as SparseMatrix),
    );
  return byRows.get(values) as SparseMatrix;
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

/** Nearly the same problem on as many rows as columns, or else the problem itself. */
export function onProducts(squares: LeastSquares, workspace: Workspace): LeastSquares {
  const { design } = squares;
  const { columns, centers, squaredNorms, totalWeight, matrix } = design;
  if (!matrix.stored?.pattern || hasFarMean(design)) return squares;
  const [gram, response] = [workspace.float64(columns ** 2), workspace.float64(columns)];
  addProducts(rowsOf(matrix.stored), design.weights, gram);
  const factors = tabulate(columns, (at) => squaredNorms[at] && design.factors[at]);
  for (let row = 0; row < columns; row++) {
    for (let column = 0, at = row * columns; column < row; column++, at++)
      gram[at] =
        (gram[at] - totalWeight * centers[row] * centers[column]) * factors[row] * factors[column];
    gram[row * (columns + 1)] = squaredNorms[row] * (1 + RIDGE);
  }
  design.multiplyTransposed(squares.response, response);
  return squaredDown(gram, response, workspace) ?? squares;
}
