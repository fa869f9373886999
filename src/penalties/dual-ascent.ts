// The prox of P + λ Σ w_g‖β_g‖₂, where the groups cut across P's terms and so no formula joins the two proxes.
//
// It is P's prox of point − v, for the best v with ‖v_g‖ ≤ λw_g. Accelerated projected gradient steps find
// that v, starting from the last call's. P's prox comes last, which keeps its ties exact.
import type { WasmFloat64 } from '../../kernels/runtime/wasm/array.js';
import { withWorkspace } from '../../kernels/runtime/wasm/workspace.js';
import { largestMagnitude } from '../core/vector.js';
import { normOf } from './group-norms.js';
import type { GroupNorms, Lambdas } from './types.js';

/** The most steps of one prox. The next call goes on from where it has stopped. */
const MOST_STEPS = 2000;
/**
 * A result within this many times the last step counts as 0, since a group nears 0 more slowly than
 * v converges.
 */
const ZERO_STEPS = 64;
/**
 * The iteration ends once a step is under this share of the point's largest entry: a few rounding
 * errors.
 */
const ACCURACY = 4 * Number.EPSILON;
/**
 * An inexact prox ends sooner: at this share of the result's distance from the last call's, or
 * after this many steps.
 */
const INEXACT = { share: 0.2, steps: 20 };

export class DualAscent {
  /** v_g / λw_g */
  private directions?: Float64Array;

  private last?: Float64Array;

  /**
   * `isInexact` is for first-order steps, whose prox need only be accurate relative to their
   * length.
   */
  constructor(readonly isInexact = false) {}

  solve(
    prox: (point: WasmFloat64, result: WasmFloat64) => void,
    { lambda, groups, weights }: GroupNorms,
    point: Float64Array,
    lambdas: Lambdas,
    result: WasmFloat64,
  ): void {
    const { starts, indices } = groups;
    const size = point.length;
    const reach = largestMagnitude(point);
    const directions = (this.directions ??= new Float64Array(size));
    const { last } = this;
    withWorkspace((workspace) => {
      const [radii, duals, ahead, shifted] = [0, 1, 2, 3].map(() => workspace.float64(size));
      for (let group = 0; group < groups.rows; group++) {
        for (let at = starts[group]; at < starts[group + 1]; at++)
          radii[indices[at]] = lambdas[lambda] * weights[group];
      }
      // Clamp the start, since one far larger than the point would swamp it in rounding.
      for (let at = 0; at < size; at++)
        ahead[at] = duals[at] = Math.max(-reach, Math.min(directions[at] * radii[at], reach));

      let [step, goal] = [Infinity, ACCURACY * reach];
      const mostSteps = this.isInexact ? INEXACT.steps : MOST_STEPS;
      for (let steps = 0, run = 0; steps < mostSteps && step > goal; steps++) {
        for (let at = 0; at < size; at++) shifted[at] = point[at] - ahead[at];
        prox(shifted, result);
        for (let at = 0; at < size; at++) shifted[at] = ahead[at] + result[at];
        for (let at = 0; last && steps === 0 && at < size; at++)
          goal = Math.max(goal, INEXACT.share * Math.abs(result[at] - last[at]));
        let agreement = (step = 0);
        for (let group = 0; group < groups.rows; group++) {
          const radius = radii[indices[starts[group]]];
          const share = radius && Math.min(radius / normOf(groups, group, shifted), 1);
          for (let entry = starts[group]; entry < starts[group + 1]; entry++) {
            const at = indices[entry];
            const next = (shifted[at] *= share);
            step = Math.max(step, Math.abs(next - ahead[at]));
            agreement += (next - ahead[at]) * (next - duals[at]);
          }
        }
        // Momentum starts afresh whenever it points uphill.
        run = agreement > 0 ? run + 1 : 0;
        const momentum = run / (run + 3);
        for (let at = 0; at < size; at++) {
          ahead[at] = shifted[at] + momentum * (shifted[at] - duals[at]);
          duals[at] = shifted[at];
        }
      }

      const negligible = Math.max(step, ZERO_STEPS * Math.min(step, ACCURACY * reach));
      for (let at = 0; at < size; at++) {
        if (radii[at] > 0) directions[at] = duals[at] / radii[at];
        if (Math.abs(result[at]) <= negligible) result[at] = 0;
      }
    });
    if (this.isInexact) this.last = result.slice();
  }
}
