import type { WasmFloat64 } from '../../../../kernels/runtime/wasm/array.js';
import type { Quadratic } from '../../../penalties/types.js';
import type { SparseMatrix } from '../../../structures/index.js';
import { withBentRows, withReliefs } from './bends.js';
import type { Face } from './face.js';

/** K = U(AᵀA + Q)Uᵀ + shift · I, factored. Only Q's differences may meet larger clusters than 1. */
export interface FaceSystem {
  /** The least share of a diagonal entry that elimination left, if the factors show it. */
  leastPivot?: number;
  /** b ← K⁻¹b */
  solve(values: WasmFloat64): void;
  /** tr(K⁻¹UAᵀAUᵀ): the degrees of freedom of the fit on this face. */
  trace(): number;
}

/** UQUᵀ, in the form of Q. */
function restrictQuadratic(quadratic: Quadratic, face: Face): Quadratic {
  const { rows, starts, indices, values, labels } = face;
  const diagonal = new Float64Array(rows).map((_, row) => quadratic.diagonal[indices[starts[row]]]);
  const whole = quadratic.differences;
  if (!whole) return { ...quadratic, diagonal };

  const differences: SparseMatrix = {
    rows: 0,
    columns: rows,
    starts: new Int32Array(whole.starts.length),
    indices: new Int32Array(whole.indices.length),
    values: new Float64Array(whole.values.length),
  };
  // The members of a cluster share one entry of a row, each with its own sign.
  const shares = new Float64Array(whole.columns);
  for (let at = 0; at < starts[rows]; at++) shares[indices[at]] = values[at];
  const places = new Int32Array(rows).fill(-1);
  let entries = 0;
  for (let row = 0; row < whole.rows; row++) {
    for (let at = whole.starts[row]; at < whole.starts[row + 1]; at++) {
      const label = labels[whole.indices[at]];
      if (label < 0) continue;
      if (places[label] < differences.starts[differences.rows]) places[label] = entries++;
      differences.indices[places[label]] = label;
      differences.values[places[label]] += whole.values[at] * shares[whole.indices[at]];
    }
    if (entries > differences.starts[differences.rows]) {
      differences.starts[++differences.rows] = entries;
    }
  }
  return { ...quadratic, diagonal, differences };
}

/** All that the penalty curves by on a face. */
export function curvatureOn(face: Face, quadratic?: Quadratic): Quadratic | undefined {
  const { bends, penalty, labels, columns } = face;
  if (bends.length === 0) return quadratic && restrictQuadratic(quadratic, face);
  const whole = quadratic ?? { diagonal: new Float64Array(columns), scale: 0, mean: 0 };
  return penalty.curved?.isComposed && !whole.differences
    ? withReliefs(restrictQuadratic(whole, face), bends, labels)
    : restrictQuadratic(withBentRows(whole, bends), face);
}
