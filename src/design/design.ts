// A weighted view of the design matrix: X̃ = (X − 1·centersᵀ) diag(scales), and A = diag(√w) X̃.
// Folds and IRLS steps are views of one copy of X.
import {
  type CompressedRows,
  dot,
  multiplyColumns,
  rowProducts,
} from '../../kernels/host/linear-algebra/dense/index.js';
import { PADDING } from '../../kernels/host/regression/float32-columns/index.js';
import type { WasmFloat64 } from '../../kernels/runtime/wasm/array.js';
import { withWorkspace, type Workspace } from '../../kernels/runtime/wasm/workspace.js';
import { identityMatrix, inWorkspace } from '../structures/index.js';
import { allColumns, listedProducts, rowWeights } from './columns.js';
import type { CentredColumns, ColumnProducts, DesignMatrix } from './types.js';

/**
 * A column is constant if its values stray from their mean by at most this share of it, in root
 * mean square. That covers the rounding of a few operations, as in 0.1 + 0.2, while whole numbers
 * up to 1e15 stay distinct.
 */
export const DATA_ROUNDING = 2 * Number.EPSILON;

export interface DesignOptions {
  intercept: boolean;
  /** True scales columns to weighted variance 1; a list gives the factors themselves. */
  scales: boolean | Float64Array;
  /**
   * Makes the design use float32 products, and saves measuring its columns. It must have the same
   * columns, and the same weights unless it uses float32 too.
   */
  float32Like?: Design;
  /** A design of which this is the first block. It saves measuring the columns again. */
  within?: Design;
}

/** A single fit makes no float32 copy of more values: 128 MB, on each thread. */
const LARGEST_OWN_COPY = 1 << 25;

export class Design {
  readonly rows: number;
  readonly columns: number;
  /** One for each class or response, each with its own rows, columns and intercept. */
  readonly blocks: number;
  readonly intercept: boolean;
  readonly weights: WasmFloat64;
  readonly rootWeights: WasmFloat64;
  /** The total weight of one block. */
  readonly totalWeight: number;
  /** The row of the largest weight, from whose values means are measured. */
  readonly anchorRow: number;
  /** The weighted means of the columns, or zeros without an intercept. */
  readonly centers: WasmFloat64;
  /** The factor on each column: βⱼ · scalesⱼ is in the original units. */
  readonly scales: WasmFloat64;
  /** ‖Aⱼ‖², exactly 0 for a column that is constant to rounding, beside an intercept. */
  readonly squaredNorms: WasmFloat64;
  /** X̃, for every row whatever its weight. */
  readonly centred: CentredColumns;
  /** What products use: `scales`, but 0 where centring would leave nothing but rounding. */
  readonly factors: WasmFloat64;
  /** Set if all products are in float32, and the norms are estimates. That serves a fit that is only scored. */
  readonly isFloat32: boolean;
  private readonly rowScratch: WasmFloat64;

  constructor(
    readonly matrix: DesignMatrix,
    weights: Float64Array,
    { intercept, scales, float32Like, within }: DesignOptions,
    /** Owns the design's arrays, and anything that should live as long. */
    readonly workspace: Workspace,
  ) {
    const { rows, columns } = matrix;
    this.rows = rows;
    this.columns = columns;
    this.intercept = intercept;
    this.weights = workspace.float64(weights);
    const { rootWeights, totalWeight, anchorRow } = rowWeights(this.weights, workspace);
    this.blocks = matrix.blocks?.length ?? 1;
    this.rootWeights = rootWeights;
    this.totalWeight = totalWeight / this.blocks;
    this.anchorRow = anchorRow;
    this.centers = workspace.float64(columns);
    this.scales = workspace.float64(columns);
    this.factors = workspace.float64(columns).fill(1);
    this.squaredNorms = workspace.float64(columns);
    this.rowScratch = workspace.float64(rows);
    this.centred = matrix.centred(this.centers, this.factors, workspace);
    this.isFloat32 = Boolean(float32Like);
    if (float32Like) this.centred = this.float32Columns(float32Like, workspace);
    else if (!within || this.pattern) this.measureColumns(scales);
    else
      for (const name of ['centers', 'scales', 'factors', 'squaredNorms'] as const)
        this[name].set(within[name].subarray(0, columns));
  }

