// What a design and its blocks both need of their columns.
import type { RowWeights } from '../../kernels/host/regression/design/index.js';
import { Float32Columns } from '../../kernels/host/regression/float32-columns/index.js';
import type { WasmFloat64, WasmInt32 } from '../../kernels/runtime/wasm/array.js';
import type { Workspace } from '../../kernels/runtime/wasm/workspace.js';
import { placeOfLargest } from '../core/statistics.js';
import type { CentredColumns, ColumnProducts, DesignMatrix } from './types.js';

/** The list that makes `ColumnProducts` take every column. */
export function allColumns({ columns }: { columns: number }, workspace: Workspace): WasmInt32 {
  const list = workspace.uninitialised(Int32Array, columns);
  for (let column = 0; column < columns; column++) list[column] = column;
  return list;
}

/** Writes the square roots of the weights, and returns the weights' total. */
function writeRoots(weights: Float64Array, roots: Float64Array): number {
  let total = 0;
  for (let row = 0; row < weights.length; row++) {
    roots[row] = Math.sqrt(weights[row]);
    total += weights[row];
  }
  return total;
}

export function rowWeights(weights: WasmFloat64, workspace: Workspace): RowWeights {
  const rootWeights = workspace.uninitialised(Float64Array, weights.length);
  const totalWeight = writeRoots(weights, rootWeights);
  return { weights, rootWeights, totalWeight, anchorRow: placeOfLargest(weights) };
}

interface View {
  matrix: DesignMatrix;
  centred: CentredColumns;
  centers: WasmFloat64;
  factors: WasmFloat64;
}

/** The products are in float32 if the caller allows it and the matrix has such a copy. */
export function listedProducts(
  { matrix, centred, centers, factors }: View,
  workspace: Workspace,
  allowsFloat32: boolean,
): ColumnProducts {
  if (matrix.float32Copy && allowsFloat32)
    return new Float32Columns(matrix.float32Copy, matrix.rows, centers, factors, workspace);
  if (centred.listed) return centred.listed(workspace, allowsFloat32);
  const listed = workspace.uninitialised(Float64Array, matrix.columns);
  return {
    predict(list, coefficients, predictors) {
      listed.fill(0);
      for (let at = 0; at < list.length; at++) listed[list[at]] = coefficients[list[at]];
      centred.predict(listed, predictors);
    },
    correlate: (list, vector, products) => centred.correlate(vector, products, list),
  };
}
