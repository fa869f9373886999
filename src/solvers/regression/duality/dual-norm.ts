// The dual norm of a seminorm P, from its prox: the most that gᵀd / P(d) can be, or the least t at which prox_tP(g) = 0.
//
// The ratio at d = prox_tP(g) is t + ‖d‖²/P(d). Dinkelbach's iteration takes that for the next t, and so rises to the norm.
import { withWorkspace } from '../../../../kernels/runtime/wasm/workspace.js';
import { sumOfProducts, tabulate } from '../../../core/vector.js';
import { quadraticBounds } from '../../../linear-algebra/quadratic.js';
import type { Lambdas, ProximalPenalty } from '../../../penalties/types.js';
import { scaleLambdas } from '../scale.js';

/**
 * The factor by which a strength is raised until P's terms vanish, and the most times that is done.
 */
export const [LEAP, LEAPS] = [100, 10];
/** A limit on the iteration, which rounding could otherwise keep going. */
export const MAXIMUM_RAISES = 100;

/** An iterative prox may leave this share of P where it should leave 0. */
const ROUNDING = 1e-14;

/** A convex penalty's absolute terms and group norms, at one pair of lambdas. */
export interface Seminorm {
  value(coefficients: Float64Array): number;
  /** argmin ½‖x − point‖² + strength · P(x) */
  prox(point: Float64Array, strength: number): Float64Array | Promise<Float64Array>;
}

/** The positive factors, column by column, of the squared terms that a lambda multiplies. */
export function squareFactors(
  { quadratic }: Pick<ProximalPenalty, 'quadratic'>,
  name: keyof Lambdas,
): Float64Array {
  if (!quadratic) return new Float64Array(0);
  return quadraticBounds(quadratic({ lambda1: 0, lambda2: 0, [name]: 1 })).filter(
    (bound) => bound > 0,
  );
}

/** Its prox keeps any bounds that the penalty has. */
export function seminormOf(penalty: ProximalPenalty, given: Lambdas): Seminorm {
  const absolute = (name: keyof Lambdas): number =>
    squareFactors(penalty, name).length > 0 ? 0 : given[name];
  const lambdas = { lambda1: absolute('lambda1'), lambda2: absolute('lambda2') };
  return {
    value: (coefficients) => penalty.value(coefficients, lambdas),
    prox: (point, strength) =>
      withWorkspace((workspace) => {
        const result = workspace.float64(point.length);
        penalty.prox(workspace.float64(point), scaleLambdas(lambdas, strength), result);
        return result.slice();
      }),
  };
}

/**
 * `free` is the part of the slopes in the directions that P does not penalise, which no strength
 * can shrink. `norm` is the dual norm of the rest: never less, and more by the share `accuracy` at
 * most.
 */
export async function dualNorm(
  { value, prox }: Seminorm,
  slopes: Float64Array,
  accuracy: number,
): Promise<{ norm: number; free: Float64Array }> {
  const ratio = (direction: Float64Array): number =>
    sumOfProducts(direction, direction) / value(direction);
  const negligible = ROUNDING * value(slopes);
  let [free, ample] = [slopes, 0];
  for (let leap = 0; value(free) > negligible; leap++) {
    if (leap === LEAPS) return { norm: Infinity, free };
    ample = LEAP * (ample || ratio(slopes));
    free = await prox(slopes, ample);
  }
  const held = tabulate(slopes.length, (at) => slopes[at] - free[at]);
  let [left, norm]: [Float64Array, number] = [held, 0];
  for (let raises = 0; value(left) > negligible; raises++) {
    norm = (norm + ratio(left)) * (1 + accuracy);
    if (raises === MAXIMUM_RAISES || !(norm < ample)) return { norm: ample, free };
    left = await prox(held, norm);
  }
  return { norm, free };
}
