// The inverse of the Fisher information in a face's parameters and the intercepts, which may be
// singular.
//
// A tiny ridge on the diagonal makes it invertible. A combination of parameters that the data do
// not determine then owes its variance to the ridge alone. That identifies it, with no need to
// choose columns to drop.
import {
  addMultiple,
  dot,
  factorCholesky,
  invertFactor,
  rowProducts,
} from '../../../kernels/host/linear-algebra/dense/index.js';
import type { WasmFloat64 } from '../../../kernels/runtime/wasm/array.js';
import type { Workspace } from '../../../kernels/runtime/wasm/workspace.js';
import type { Run } from '../../core/run.js';
import { sumOver, tabulate } from '../../core/vector.js';
import type { Design } from '../../design/design.js';
import { sumByOutput } from '../../losses/predictors.js';
import type { Information } from './information.js';

/** As a share of the diagonal: well above the rounding of a sum of products, and below any curvature that can be measured. */
const RIDGE = 1e-12;
/** A variance is not reported if the ridge sets over this share of it. */
const MOST_FROM_RIDGE = 0.01;

/** Some parameters, by their places, each with a factor. The intercepts follow the columns. */
export type Combination = [place: number, factor: number][];

export interface Covariance {
  /** How many combinations of these parameters the data determine. */
  rank(first: number, end: number): number;
  /** NaN if the data do not determine it. */
  variance(combination: Combination): number;
}

async function informationMatrix(
  design: Design,
  { multiply }: Information,
  intercepts: number,
  run: Run,
  workspace: Workspace,
): Promise<WasmFloat64> {
  const { rows, columns, blocks, centred } = design;
  const size = columns + intercepts;
  const matrix = workspace.float64(size * size);
  const [axis, values] = [workspace.float64(columns), workspace.float64(rows)];
  for (let at = 0; at < size; at++) {
    await run.checkpoint();
    const own = matrix.subarray(at * size, (at + 1) * size);
    if (at < columns) centred.predict(axis.fill(0).fill(1, at, at + 1), values);
    else
      values
        .fill(0)
        .fill(1, ((at - columns) * rows) / blocks, ((at - columns + 1) * rows) / blocks);
    multiply(values);
    if (columns > 0) centred.correlate(values, own.subarray(0, columns));
    if (intercepts > 0) sumByOutput(values, own.subarray(columns));
  }
  return matrix;
}

/** The workspace must live as long as the result. */
export async function covarianceOf(
  design: Design,
  information: Information,
  intercepts: number,
  run: Run,
  workspace: Workspace,
): Promise<Covariance> {
  const size = design.columns + intercepts;
  const matrix = await informationMatrix(design, information, intercepts, run, workspace);
  const ridge = tabulate(size, (at) => RIDGE * matrix[at * (size + 1)] || 1);
  ridge.forEach((added, at) => (matrix[at * (size + 1)] += added));
  factorCholesky(matrix, size);
  const root = workspace.uninitialised(Float64Array, size * size);
  invertFactor(matrix, size, root);
  rowProducts(root, size, size, matrix);
  const sum = workspace.float64(size);
  const combineRows = (rows: WasmFloat64, combination: Combination): WasmFloat64 => {
    sum.fill(0);
    for (const [at, factor] of combination)
      addMultiple(sum, factor, rows.subarray(at * size, (at + 1) * size));
    return sum;
  };
  return {
    rank: (first, end) =>
      Math.round(
        sumOver(end - first, (at) => 1 - ridge[first + at] * matrix[(first + at) * (size + 1)]),
      ),
    variance(combination) {
      // Use the factor: in the inverse itself, the huge variances of undetermined directions would
      // cancel with few digits left.
      const variance = dot(combineRows(root, combination), sum);
      const product = combineRows(matrix, combination);
      const fromRidge = sumOver(size, (at) => ridge[at] * product[at] ** 2);
      return fromRidge <= MOST_FROM_RIDGE * variance ? variance : NaN;
    },
  };
}
