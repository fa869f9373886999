// Proximal gradient steps on ½‖response − Aβ‖² + P(β), each tried first at the Barzilai–Borwein length
// ‖Δβ‖²/‖AΔβ‖² of the step before, and halved until the objective is below its recent highest.
import type { WasmFloat64 } from '../../../../kernels/runtime/wasm/array.js';
import { dot } from '../../../../kernels/host/linear-algebra/dense/index.js';
import { type Run, withScope } from '../../../core/run.js';
import type { Lambdas, ProximalPenalty } from '../../../penalties/types.js';
import { largestMagnitude } from '../../../core/vector.js';
import { scaleLambdas } from '../scale.js';
import type { LeastSquares } from '../types.js';

/** The most steps. A judgement: they only have to come near, and Newton's method goes on from there. */
const MAXIMUM_STEPS = 200;
/** They also end once a step gains less than this share of the objective. A judgement. */
const ENOUGH_PROGRESS = 1e-6;
/** A step must beat the highest of this many objectives, which lets long ones through. A judgement. */
const MEMORY = 10;
/** The most halvings of one step: more than the bits of a float64. */
const MAXIMUM_HALVINGS = 60;

/** Returns the best point that it met. */
export function descend(
  { design, response }: LeastSquares,
  penalty: ProximalPenalty,
  lambdas: Lambdas,
  start: Float64Array,
  run: Run,
): Promise<Float64Array> {
  return withScope(async ({ workspace }) => {
    const { rows, columns } = design;
    const [gradient, target] = [workspace.float64(columns), workspace.float64(columns)];
    let [point, next] = [workspace.float64(start), workspace.float64(columns)];
    let [residual, nextResidual] = [workspace.float64(rows), workspace.float64(rows)];
    const evaluate = (at: WasmFloat64, into: WasmFloat64): number => {
      design.multiply(at, into);
      for (let row = 0; row < rows; row++) into[row] -= response[row];
      return dot(into, into) / 2 + penalty.value(at, lambdas);
    };
    const squaredDistance = (a: Float64Array, b: Float64Array): number => {
      let sum = 0;
      for (let at = 0; at < a.length; at++) sum += (a[at] - b[at]) ** 2;
      return sum;
    };

    const objectives = [evaluate(point, residual)];
    const best = { point: start.slice(), objective: objectives[0] };
    let length = 1 / (largestMagnitude(design.squaredNorms) || 1);
    for (let step = 0; step < MAXIMUM_STEPS; step++) {
      await run.checkpoint();
      design.multiplyTransposed(residual, gradient);
      const ceiling = Math.max(...objectives.slice(-MEMORY));
      let objective = Infinity;
      for (let halving = 0; !(objective <= ceiling) && halving < MAXIMUM_HALVINGS; halving++) {
        if (halving > 0) length /= 2;
        for (let at = 0; at < columns; at++) target[at] = point[at] - length * gradient[at];
        penalty.prox(target, scaleLambdas(lambdas, length), next);
        objective = evaluate(next, nextResidual);
      }
      if (objective < best.objective) {
        best.point.set(next);
        best.objective = objective;
      }
      if (!(ceiling - objective > ENOUGH_PROGRESS * objective)) break;
      objectives.push(objective);
      const curving = squaredDistance(nextResidual, residual);
      if (curving > 0) length = squaredDistance(next, point) / curving;
      [point, next, residual, nextResidual] = [next, point, nextResidual, residual];
    }
    return best.point;
  });
}