  /** Set if most of X is 0. Nothing may then `gather` more than a few of its columns. */
  get pattern(): DesignMatrix['pattern'] {
    return this.matrix.pattern ?? this.matrix.stored?.pattern;
  }

  /** The design of X itself, of which this has a copy in each block. */
  firstBlock(workspace: Workspace): Design {
    const [matrix] = this.matrix.blocks ?? [];
    if (!matrix) return this;
    const options = { intercept: this.intercept, scales: this.scales, within: this };
    return new Design(matrix, this.weights.subarray(0, matrix.rows), options, workspace);
  }

  /** The same scaled columns under other row weights, centred anew. */
  withWeights(weights: Float64Array, workspace: Workspace): Design {
    const { intercept, scales } = this;
    const float32Like = this.isFloat32 ? this : undefined;
    return new Design(this.matrix, weights, { intercept, scales, float32Like }, workspace);
  }

  /** The same design with float32 products, if X has or can have a float32 copy. */
  inFloat32(workspace: Workspace): Design {
    const { rows, columns, weights, intercept, scales } = this;
    const matrix =
      rows * columns <= LARGEST_OWN_COPY ? this.withFloat32Copy(workspace) : this.matrix;
    if (this.isFloat32 || !matrix.float32Copy) return this;
    return new Design(matrix, weights, { intercept, scales, float32Like: this }, workspace);
  }

  /** A design over a copy of some of the columns. */
  select(columns: number[], workspace: Workspace): Design {
    const scales = Float64Array.from(columns, (column) => this.scales[column]);
    const matrix = this.matrix.select(columns, workspace);
    return new Design(matrix, this.weights, { intercept: this.intercept, scales }, workspace);
  }

  /** The same matrix with a float32 copy of these columns, if it can have one. */
  withFloat32Copy(workspace: Workspace): DesignMatrix {
    const { matrix, rows, columns, centers, scales, squaredNorms, totalWeight } = this;
    if (matrix.float32Copy || !this.centred.writeFloat32) return matrix;
    const spreads = workspace.float64(
      squaredNorms.map((squares, at) => Math.sqrt(squares / totalWeight) / scales[at] || 1),
    );
    const inverses = workspace.float64(spreads.map((spread) => 1 / spread));
    const even = matrix.centred(centers, inverses, workspace);
    const values = workspace.uninitialised(Float32Array, rows * columns + PADDING);
    even.writeFloat32?.(1, values.fill(0, rows * columns));
    return { ...matrix, float32Copy: { values, centers, spreads } };
  }

  /** Products with X̃, in float32 if the caller allows it and the matrix has such a copy. */
  products(workspace: Workspace, allowsFloat32: boolean): ColumnProducts {
    return listedProducts(this, workspace, allowsFloat32);
  }

  /** How far from 0 the mean of a column of X̃ may be, since its centre is rounded. */
  centerError(column: number): number {
    const { centers, factors, squaredNorms } = this;
    return squaredNorms[column] && Number.EPSILON * Math.abs(centers[column] * factors[column]);
  }

  /** The error in the mean of X̃β that the rounded centres cause. */
  meanError(coefficients: Float64Array): number {
    let sum = 0;
    for (let at = 0; at < this.columns; at++)
      if (coefficients[at] !== 0) sum += this.centerError(at) * Math.abs(coefficients[at]);
    return sum;
  }

  /** product = Aβ */
  multiply(coefficients: WasmFloat64, product: WasmFloat64): void {
    this.centred.predict(coefficients, product);
    multiplyColumns(product.subarray(0, this.rows), this.rootWeights, product);
  }

  /** product = Aᵀv */
  multiplyTransposed(vector: Float64Array, product: WasmFloat64): void {
    const { rowScratch, rootWeights } = this;
    rowScratch.set(vector.subarray(0, this.rows));
    multiplyColumns(rowScratch, rootWeights, rowScratch);
    this.centred.correlate(rowScratch, product);
  }

