// Stiefel's conjugate residuals. Unlike that of conjugate gradients, the residual never rises. So a system
// with no solution shows as a stall, and the last iterate is of use wherever it stops.
import { addMultiple, dot } from '../../kernels/host/linear-algebra/dense/index.js';
import type { WasmFloat64 } from '../../kernels/runtime/wasm/array.js';
import { withWorkspace } from '../../kernels/runtime/wasm/workspace.js';

/** It has stalled if this many steps leave this share of the residual's square. Judgements. */
const STALL = { steps: 100, share: 0.8 };

/**
 * Overwrites b with an estimate of K⁻¹b, for a positive semidefinite K. Returns whether `maximumSteps`
 * brought the residual down to `tolerance` times b.
 */
export function solveByConjugateResiduals(
  multiply: (vector: WasmFloat64, product: WasmFloat64) => void,
  vector: WasmFloat64,
  tolerance: number,
  maximumSteps: number,
): boolean {
  return withWorkspace((workspace) => {
    const residual = workspace.float64(vector);
    const [curved, direction, image] = [0, 1, 2].map(() => workspace.float64(vector.length));
    const goal = tolerance ** 2 * dot(vector, vector);
    vector.fill(0);
    for (let step = 0, last = Infinity, earlier = Infinity; ; step++) {
      const size = dot(residual, residual);
      if (size <= goal) return true;
      if (step >= maximumSteps) return false;
      if (step % STALL.steps === 0) {
        if (size > STALL.share * earlier) return false;
        earlier = size;
      }
      multiply(residual, curved);
      const energy = dot(residual, curved);
      const kept = energy / last;
      for (let at = 0; at < direction.length; at++) {
        direction[at] = residual[at] + kept * direction[at];
        image[at] = curved[at] + kept * image[at];
      }
      last = energy;
      const length = energy / dot(image, image);
      if (!(length > 0 && length < Infinity)) return false;
      addMultiple(vector, length, direction);
      addMultiple(residual, -length, image);
    }
  });
}
