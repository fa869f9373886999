// Z = UAᵀ, the columns of a face of a sparse X. It is known by its products, and never formed.
import { ENTRY_WORK } from '../../../../kernels/host/regression/sparse-design/index.js';
import type { WasmFloat64, WasmInt32 } from '../../../../kernels/runtime/wasm/array.js';
import type { Workspace } from '../../../../kernels/runtime/wasm/workspace.js';
import type { Design } from '../../../design/design.js';
import type { ColumnProducts } from '../../../design/types.js';
import type { ImplicitColumns } from '../../../linear-algebra/iterated-system.js';
import type { Triangle } from '../../../linear-algebra/triangles.js';
import type { Whitened, WideColumns } from '../../../linear-algebra/wide-system.js';
import { multiply } from '../../../structures/index.js';
import type { Face } from './face.js';

/** The symmetric matrix of a linear map, found by applying the map to each unit vector. */
function matrixOfMap(
  size: number,
  map: (vector: WasmFloat64, product: WasmFloat64) => void,
  workspace: Workspace,
): WasmFloat64 {
  const matrix = workspace.uninitialised(Float64Array, size * size);
  const axis = workspace.float64(size);
  for (let at = 0; at < size; at++) {
    axis[at] = 1;
    map(axis, matrix.subarray(at * size, (at + 1) * size));
    axis[at] = 0;
  }
  return matrix;
}

export class FaceColumns implements ImplicitColumns, WideColumns {
  /** The diagonal of ZZᵀ, but for the products between the members of a cluster. */
  readonly squares: Float64Array;
  readonly work: number;
  readonly rows: number;
  private readonly products: ColumnProducts;
  private readonly members: WasmInt32;
  private readonly byColumn: WasmFloat64;
  private readonly byRow: WasmFloat64;

  constructor(
    private readonly design: Design,
    pattern: NonNullable<Design['pattern']>,
    private readonly face: Face,
    private readonly workspace: Workspace,
  ) {
    const { rows: size, starts, indices, values, labels } = face;
    this.rows = design.rows;
    this.products = design.products(workspace, false);
    this.members = indices.subarray(0, starts[size]);
    this.byColumn = workspace.uninitialised(Float64Array, design.columns);
    this.byRow = workspace.uninitialised(Float64Array, design.rows);
    this.squares = new Float64Array(size);
    let entries = 0;
    for (let at = 0; at < starts[size]; at++) {
      const column = indices[at];
      this.squares[labels[column]] += values[at] ** 2 * design.squaredNorms[column];
      entries += pattern.starts[column + 1] - pattern.starts[column];
    }
    this.work = 2 * ENTRY_WORK * (entries + starts[size] + design.rows);
  }

  correlate(vector: Float64Array, product: Float64Array): void {
    const { byRow } = this;
    const { rootWeights } = this.design;
    for (let row = 0; row < byRow.length; row++) byRow[row] = rootWeights[row] * vector[row];
    this.correlateRows(product);
  }

  multiply(vector: Float64Array, product: Float64Array): void {
    this.predict(vector, this.design.weights, this.byRow);
    this.correlateRows(product);
  }

  /** ZZᵀ */
  gram(): WasmFloat64 {
    return matrixOfMap(this.face.rows, (axis, row) => this.multiply(axis, row), this.workspace);
  }

  whiten(triangle: Triangle): Whitened {
    const { rows, workspace } = this;
    const [projection, onFace] = [workspace.float64(rows), workspace.float64(this.face.rows)];
    const spread = (vector = projection): WasmFloat64 => {
      this.correlate(vector, onFace);
      triangle.solveTransposed(onFace);
      return onFace;
    };
    const project = (values: WasmFloat64, product = projection): void => {
      onFace.set(values);
      triangle.solve(onFace);
      this.predict(onFace, this.design.rootWeights, product);
    };
    const products = matrixOfMap(rows, (axis, row) => project(spread(axis), row), workspace);
    return { products, projection, project, spread };
  }

  /** product = diag(rowFactors) X̃Uᵀx */
  private predict(vector: Float64Array, rowFactors: Float64Array, product: WasmFloat64): void {
    const { byColumn, members } = this;
    const { rows, starts, values } = this.face;
    for (let row = 0, at = 0; row < rows; row++)
      for (; at < starts[row + 1]; at++) byColumn[members[at]] = values[at] * vector[row];
    this.products.predict(members, byColumn, product);
    for (let row = 0; row < product.length; row++) product[row] *= rowFactors[row];
  }

  private correlateRows(product: Float64Array): void {
    this.products.correlate(this.members, this.byRow, this.byColumn);
    multiply(this.face, this.byColumn, product);
  }
}
