// X with a column for each direction of a face. A sparse X stays sparse, and each class or response keeps its block.
import { withWorkspace, type Workspace } from '../../../kernels/runtime/wasm/workspace.js';
import { sumOver, tabulate } from '../../core/vector.js';
import { blockMatrix } from '../../design/block-matrix.js';
import { denseMatrix } from '../../design/dense-matrix.js';
import { Design } from '../../design/design.js';
import { matrixOf } from '../../design/store.js';
import type { DesignMatrix } from '../../design/types.js';
import { substitute } from '../../linear-algebra/elimination.js';
import { inWorkspace, type SparseMatrix, weightRows } from '../../structures/index.js';

/**
 * A sum of columns with under this share of their squares (1e-12 of their length) is constant to
 * within rounding.
 */
const CANCELLED = 1e-24;

/** The directions within the block that starts at `first`, by its own column numbers. */
function withinBlock(directions: SparseMatrix, first: number, columns: number): SparseMatrix {
  const { rows, starts, indices } = directions;
  const isInside = tabulate(rows, (row) => {
    const column = indices[starts[row]] - first;
    return Number(column >= 0 && column < columns);
  });
  const own = weightRows(directions, isInside);
  return { ...own, columns, indices: own.indices.map((column) => column - first) };
}

function combineBlock(
  design: Design,
  block: DesignMatrix,
  first: number,
  whole: SparseMatrix,
  workspace: Workspace,
): DesignMatrix {
  const { rows, columns, stored } = block;
  const directions = withinBlock(whole, first, columns);
  const [centers, factors] = [design.centers, design.factors].map((values) =>
    values.subarray(first, first + columns),
  );
  if (stored?.pattern) {
    const scaled = directions.values.map((value, at) => value * factors[directions.indices[at]]);
    const byColumn = { ...stored.pattern, rows: columns, columns: rows, values: stored.values };
    const sums = substitute({ ...directions, values: scaled }, byColumn as SparseMatrix);
    const { values, starts, indices } = inWorkspace(sums, workspace);
    return matrixOf({ values, rows, columns: directions.rows, pattern: { starts, indices } });
  }
  const values = workspace.uninitialised(Float64Array, directions.rows * rows);
  // Unit factors keep the rows of weight 0 as they are.
  withWorkspace((scratch) =>
    block
      .centred(centers, factors, scratch)
      .gather(inWorkspace(directions, scratch), scratch.float64(rows).fill(1), values),
  );
  return denseMatrix({ values, rows, columns: directions.rows });
}

/**
 * Centring is linear, so the intercepts are those of `whole`. A direction that moves no row, such as
 * a cluster of all the levels of a factor, is not `kept`: a solver would fit its rounding.
 */
export function faceDesign(
  whole: Design,
  directions: SparseMatrix,
  workspace: Workspace,
): { design: Design; kept: number[] } {
  const { matrix, weights, intercept, squaredNorms } = whole;
  const blocks = (matrix.blocks ?? [matrix]).map((block, at) =>
    combineBlock(whole, block, at * block.columns, directions, workspace),
  );
  const combined = matrix.blocks ? blockMatrix(blocks) : blocks[0];
  const design = new Design(combined, weights, { intercept, scales: false }, workspace);
  const { starts, indices, values } = directions;
  const kept = [...design.squaredNorms.keys()].filter((row) => {
    const first = starts[row];
    const apart = sumOver(
      starts[row + 1] - first,
      (at) => values[first + at] ** 2 * squaredNorms[indices[first + at]],
    );
    return design.squaredNorms[row] > CANCELLED * apart;
  });
  return { design: kept.length < design.columns ? design.select(kept, workspace) : design, kept };
}
