// A weighted view of the stored matrix: X̃ = (X − 1·centersᵀ) diag(scales), and A = diag(√w) X̃.
// Folds and reweightings are views of one copy of X.
import {
  addMultiple,
  cutIntoTasks,
  rowProducts,
} from '../../kernels/host/linear-algebra/dense/index.js';
import type { WasmArray, WasmFloat64 } from '../../kernels/runtime/wasm/array.js';
import { call, parallel, threadCount } from '../../kernels/runtime/wasm/runtime.js';
import { withWorkspace, type Workspace } from '../../kernels/runtime/wasm/workspace.js';
import type { WasmSparseMatrix } from '../structures/index.js';
import type { StoredMatrix } from './stored-matrix.js';

export interface DesignOptions {
  intercept: boolean;
  /** True scales columns to weighted variance 1; a list gives the factors themselves. */
  scales: boolean | Float64Array;
}

/** Enough for the threads of a large machine, and few enough that adding their sums is cheap. */
const MAXIMUM_PARTIAL_SUMS = 16;

export class Design {
  readonly rows: number;
  readonly columns: number;
  readonly intercept: boolean;
  readonly weights: WasmFloat64;
  readonly rootWeights: WasmFloat64;
  readonly totalWeight: number;
  /** The row of the largest weight, from whose values means are measured. */
  readonly anchorRow: number;
  /** The weighted means of the columns, or zeros without an intercept. */
  readonly centers: WasmFloat64;
  /** The factor on each column: βⱼ · scalesⱼ is in the original units. */
  readonly scales: WasmFloat64;
  /** ‖Aⱼ‖², exactly 0 for a constant column beside an intercept. */
  readonly squaredNorms: WasmFloat64;
  /** What wasm functions take as `Columns`. */
  readonly description: WasmArray<Uint8Array>;
  private readonly rowScratch: WasmFloat64;

  constructor(
    readonly matrix: StoredMatrix,
    weights: Float64Array,
    { intercept, scales }: DesignOptions,
    workspace: Workspace,
  ) {
    const { values, rows, columns } = matrix;
    this.rows = rows;
    this.columns = columns;
    this.intercept = intercept;
    this.weights = workspace.float64(weights);
    this.rootWeights = workspace.float64(weights.map(Math.sqrt));
    this.totalWeight = weights.reduce((sum, weight) => sum + weight, 0);
    this.anchorRow = weights.reduce(
      (best, weight, row) => (weight > weights[best] ? row : best),
      0,
    );
    this.centers = workspace.float64(columns);
    this.scales = workspace.float64(columns);
    this.squaredNorms = workspace.float64(columns);
    this.rowScratch = workspace.float64(rows);
    this.description = workspace.uninitialised(Uint8Array, call('columnsBytes'));
    const layout = [values, values.BYTES_PER_ELEMENT, rows, columns] as const;
    call('describeColumns', this.description, ...layout, this.centers, this.scales);
    this.measureColumns(scales);
  }

  /** The same scaled columns under other row weights, centred anew. */
  reweighted(weights: Float64Array, workspace: Workspace): Design {
    const { intercept, scales } = this;
    return new Design(this.matrix, weights, { intercept, scales }, workspace);
  }

  /** A design over a copy of some of the columns. */
  select(columns: number[], workspace: Workspace): Design {
    const { rows, values: source } = this.matrix;
    const Type = source.constructor as Float64ArrayConstructor;
    const values = workspace.uninitialised(Type, rows * columns.length);
    columns.forEach((column, at) =>
      values.set(source.subarray(column * rows, (column + 1) * rows), at * rows),
    );
    const scales = Float64Array.from(columns, (column) => this.scales[column]);
    const matrix = { values, rows, columns: columns.length };
    return new Design(matrix, this.weights, { intercept: this.intercept, scales }, workspace);
  }

  /** predictors = X̃β, for every row whatever its weight. Zeros of β cost nothing. */
  predict(coefficients: WasmFloat64, predictors: WasmFloat64): void {
    const { rows, columns, description } = this;
    const least = Math.ceil(columns / MAXIMUM_PARTIAL_SUMS);
    const [tasks, perTask] = cutIntoTasks(columns, rows, least);
    withWorkspace((workspace) => {
      const sums = tasks > 1 ? workspace.uninitialised(Float64Array, tasks * rows) : predictors;
      parallel('combineColumns', tasks, perTask, description, coefficients, sums);
      if (tasks > 1) predictors.set(sums.subarray(0, rows));
      for (let task = 1; task < tasks; task++)
        addMultiple(predictors, 1, sums.subarray(task * rows));
    });
  }

  /** products = X̃ᵀv, with no row weights. */
  correlate(vector: WasmFloat64, products: WasmFloat64): void {
    const tasks = cutIntoTasks(this.columns, this.rows);
    parallel('correlateColumns', ...tasks, this.description, vector, products);
  }

  /** product = Aβ */
  multiply(coefficients: WasmFloat64, product: WasmFloat64): void {
    this.predict(coefficients, product);
    for (let row = 0; row < this.rows; row++) product[row] *= this.rootWeights[row];
  }

  /** product = Aᵀv */
  multiplyTransposed(vector: Float64Array, product: WasmFloat64): void {
    const { rowScratch, rootWeights } = this;
    for (let row = 0; row < this.rows; row++) rowScratch[row] = vector[row] * rootWeights[row];
    this.correlate(rowScratch, product);
  }

  /** gathered = UAᵀ: for each row of U, that combination of A's columns as `rows` values. */
  gather({ rows: count, starts, indices, values }: WasmSparseMatrix, gathered: WasmFloat64): void {
    const tasks = cutIntoTasks(count, this.rows * (2 + starts[count] / count));
    const groups = [count, starts, indices, values] as const;
    parallel('gatherColumns', ...tasks, this.description, this.rootWeights, ...groups, gathered);
  }

  /** gram = AᵀA, columns × columns. */
  gram(gram: WasmFloat64): void {
    const { rows, columns } = this;
    withWorkspace((workspace) => {
      const starts = workspace.int32(Array.from({ length: columns + 1 }, (_, index) => index));
      const values = workspace.float64(columns).fill(1);
      const gathered = workspace.uninitialised(Float64Array, rows * columns);
      this.gather({ rows: columns, columns, starts, indices: starts, values }, gathered);
      rowProducts(gathered, columns, rows, gram);
    });
  }

  private measureColumns(scaling: DesignOptions['scales']): void {
    const { rows, columns, weights, totalWeight, centers, scales, squaredNorms } = this;
    withWorkspace((workspace) =>
      parallel(
        'columnMoments',
        ...cutIntoTasks(columns, 4 * rows),
        this.description,
        weights,
        this.rootWeights,
        totalWeight,
        this.anchorRow,
        centers,
        squaredNorms,
        workspace.uninitialised(Float64Array, threadCount() * (rows + 8)),
      ),
    );
    for (let column = 0; column < columns; column++) {
      const squares = squaredNorms[column];
      if (typeof scaling !== 'boolean') scales[column] = scaling[column];
      else scales[column] = scaling && squares > 0 ? Math.sqrt(totalWeight / squares) : 1;
      if (!this.intercept) {
        squaredNorms[column] += totalWeight * centers[column] ** 2;
        centers[column] = 0;
      }
      squaredNorms[column] *= scales[column] ** 2;
    }
  }
}
