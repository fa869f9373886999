// Solves Kx = b by products with a positive semidefinite K, as R⁻ᵀKR⁻¹ (Rx) = R⁻ᵀb for a preconditioner RᵀR.
//
// Conjugate gradients and Stiefel's conjugate residuals differ only in their inner product. The residual of
// the second never rises. So a system with no solution shows as a stall, and its last iterate is still of use.
import { addMultiple, dot } from '../../kernels/host/linear-algebra/dense/index.js';
import type { WasmFloat64 } from '../../kernels/runtime/wasm/array.js';
import { withWorkspace } from '../../kernels/runtime/wasm/workspace.js';
import type { Triangle } from './triangles.js';

/** Conjugate residuals have stalled if this many steps leave this share of the residual's square. */
const STALL = { steps: 100, share: 0.8 };

export interface Iteration {
  method: 'gradients' | 'residuals';
  triangle: Triangle;
  /** Writes K times a vector or, if `omitsTriangle` is set, K − RᵀR times it. That keeps the digits of a stiff R. */
  multiply(vector: WasmFloat64, product: WasmFloat64): void;
  omitsTriangle?: boolean;
  /**
   * The residual at which to stop, as a share of the first. A function gets the first residual's
   * norm, and returns that share.
   */
  tolerance: number | ((length: number) => number);
  maximumSteps: number;
}

/** Overwrites b with an estimate of x, and returns whether that has met the tolerance. */
export function solveIteratively(iteration: Iteration, vector: WasmFloat64): boolean {
  const { triangle, multiply, tolerance, maximumSteps } = iteration;
  const isMonotone = iteration.method === 'residuals';
  return withWorkspace((workspace) => {
    triangle.solveTransposed(vector);
    const residual = workspace.float64(vector);
    const [solved, curved, direction, image] = [0, 1, 2, 3].map(() =>
      workspace.float64(vector.length),
    );
    const first = dot(vector, vector);
    const goal =
      (typeof tolerance === 'number' ? tolerance : tolerance(Math.sqrt(first))) ** 2 * first;
    vector.fill(0);
    let size = first;
    for (
      let step = 0, last = Infinity, earlier = Infinity;
      size > goal && step < maximumSteps;
      step++
    ) {
      if (isMonotone && step % STALL.steps === 0) {
        if (size > STALL.share * earlier) break;
        earlier = size;
      }
      solved.set(residual);
      triangle.solve(solved);
      multiply(solved, curved);
      triangle.solveTransposed(curved);
      if (iteration.omitsTriangle) addMultiple(curved, 1, residual);
      const energy = isMonotone ? dot(residual, curved) : size;
      const kept = energy / last;
      for (let at = 0; at < direction.length; at++) {
        direction[at] = residual[at] + kept * direction[at];
        image[at] = curved[at] + kept * image[at];
      }
      last = energy;
      const length = energy / dot(isMonotone ? image : direction, image);
      if (!(length > 0 && length < Infinity)) break;
      addMultiple(vector, length, direction);
      addMultiple(residual, -length, image);
      size = dot(residual, residual);
    }
    triangle.solve(vector);
    return size <= goal;
  });
}
