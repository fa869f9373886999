// A proximal gradient step, in a diagonal metric or in that plus uuᵀ.
//
// Columns with a common factor curve far more along one direction than along any other, which keeps every
// step short. With that direction as u, the step is still a prox, once the gradient has been moved along u
// by a = uᵀ(x − β): one equation, piecewise linear in a (Becker and Fadili). At 500 × 1,000 and a
// correlation of 0.7, that took a lasso's grid a fifth as many steps.
import { addMultiple } from '../../../../kernels/host/linear-algebra/dense/index.js';
import type { WasmFloat64, WasmInt32 } from '../../../../kernels/runtime/wasm/array.js';
import type { Workspace } from '../../../../kernels/runtime/wasm/workspace.js';
import type { Lambdas, ProximalPenalty } from '../../../penalties/types.js';
import { scaleLambdas } from '../scale.js';

/** The equation is solved to this share of the step's length, in at most this many tries. Judgements. */
const [ACCURACY, MOST_TRIES] = [1e-2, 12];

export interface StepProblem {
  working: WasmInt32;
  coefficients: Float64Array;
  /** Minus the gradient. */
  descent: Float64Array;
  /** Each column's step, for a `length` of 1. A prox that links columns has one for them all. */
  metric: Float64Array;
  length: number;
  lambdas: Lambdas;
}

export class ProxStep {
  /** u */
  spike?: WasmFloat64;
  /** The a of the last step. */
  along = 0;

  /** `target` is scratch space. */
  constructor(
    private readonly penalty: ProximalPenalty,
    private readonly target: WasmFloat64,
  ) {}

  forgetSpike(workspace: Workspace): void {
    if (this.spike) workspace.release(this.spike);
    [this.spike, this.along] = [undefined, 0];
  }

  /** Writes x in the working columns, and returns P there. */
  solve(problem: StepProblem, x: WasmFloat64): number {
    const { spike } = this;
    const { separable } = this.penalty;
    const { working, coefficients, metric } = problem;
    let [low, high, last, lastExcess] = [-Infinity, Infinity, 0, 0];
    this.along = 0;
    for (let tries = 1; ; tries++) {
      const value = separable ? this.shrink(problem, separable, x) : this.takeProx(problem, x);
      if (!spike) return value;
      const { along } = this;
      let [excess, slope, distance] = [along, 1, 0];
      for (let index = 0; index < working.length; index++) {
        const at = working[index];
        const change = x[at] - coefficients[at];
        excess -= spike[at] * change;
        distance += (change * change) / metric[at];
        if (x[at] !== 0 && change !== 0) slope += spike[at] * spike[at] * metric[at];
      }
      if (!(excess ** 2 > ACCURACY ** 2 * distance) || tries === MOST_TRIES) return value;
      // Ties flatten the slope, by how much only a secant shows.
      if (!separable && tries > 1) slope = Math.max((excess - lastExcess) / (along - last), 1);
      [last, lastExcess] = [along, excess];
      if (excess > 0) high = along;
      else low = along;
      const newton = along - excess / slope;
      this.along = newton > low && newton < high ? newton : (low + high) / 2;
    }
  }

  private shrink(problem: StepProblem, factors: Float64Array, x: Float64Array): number {
    const { spike, along } = this;
    const { bounded } = this.penalty;
    const { working, coefficients, descent, metric, length } = problem;
    const { lambda1 } = problem.lambdas;
    let sum = 0;
    for (let index = 0; index < working.length; index++) {
      const at = working[index];
      const step = length * metric[at];
      let target = coefficients[at] + step * descent[at];
      if (spike) target -= metric[at] * spike[at] * along;
      let size = Math.abs(target) - step * lambda1 * factors[at];
      if (bounded) size = Math.min(size, target > 0 ? bounded.upper[at] : -bounded.lower[at]);
      x[at] = size > 0 ? (target > 0 ? size : -size) : 0;
      if (size > 0) sum += factors[at] * size;
    }
    return lambda1 * sum;
  }

  private takeProx(problem: StepProblem, x: WasmFloat64): number {
    const { penalty, target, spike, along } = this;
    const { coefficients, descent, metric, length, lambdas } = problem;
    const step = length * metric[0];
    for (let at = 0; at < x.length; at++) target[at] = coefficients[at] + step * descent[at];
    if (spike) addMultiple(target, -metric[0] * along, spike);
    penalty.prox(target, scaleLambdas(lambdas, step), x);
    if (penalty.bounded) return penalty.value(x, lambdas);
    // A penalty that grows in proportion to β is β's product with its subgradient.
    let sum = 0;
    for (let at = 0; at < x.length; at++) sum += (target[at] - x[at]) * x[at];
    return sum / step;
  }
}
