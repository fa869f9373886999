// A least-squares problem on as many rows as it has columns: with AᵀA = RᵀR, ‖Aβ − b‖² is ‖Rβ − R⁻ᵀAᵀb‖² plus a constant.
import type { WasmFloat64 } from '../../kernels/runtime/wasm/array.js';
import type { Workspace } from '../../kernels/runtime/wasm/workspace.js';
import { denseSystem, TRUSTED_PIVOT } from '../linear-algebra/dense-system.js';
import { denseMatrix } from './dense-matrix.js';
import { Design } from './design.js';

/** Overwrites AᵀA and Aᵀb. Undefined if some columns are nearly dependent. */
export function squaredDown(
  values: WasmFloat64,
  response: WasmFloat64,
  workspace: Workspace,
): { design: Design; response: WasmFloat64 } | undefined {
  const { length: size } = response;
  if (!((denseSystem(values, size, 0).leastPivot ?? 0) > TRUSTED_PIVOT)) return undefined;
  // The Cholesky factor's rows are the columns of R, except that it stores the reciprocals of the
  // diagonal.
  for (let column = 0; column < size; column++) {
    const own = values.subarray(column * size, (column + 1) * size).fill(0, column + 1);
    const inverse = own[column];
    let rest = response[column];
    for (let row = 0; row < column; row++) rest -= own[row] * response[row];
    response[column] = rest * inverse;
    own[column] = inverse && 1 / inverse;
  }
  const matrix = denseMatrix({ values, rows: size, columns: size });
  const options = { intercept: false, scales: false };
  return {
    design: new Design(matrix, new Float64Array(size).fill(1), options, workspace),
    response,
  };
}
