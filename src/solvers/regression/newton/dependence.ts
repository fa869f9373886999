// Unpenalised columns are often exactly dependent, as the dummies for all of a factor's levels are.
// Their Newton system is singular, but its null directions cannot lower the objective. This
// verifies that in float64, at the cost of one factorisation.
import { addMultiple, dot } from '../../../../kernels/host/linear-algebra/dense/index.js';
import type { WasmFloat64 } from '../../../../kernels/runtime/wasm/array.js';
import { withWorkspace } from '../../../../kernels/runtime/wasm/workspace.js';
import { sumOver, tabulate } from '../../../core/vector.js';
import { DATA_ROUNDING, type Design } from '../../../design/design.js';
import { multiplyTransposed } from '../../../structures/index.js';
import { scatter } from './certificate.js';
import type { FaceSolve } from './curvature.js';
import type { Face } from './face.js';

/** Each pass shrinks every direction with a trusted pivot by a factor of at least 1,000. */
const PASSES = 5;

/** Takes out what the rounding of the centres has left of each block's mean. */
function recentre({ rootWeights, rows, blocks, totalWeight }: Design, image: WasmFloat64): void {
  for (let first = 0; first < rows; first += rows / blocks) {
    const [own, roots] = [image, rootWeights].map((all) =>
      all.subarray(first, first + rows / blocks),
    );
    addMultiple(own, -dot(own, roots) / totalWeight, roots);
  }
}

/**
 * Whether every nearly null direction of a face is null to within the rounding of X. `solve` must
 * use `LEAST_SHIFT`, so that its corrections remove all other directions from a probe vector.
 */
export function isDependentToRounding(design: Design, face: Face, solve: FaceSolve): boolean {
  const { rows, columns, squaredNorms, centers, factors, totalWeight } = design;
  const lengthOf = (at: number): number =>
    Math.sqrt(
      squaredNorms[at] && squaredNorms[at] + totalWeight * (centers[at] * factors[at]) ** 2,
    );
  return withWorkspace((workspace) => {
    const levels = tabulate(
      face.rows,
      (row) => scatter(row) / (Math.sqrt(squaredNorms[face.indices[face.starts[row]]]) || Infinity),
    );
    const probe = workspace.float64(multiplyTransposed(face, levels));
    const [image, slopes, step] = [rows, columns, columns].map((size) => workspace.float64(size));
    for (let pass = 0; pass <= PASSES; pass++) {
      design.multiply(probe, image);
      if (design.intercept) recentre(design, image);
      if (pass === PASSES) break;
      design.multiplyTransposed(image, slopes);
      solve(slopes, step);
      addMultiple(probe, -1, step);
    }
    const terms = sumOver(columns, (at) => Math.abs(probe[at]) * lengthOf(at));
    return Math.sqrt(dot(image, image)) <= (design.matrix.rounding ?? DATA_ROUNDING) * terms;
  });
}
