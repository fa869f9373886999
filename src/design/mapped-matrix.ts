// MX̃, for an M that is known by its products. This is how a Hessian that is not diagonal reaches
// the least-squares solvers.
import type { WasmFloat64 } from '../../kernels/runtime/wasm/array.js';
import { withWorkspace, type Workspace } from '../../kernels/runtime/wasm/workspace.js';
import { identityMatrix, inWorkspace } from '../structures/index.js';
import { denseMatrix } from './dense-matrix.js';
import type { Design } from './design.js';
import type { CentredColumns, DesignMatrix } from './types.js';

export interface RowMap {
  /** The rows of M. */
  rows: number;
  multiply(values: WasmFloat64, product: WasmFloat64): void;
  multiplyTransposed(values: WasmFloat64, product: WasmFloat64): void;
  /** The `gram` of MX̃, under the one set of weights that it is used with, if that has a quick form. */
  gramOf?(design: Design): CentredColumns['gram'];
}

/** Columns are gathered about this many values at a time, which stay in cache until they are mapped. */
const BATCH = 1 << 17;

function gatherMapped(
  { rows, centred }: Design,
  map: RowMap,
  groups: Parameters<CentredColumns['gather']>[0],
  gathered: WasmFloat64,
): void {
  withWorkspace((workspace) => {
    const size = Math.ceil(BATCH / rows);
    const ones = workspace.float64(rows).fill(1);
    const batch = workspace.uninitialised(Float64Array, Math.min(size, groups.rows) * rows);
    for (let first = 0; first < groups.rows; first += size) {
      const count = Math.min(size, groups.rows - first);
      const { columns, starts, indices, values } = groups;
      centred.gather(
        { rows: count, columns, starts: starts.subarray(first), indices, values },
        ones,
        batch,
      );
      for (let at = 0; at < count; at++) {
        const target = gathered.subarray((first + at) * map.rows, (first + at + 1) * map.rows);
        map.multiply(batch.subarray(at * rows, (at + 1) * rows), target);
      }
    }
  });
}

/**
 * It is never formed, and its design must neither centre nor scale it. `squares` stands in for the columns'
 * weighted sums of squares, which need only be of the right size.
 */
export function mappedMatrix(design: Design, map: RowMap, squares: Float64Array): DesignMatrix {
  const { columns, centred, pattern } = design;
  const { rows } = map;
  const view = (workspace: Workspace): CentredColumns => {
    const scratch = workspace.uninitialised(Float64Array, design.rows);
    const pulledBack = (vector: WasmFloat64): WasmFloat64 => {
      map.multiplyTransposed(vector, scratch);
      return scratch;
    };
    return {
      moments(_, means, sums) {
        means.fill(0);
        sums.set(squares);
      },
      predict(coefficients, predictors) {
        centred.predict(coefficients, scratch);
        map.multiply(scratch, predictors.subarray(0, rows));
      },
      correlate: (vector, products) => centred.correlate(pulledBack(vector), products),
      listed(own) {
        const products = design.products(own, design.isFloat32);
        return {
          predict(list, coefficients, predictors) {
            products.predict(list, coefficients, scratch);
            map.multiply(scratch, predictors);
          },
          correlate: (list, vector, result) => products.correlate(list, pulledBack(vector), result),
        };
      },
      gather(groups, rowFactors, gathered) {
        gatherMapped(design, map, groups, gathered);
        for (let group = 0, at = 0; group < groups.rows; group++)
          for (let row = 0; row < rows; row++) gathered[at++] *= rowFactors[row];
      },
      gram: map.gramOf?.(design),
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

/** The mapped matrix formed explicitly, as a dense matrix that every solver takes at full speed. */
export function formedMatrix(design: Design, map: RowMap, workspace: Workspace): DesignMatrix {
  const [{ columns }, { rows }] = [design, map];
  const values = workspace.uninitialised(Float64Array, rows * columns);
  withWorkspace((scratch) =>
    gatherMapped(design, map, inWorkspace(identityMatrix(columns), scratch), values),
  );
  return denseMatrix({ values, rows, columns });
}
