// Chooses how X is stored.
import type { StoredColumns } from '../../kernels/host/regression/design/index.js';
import type { Workspace } from '../../kernels/runtime/wasm/workspace.js';
import { FusefitError } from '../core/errors.js';
import type { MatrixView } from '../core/matrix.js';
import type { Run } from '../core/run.js';
import { MOST_EXPANDED_VALUES } from '../core/sparse-rows.js';
import { denseMatrix, storeMatrix } from './dense-matrix.js';
import { narrowRows } from './narrow.js';
import { sparseMatrix, storeSparseRows } from './sparse-matrix.js';
import type { DesignMatrix } from './types.js';

/** A caller that made X sparse itself can try again with a dense one. */
export class NeedsDense extends FusefitError {}

export function matrixOf(stored: StoredColumns): DesignMatrix {
  return stored.pattern ? sparseMatrix(stored, stored.pattern) : denseMatrix(stored);
}

/** A sparse X stays so, unless `denseFor` names a method that needs it dense. */
export async function storeDesignMatrix(
  view: MatrixView,
  workspace: Workspace,
  run: Run,
  denseFor?: string,
): Promise<DesignMatrix> {
  const { name, rows, columns, source } = view;
  if (!('indptr' in source)) return storeMatrix(view, workspace, run);
  if (denseFor === undefined) return storeSparseRows(source, columns, workspace);
  if (rows * columns <= MOST_EXPANDED_VALUES) return storeMatrix(view, workspace, run);
  throw new NeedsDense(
    'TOO_LARGE',
    `${denseFor} needs ${name} dense, and a sparse ${name} is made so only up to ${MOST_EXPANDED_VALUES / 1e6} million values. This one is ${rows} × ${columns}. Leave out some rows or columns, or use a penalty that keeps it sparse, such as lasso, elastic-net or fused-lasso, with solver "auto".`,
  );
}

/** Stores only the listed `columns`, or all if there is no list. */
export async function storeColumns(
  view: MatrixView,
  columns: number[] | undefined,
  workspace: Workspace,
  run: Run,
): Promise<DesignMatrix> {
  const { source } = view;
  if (!columns) return storeDesignMatrix(view, workspace, run);
  if ('indptr' in source)
    return storeDesignMatrix(narrowRows(view, source, columns), workspace, run);
  return (await storeMatrix(view, workspace, run)).select(columns, workspace);
}
