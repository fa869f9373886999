// Projects the intercepts out of the contrasts of several outputs. This is what centring becomes
// when the Hessian links the outputs.
import {
  addMultiple,
  factorCholesky,
  multiplyColumns,
  solveCholesky,
} from '../../../../kernels/host/linear-algebra/dense/index.js';
import type { WasmFloat64 } from '../../../../kernels/runtime/wasm/array.js';
import { withWorkspace, type Workspace } from '../../../../kernels/runtime/wasm/workspace.js';
import type { Design } from '../../../design/design.js';
import type { RowMap } from '../../../design/mapped-matrix.js';
import type { CentredColumns } from '../../../design/types.js';
import type { Contrasts } from '../../../losses/contrasts.js';
import { addIntercepts, sumByOutput } from '../../../losses/predictors.js';

/**
 * Each output's `links` are needed for every face, so they are cached up to this many values: 32
 * MB.
 */
const MOST_KEPT = 1 << 22;

export class InterceptFit implements RowMap {
  readonly rows: number;
  /**
   * The Cholesky factor of the Hessian in the intercepts. With no intercepts it is 0, which leaves
   * them at 0.
   */
  private readonly factor: WasmFloat64;
  private readonly intercepts: WasmFloat64;
  private readonly weights: WasmFloat64;
  private readonly byRow: WasmFloat64;
  private readonly byMerge: WasmFloat64;
  private readonly kept?: WasmFloat64[];

  constructor(
    private readonly contrasts: Contrasts,
    weights: Float64Array,
    { rows, intercept }: Design,
    outputs: number,
    private readonly workspace: Workspace,
  ) {
    if (rows * outputs <= MOST_KEPT) this.kept = [];
    this.rows = contrasts.rows;
    this.weights = workspace.float64(weights);
    [this.byRow, this.byMerge] = [workspace.float64(rows), workspace.float64(this.rows)];
    this.intercepts = workspace.float64(outputs);
    this.factor = workspace.float64(outputs * outputs);
    for (let output = 0; output < outputs && intercept; output++)
      sumByOutput(
        this.links(output),
        this.factor.subarray(output * outputs, (output + 1) * outputs),
      );
    factorCholesky(this.factor, outputs);
  }

  /** The best intercepts for some contrasts. The next call overwrites the result. */
  best(values: WasmFloat64): Float64Array {
    return this.solveFor(this.pullBack(values));
  }

  remove(values: WasmFloat64): void {
    this.best(values);
    addMultiple(values, -1, this.contrastsOfIntercepts());
  }

  multiply(values: WasmFloat64, product: WasmFloat64): void {
    this.contrasts.multiply(values, product);
    this.remove(product);
  }

  multiplyTransposed(values: WasmFloat64, product: WasmFloat64): void {
    this.contrasts.multiplyTransposed(values, product);
    this.solveFor(product);
    addMultiple(product, -1, this.pullBack(this.contrastsOfIntercepts()));
  }

  gramOf(design: Design): CentredColumns['gram'] {
    const { linkedGram } = design.centred;
    if (!linkedGram) return undefined;
    const { intercepts, factor } = this;
    const { length: outputs } = intercepts;
    return (groups, _, result) =>
      withWorkspace((workspace) => {
        const size = groups.rows;
        const sums = workspace.float64(size * outputs);
        linkedGram(groups, (output) => this.links(output), result, sums);
        for (let row = 0; row < size; row++) {
          intercepts.set(sums.subarray(row * outputs, (row + 1) * outputs));
          solveCholesky(factor, outputs, intercepts);
          for (let other = 0, at = 0; other <= row; other++) {
            let fitted = 0;
            for (let output = 0; output < outputs; output++)
              fitted += intercepts[output] * sums[at++];
            result[other * size + row] = result[row * size + other] -= fitted;
          }
        }
      });
  }

  /** In each row, the Hessian's entries between this output and every one. */
  private links(output: number): WasmFloat64 {
    if (this.kept?.[output]) return this.kept[output];
    this.intercepts.fill(0)[output] = 1;
    const links = this.pullBack(this.contrastsOfIntercepts());
    return this.kept ? (this.kept[output] = this.workspace.float64(links)) : links;
  }

  private solveFor(values: Float64Array): Float64Array {
    const { factor, intercepts } = this;
    sumByOutput(values, intercepts);
    solveCholesky(factor, intercepts.length, intercepts);
    return intercepts;
  }

  private contrastsOfIntercepts(): WasmFloat64 {
    const { byRow, byMerge, intercepts } = this;
    this.contrasts.multiply(addIntercepts(byRow.fill(0), intercepts, intercepts.length), byMerge);
    return byMerge;
  }

  /** LᵀW times some contrasts. */
  private pullBack(values: WasmFloat64): WasmFloat64 {
    const { byRow, byMerge, weights } = this;
    multiplyColumns(values, weights, byMerge);
    this.contrasts.multiplyTransposed(byMerge, byRow);
    return byRow;
  }
}
