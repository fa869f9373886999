// MX̃, for a square M that is known by its products. A Hessian that is not diagonal reaches the solvers of least squares so.
import type { WasmFloat64 } from '../../kernels/runtime/wasm/array.js';
import { withWorkspace, type Workspace } from '../../kernels/runtime/wasm/workspace.js';
import { identityMatrix, inWorkspace } from '../structures/index.js';
import { denseMatrix } from './dense-matrix.js';
import type { Design } from './design.js';
import type { CentredColumns, DesignMatrix } from './types.js';

/** Both work in place. */
export interface RowMap {
  multiply(values: Float64Array): void;
  multiplyTransposed(values: Float64Array): void;
}

/**
 * It is never formed, and its design must neither centre nor scale it. `squares` stands in for the columns'
 * weighted sums of squares, which need only be of the right size.
 */
export function mappedMatrix(design: Design, map: RowMap, squares: Float64Array): DesignMatrix {
  const { rows, columns, centred, pattern } = design;
  const view = (workspace: Workspace): CentredColumns => {
    const scratch = workspace.uninitialised(Float64Array, rows);
    const pulledBack = (vector: WasmFloat64): WasmFloat64 => {
      scratch.set(vector);
      map.multiplyTransposed(scratch);
      return scratch;
    };
    return {
      moments(_, means, sums) {
        means.fill(0);
        sums.set(squares);
      },
      predict(coefficients, predictors) {
        centred.predict(coefficients, predictors);
        map.multiply(predictors);
      },
      correlate: (vector, products) => centred.correlate(pulledBack(vector), products),
      listed(own) {
        const products = design.products(own, design.isRough);
        return {
          predict(list, coefficients, predictors) {
            products.predict(list, coefficients, predictors);
            map.multiply(predictors);
          },
          correlate: (list, vector, result) => products.correlate(list, pulledBack(vector), result),
        };
      },
      gather(groups, rowFactors, gathered) {
        centred.gather(groups, scratch.fill(1), gathered);
        for (let group = 0; group < groups.rows; group++) {
          const column = gathered.subarray(group * rows, (group + 1) * rows);
          map.multiply(column);
          for (let row = 0; row < rows; row++) column[row] *= rowFactors[row];
        }
      },
    };
  };
  return {
    rows,
    columns,
    pattern,
    centred: (_centers, _scales, workspace) => view(workspace),
    select: (chosen, workspace) =>
      mappedMatrix(
        design.select(chosen, workspace),
        map,
        Float64Array.from(chosen, (column) => squares[column]),
      ),
  };
}

/** The same as a dense matrix, which every solver takes at full speed. */
export function formedMatrix(design: Design, map: RowMap, workspace: Workspace): DesignMatrix {
  const { rows, columns } = design;
  const values = workspace.uninitialised(Float64Array, rows * columns);
  withWorkspace((scratch) => {
    const all = inWorkspace(identityMatrix(columns), scratch);
    design.centred.gather(all, scratch.float64(rows).fill(1), values);
  });
  for (let start = 0; start < values.length; start += rows)
    map.multiply(values.subarray(start, start + rows));
  return denseMatrix({ values, rows, columns });
}
