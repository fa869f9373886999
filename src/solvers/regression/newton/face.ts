import type { WasmFloat64, WasmInt32 } from '../../../../kernels/runtime/wasm/array.js';
import type { Workspace } from '../../../../kernels/runtime/wasm/workspace.js';
import type { Lambdas, ProximalPenalty } from '../../../penalties/types.js';
import type { SparseMatrix } from '../../../structures/index.js';
import { type Bend, findBends } from './bends.js';

/**
 * A face: the moves that keep a point's zeros and ties. It is a matrix U with orthonormal rows, one
 * for each cluster of tied coefficients, holding ±1/√size at its members.
 */
export class Face implements SparseMatrix {
  rows = 0;
  readonly starts: WasmInt32;
  readonly indices: WasmInt32;
  readonly values: WasmFloat64;
  /** The row of each coefficient, or −1. */
  readonly labels: Int32Array;
  /** The curvature of the penalty's group norms, after `bendAt`. */
  bends: Bend[] = [];

  constructor(
    readonly penalty: ProximalPenalty,
    readonly columns: number,
    workspace: Workspace,
  ) {
    this.starts = workspace.int32(columns + 2);
    this.indices = workspace.int32(columns);
    this.values = workspace.float64(columns);
    this.labels = workspace.int32(columns);
  }

  /** As `moveTo`, and also finds the `bends` that a Newton step from the point needs. */
  bendAt(point: WasmFloat64, lambdas: Lambdas): void {
    const { curved } = this.penalty;
    this.moveTo(point, lambdas);
    if (curved) this.bends = findBends(curved, point, lambdas, this.labels);
  }

  moveTo(point: WasmFloat64, lambdas: Lambdas): void {
    const { starts, indices, values, labels, columns } = this;
    const rows = (this.rows = this.penalty.label(point, lambdas, labels));
    // A counting sort: starts[row + 1] is where the row's next member goes, and so becomes its end.
    for (let row = 0; row < rows + 2; row++) starts[row] = 0;
    for (let at = 0; at < columns; at++) if (labels[at] >= 0) starts[labels[at] + 2]++;
    for (let row = 2; row <= rows; row++) starts[row] += starts[row - 1];
    for (let at = 0; at < columns; at++)
      if (labels[at] >= 0) indices[starts[labels[at] + 1]++] = at;

    const isSigned = this.penalty.tiesMagnitudes;
    for (let row = 0; row < rows; row++) {
      const length = 1 / Math.sqrt(starts[row + 1] - starts[row]);
      const isAlone = length === 1;
      for (let at = starts[row]; at < starts[row + 1]; at++) {
        values[at] = isSigned && !isAlone && point[indices[at]] < 0 ? -length : length;
      }
    }
  }
}
