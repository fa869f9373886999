// Along a fine path the residual r moves little, and most columns are far from entering. A column whose
// product c with an earlier residual s is known has |xᵀr| ≤ |ac| + ‖x‖‖r − as‖ for any a. While that is
// under its threshold, it need not be read.
import { addMultiple, dot } from '../../../../kernels/host/linear-algebra/dense/index.js';
import type { WasmFloat64, WasmInt32 } from '../../../../kernels/runtime/wasm/array.js';
import type { Workspace } from '../../../../kernels/runtime/wasm/workspace.js';
import type { Design } from '../../../design/design.js';
import type { ColumnProducts } from '../../../design/types.js';
import { allColumns } from '../../../design/columns.js';
import { type ElasticNet, isDiagonal } from './elastic-net.js';

/** How many earlier residuals are kept. A column is seldom skipped for longer. */
const MEMORY = 32;

/**
 * With fewer columns there is no screening, since the bounds cost as much as reading about 500
 * columns.
 */
const MANY_COLUMNS = 2000;

class Screen {
  /** Earlier residuals, each divided by the square roots of the weights. */
  private readonly residuals: WasmFloat64[];
  private readonly rest: WasmFloat64;
  /** For each column, the residual that it was last multiplied by, and the product. */
  private readonly owners: WasmInt32;
  private readonly known: WasmFloat64;
  private readonly norms: Float64Array;
  private readonly due: WasmInt32;
  private calls = 0;

  constructor(
    private readonly design: Design,
    private readonly products: ColumnProducts,
    private readonly factors: Float64Array,
    workspace: Workspace,
  ) {
    const { rows, columns, squaredNorms } = design;
    this.residuals = Array.from({ length: MEMORY }, () => workspace.float64(rows));
    this.rest = workspace.float64(rows);
    [this.owners, this.due] = [workspace.int32(columns), workspace.int32(columns)];
    this.known = workspace.float64(columns);
    this.norms = squaredNorms.map(Math.sqrt);
  }

  /**
   * Writes X̃ᵀr for each column where it may reach λ₁ times the column's factor. Other columns get
   * an estimate below that threshold.
   */
  correlate(residual: WasmFloat64, lambda1: number, correlations: WasmFloat64): void {
    const { owners, known, norms, due, factors } = this;
    const newest = this.calls++ % MEMORY;
    const [multiples, distances] = this.remember(residual, newest);
    let count = 0;
    for (let at = 0; at < known.length; at++) {
      const owner = owners[at];
      const guess = (correlations[at] = multiples[owner] * known[at]);
      const bound = Math.abs(guess) + norms[at] * distances[owner];
      if (!(bound < lambda1 * factors[at])) due[count++] = at;
    }
    this.products.correlate(due.subarray(0, count), residual, correlations);
    for (let index = 0; index < count; index++) {
      const at = due[index];
      owners[at] = newest;
      known[at] = correlations[at];
    }
  }

  /**
   * Stores the residual r at `place`. Returns the best a for each earlier residual s, and ‖r − as‖.
   */
  private remember(residual: Float64Array, place: number): Float64Array[] {
    const { residuals, rest } = this;
    const { rootWeights } = this.design;
    const own = residuals[place];
    for (let row = 0; row < own.length; row++) own[row] = residual[row] / rootWeights[row] || 0;
    const [multiples, distances] = [new Float64Array(MEMORY), new Float64Array(MEMORY)];
    for (let at = 0; at < Math.min(this.calls, MEMORY); at++) {
      const earlier = residuals[at];
      multiples[at] = dot(own, earlier) / dot(earlier, earlier) || 0;
      rest.set(own);
      addMultiple(rest, -multiples[at], earlier);
      distances[at] = Math.sqrt(dot(rest, rest));
    }
    // The residual that was stored here is overwritten, so its columns must be read again.
    distances[place] = Infinity;
    return [multiples, distances];
  }
}

/**
 * Returns a function that writes X̃ᵀr: in float32 if X has such a copy, and through a `Screen`
 * where that pays.
 */
export function quickCorrelations(
  design: Design,
  net: ElasticNet,
  workspace: Workspace,
): Screen['correlate'] {
  const products = design.products(workspace, true);
  if (design.matrix.float32Copy && design.columns >= MANY_COLUMNS && isDiagonal(net)) {
    const screen = new Screen(design, products, net.factors, workspace);
    return screen.correlate.bind(screen);
  }
  const all = allColumns(design, workspace);
  return (residual, _, correlations) => products.correlate(all, residual, correlations);
}
