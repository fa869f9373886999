// A proximal gradient step, in a diagonal metric or in that plus uuᵀ.
//
// When columns share a common factor, the loss curves far more along one direction (the spike) than
// along any other, which keeps every step short. With that direction as u, the step is still a
// plain prox, once the gradient has been moved along u by a = uᵀ(x − β). That is one equation,
// piecewise linear in a (Becker and Fadili).
import {
  addMultiple,
  dot,
  multiplyColumns,
} from '../../../../kernels/host/linear-algebra/dense/index.js';
import type { StepColumns } from '../../../../kernels/host/regression/descent/index.js';
import type { Lambdas, ProximalPenalty } from '../../../penalties/types.js';
import type { BlockSpikes } from './block-spikes.js';
import { scaleLambdas } from '../scale.js';

/**
 * The equation is solved to this share of the step's length, in at most this many tries. Each try
 * costs a prox.
 */
const [ACCURACY, MOST_TRIES] = [1e-2, 12];

export class ProxStep {
  /** The a of the last step. */
  along = 0;
  /** Set if each group has its own step length: the penalty scaled by the metric. */
  scaled?: ProximalPenalty;
  /** Set if each of several blocks has a spike. */
  blockSpikes?: BlockSpikes;

  constructor(
    private readonly penalty: ProximalPenalty,
    private readonly columns: StepColumns,
  ) {
    // An iterative prox resumes from its last call, so take a copy with its own state.
    this.penalty = penalty.curved?.inexact() ?? penalty;
  }

  /** Writes `next` in the working columns, and returns P there. */
  solve(length: number, lambdas: Lambdas): number {
    const { columns } = this;
    const { separable } = this.penalty;
    const { lambda1 } = lambdas;
    let [low, high, last, lastExcess] = [-Infinity, Infinity, 0, 0];
    this.along = 0;
    this.blockSpikes?.begin();
    for (let tries = 1; ; tries++) {
      const { along } = this;
      const value = separable
        ? lambda1 * columns.shrink(length, lambda1, along)
        : this.takeProx(length, lambdas);
      if (!columns.spike) return value;
      if (this.blockSpikes) {
        const better = tries < MOST_TRIES ? this.blockSpikes.improve(ACCURACY) : undefined;
        if (better === undefined) return value;
        this.along = better;
        continue;
      }
      const { product, slope: ownSlope, distance } = columns.alongSpike();
      const excess = along - product;
      if (!(excess ** 2 > ACCURACY ** 2 * distance) || tries === MOST_TRIES) return value;
      // Ties reduce the slope by an amount that only a secant can measure.
      const slope =
        !separable && tries > 1
          ? Math.max((excess - lastExcess) / (along - last), 1)
          : 1 + ownSlope;
      [last, lastExcess] = [along, excess];
      if (excess > 0) high = along;
      else low = along;
      const newton = along - excess / slope;
      this.along = newton > low && newton < high ? newton : (low + high) / 2;
    }
  }

  /** The prox of a penalty that links columns, all of which must then share one step length. */
  private takeProx(length: number, lambdas: Lambdas): number {
    const { penalty, along, scaled } = this;
    const { coefficients, descent, metric, spike, move: target, next } = this.columns;
    if (scaled) {
      addMultiple(target.fill(0), length, descent);
      if (spike) addMultiple(target, -along, spike);
      multiplyColumns(target, metric, target);
      addMultiple(target, 1, coefficients);
      scaled.prox(target, scaleLambdas(lambdas, length), next);
      if (penalty.bounded)
        return penalty.value(next, {
          ...lambdas,
          lambda2: penalty.quadratic ? 0 : lambdas.lambda2,
        });
      let sum = 0;
      for (let at = 0; at < next.length; at++)
        if (next[at] !== 0) sum += (next[at] * (target[at] - next[at])) / metric[at];
      return sum / length;
    }
    const step = length * metric[0];
    target.set(coefficients);
    addMultiple(target, step, descent);
    if (spike) addMultiple(target, -metric[0] * along, spike);
    penalty.prox(target, scaleLambdas(lambdas, step), next);
    if (penalty.bounded ?? penalty.curved) return penalty.value(next, lambdas);
    // A positively homogeneous penalty equals β's product with its subgradient.
    addMultiple(target, -1, next);
    return dot(target, next) / step;
  }
}