  /** gathered = UAᵀ: for each row of U, that combination of A's columns as `rows` values. */
  gather(groups: CompressedRows, gathered: WasmFloat64): void {
    this.centred.gather(groups, this.rootWeights, gathered);
  }

  /** The columns of A one after another, without its rows of weight 0, which a fold has many of. */
  weightedColumns(workspace: Workspace): WasmFloat64 {
    const { rows, weights } = this;
    const columns = workspace.uninitialised(Float64Array, rows * this.columns);
    this.gather(inWorkspace(identityMatrix(this.columns), workspace), columns);
    if (!weights.includes(0)) return columns;
    let kept = 0;
    for (let start = 0; start < columns.length; start += rows) {
      for (let row = 0; row < rows; row++)
        if (weights[row] > 0) columns[kept++] = columns[start + row];
    }
    return columns.subarray(0, kept);
  }

  /** gram = AᵀA, columns × columns. */
  gram(gram: WasmFloat64): void {
    const { rows, columns } = this;
    withWorkspace((workspace) => {
      const gathered = workspace.uninitialised(Float64Array, rows * columns);
      this.gather(inWorkspace(identityMatrix(columns), workspace), gathered);
      rowProducts(gathered, columns, rows, gram);
    });
  }

  /** Takes the norms from `like`, as if all weights had changed by one factor. */
  private float32Columns(like: Design, workspace: Workspace): CentredColumns {
    const { columns, weights, totalWeight, centers, factors, squaredNorms, centred } = this;
    this.scales.set(like.scales);
    factors.set(like.factors);
    if (this.intercept && like.isFloat32) like.centred.correlate(weights, centers);
    for (let at = 0; at < columns; at++) {
      centers[at] = like.centers[at] + (factors[at] && centers[at] / totalWeight / factors[at]);
      squaredNorms[at] = like.squaredNorms[at] * (totalWeight / like.totalWeight);
    }
    const [products, all] = [this.products(workspace, true), allColumns(this, workspace)];
    return {
      moments: (...given) => centred.moments(...given),
      gather: (...given) => centred.gather(...given),
      predict: (coefficients, predictors) => products.predict(all, coefficients, predictors),
      correlate: (vector, correlations) => products.correlate(all, vector, correlations),
    };
  }

  /**
   * Needs the column's moments. Uneven weights can hide a real spread, so the values themselves
   * decide.
   */
  private variesByRoundingOnly(column: number): boolean {
    const { rows, columns, weights, totalWeight } = this;
    const limit = DATA_ROUNDING * Math.abs(this.centers[column]);
    const spread = Math.sqrt(this.squaredNorms[column] / totalWeight);
    if (!(spread > 0 && spread <= 2 * limit)) return false;
    return withWorkspace((workspace) => {
      const isCounted = workspace.float64(weights.map(Math.sign));
      const deviations = workspace.float64(rows);
      const alone = { ...identityMatrix(1), columns, indices: Int32Array.of(column) };
      this.centred.gather(inWorkspace(alone, workspace), isCounted, deviations);
      const squares = deviations.reduce((sum, value) => sum + (value / limit) ** 2, 0);
      return squares <= dot(isCounted, isCounted);
    });
  }

  private measureColumns(scaling: DesignOptions['scales']): void {
    const { columns, totalWeight, centers, scales, factors, squaredNorms } = this;
    this.centred.moments(this, centers, squaredNorms);
    for (let column = 0; column < columns; column++) {
      const isRounding = this.variesByRoundingOnly(column);
      if (isRounding) squaredNorms[column] = 0;
      const squares = squaredNorms[column];
      if (typeof scaling !== 'boolean') scales[column] = scaling[column];
      else scales[column] = scaling && squares > 0 ? Math.sqrt(totalWeight / squares) : 1;
      factors[column] = isRounding && this.intercept ? 0 : scales[column];
      if (!this.intercept) {
        squaredNorms[column] += totalWeight * centers[column] ** 2;
        centers[column] = 0;
      }
      squaredNorms[column] *= scales[column] ** 2;
    }
  }
}
