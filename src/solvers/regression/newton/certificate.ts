// Bounds how far the objective F is above its minimum, allowing for the rounding of the gradient.
//
// Let v be a subgradient with its rounding, and u = prox_sP(v) the part that a share s of the penalty
// cannot absorb. Then F(β) − F(β*) ≤ s(P(β) + P(β*)) + ½uᵀH⁻¹u, and the first term is at most 2sF(β).
// H⁻¹ is needed only on the face of u, if sP also absorbs what that Newton step does to the other slopes.
import { dot } from '../../../../kernels/host/linear-algebra/dense/index.js';
import type { WasmFloat64 } from '../../../../kernels/runtime/wasm/array.js';
import { withWorkspace } from '../../../../kernels/runtime/wasm/workspace.js';
import { ridgeOf } from '../../../linear-algebra/quadratic.js';
import type { Lambdas, ProximalPenalty, Quadratic } from '../../../penalties/types.js';
import { scaleLambdas } from '../scale.js';
import { Face } from './face.js';
import { type MeasuredPoint, OBJECTIVE_FLOOR } from './optimality.js';

/**
 * A converged fit is proven to be within this share of the minimum objective. It cannot be much
 * smaller: the bound is of first order in the rounding, and a default grid's smallest lambdas must
 * meet it in float64.
 */
const PROVEN_GAP = 1e-6;

/**
 * The most faces that are tried, at one factorisation each. Each adds the coordinates whose slopes
 * the previous face's step disturbed.
 */
const MOST_FACES = 3;

export const ILL_CONDITIONED =
  'The solver did not converge: float64 rounding hides any further progress. Standardize the columns, fit an intercept if they have large means, or use less extreme lambdas.';

/** The gap that counts as converged. A loose tolerance widens it. */
export function provenGap(tolerance: number): number {
  return Math.max(PROVEN_GAP, 10 * tolerance);
}

/** Values of either sign and of size 1 to 2, which the golden ratio keeps free of any pattern in the columns. */
export function scatter(at: number): number {
  const phase = 2 * (((at + 1) * ((1 + Math.sqrt(5)) / 2)) % 1) - 1;
  return Math.sign(phase) + phase;
}

/** Writes H⁻¹ times a vector on a face, and returns whether that can be trusted. */
export type FaceInverse = (face: Face, vector: WasmFloat64, result: WasmFloat64) => boolean;

export class Certificate {
  private readonly gap: number;

  constructor(
    private readonly penalty: ProximalPenalty,
    tolerance: number,
  ) {
    this.gap = provenGap(tolerance);
  }

  /**
   * Whether the bound holds. `excess` is how far the objective lies above its value where the
   * gradient was taken.
   */
  holds(
    point: MeasuredPoint,
    lambdas: Lambdas,
    quadratic: Quadratic | undefined,
    invert: FaceInverse,
    excess = 0,
  ): boolean {
    if (!point.isOptimal) return false;
    const { penalty } = this;
    const { descent, squares } = point;
    const share = scaleLambdas(lambdas, this.gap / 4);
    const factors = penalty.separable ?? penalty.fused?.factors;
    const isAbsorbed = factors?.every(
      (factor, at) => Math.abs(descent[at]) + point.noise(at) <= share.lambda1 * factor,
    );
    if (isAbsorbed && excess === 0) return true;
    const objective = point.objective(lambdas);
    const floor = OBJECTIVE_FLOOR * point.nullObjective;
    if (objective + point.residualNoise ** 2 <= floor) return true;
    const allowed = (this.gap / 2) * objective + floor - excess;
    if (isAbsorbed) return allowed >= 0;

    return withWorkspace((workspace) => {
      const size = descent.length;
      const [slopes, rest, step] = [0, 1, 2].map(() => workspace.float64(size));
      const absorb = (stepLength: number): void => {
        for (let at = 0; at < size; at++) {
          const error =
            Math.abs(scatter(at)) * point.noise(at) + stepLength * Math.sqrt(squares[at]);
          slopes[at] = descent[at] + Math.sign(descent[at] || scatter(at)) * error;
        }
        penalty.prox(slopes, share, rest);
      };
      absorb(0);
      const ridge = quadratic && ridgeOf(quadratic);
      const byRidge = rest.reduce(
        (sum, value, at) => sum + (value && value ** 2 / (ridge?.[at] ?? 0)),
        0,
      );
      if (byRidge / 2 <= allowed) return true;

      const face = new Face(penalty, size, workspace);
      const unabsorbed = workspace.float64(rest);
      // Without Q, a growing face soon has more clusters than X has rows, and no inverse. So try
      // only one.
      for (let tries = quadratic ? MOST_FACES : 1; tries > 0; tries--) {
        face.moveTo(rest, lambdas);
        if (!invert(face, unabsorbed, step)) return false;
        const energy = Math.abs(dot(unabsorbed, step));
        if (!(energy / 2 <= allowed)) return false;
        absorb(Math.sqrt(energy));
        if (penalty.label(rest, lambdas, face.labels) <= face.rows) return true;
      }
      return false;
    });
  }
}
