// The group fused lasso on given knots. Since λ‖d‖ is the least of ‖d‖²/2η + λ²η/2 over η ≥ 0, it is a
// smooth convex problem in one η for each knot. Given those, each sample is a random walk whose steps
// have the variances η, which one pass each way solves. A knot with η = 0 is fused.
import { sumOver, tabulate } from '../../../core/vector.js';

/** The samples' weights and means between knots, piece after piece. */
export interface Pieces {
  samples: number;
  weights: Float64Array;
  means: Float64Array;
}

export interface KnotFit {
  variances: Float64Array;
  objective: number;
  /** For each piece and sample. */
  levels: Float64Array;
  /** The first and second derivatives by each η, and the second by it and the next. */
  slopes: Float64Array;
  curvatures: Float64Array;
  couplings: Float64Array;
}

/** Keeps the model's Hessian invertible. */
const LARGEST_CORRELATION = 1 - 1e-9;
const MOST_EXCHANGES = 40;
const MOST_STEPS = 60;
const HALVINGS = 40;
const ROUNDING = 1e-12;

function evaluate(
  { samples, weights, means }: Pieces,
  variances: Float64Array,
  lambda: number,
): KnotFit {
  const count = variances.length;
  // The forward pass: each piece's level given the pieces up to it, as a mean and a precision.
  const [levels, precisions] = [means.slice(), weights.slice()];
  let objective = lambda ** 2 * sumOver(count, (knot) => variances[knot]);
  for (let knot = 0, at = samples; knot < count; knot++) {
    for (let sample = 0; sample < samples; sample++, at++) {
      const carried = precisions[at - samples] / (1 + variances[knot] * precisions[at - samples]);
      if (carried === 0) continue;
      const distance = levels[at - samples] - means[at];
      precisions[at] += carried;
      const share = carried / precisions[at];
      levels[at] += share * distance;
      objective += weights[at] * share * distance * distance;
    }
  }

  const [slopes, curvatures, couplings] = [0, 1, 2].map(() => new Float64Array(count));
  const [laterMeans, laterPrecisions] = [means, weights].map((all) => all.slice(count * samples));
  const laterTerms = new Float64Array(samples);
  for (let knot = count - 1; knot >= 0; knot--) {
    const variance = variances[knot];
    let squares = 0;
    for (let sample = 0, at = knot * samples; sample < samples; sample++, at++) {
      const earlier = precisions[at];
      const carried = laterPrecisions[sample] / (1 + variance * laterPrecisions[sample]);
      const share = carried && carried / (carried + earlier);
      const distance = laterMeans[sample] - levels[at];
      const stiffness = earlier * share;
      const dual = stiffness * distance;
      squares += dual * dual;
      curvatures[knot] += dual * dual * stiffness;
      if (dual !== 0)
        couplings[knot] +=
          dual * laterTerms[sample] * (1 - weights[at + samples] / precisions[at + samples]);
      laterTerms[sample] = dual * stiffness;
      levels[at] += share * distance;
      laterPrecisions[sample] = carried + weights[at];
      if (weights[at] > 0)
        laterMeans[sample] +=
          (weights[at] / laterPrecisions[sample]) * (means[at] - laterMeans[sample]);
    }
    slopes[knot] = (lambda ** 2 - squares) / 2;
  }
  return { variances, objective: objective / 2, levels, slopes, curvatures, couplings };
}

/**
 * The η ≥ 0 that minimise a quadratic model. Its Hessian agrees with the true one on three diagonals, and
 * has a tridiagonal inverse T, as the true one has for one sample. So the multipliers ν of the bounds
 * solve z = η + T(ν − slopes) ≥ 0, ν ≥ 0, νz = 0, by exchanges of the set where z = 0.
 */
function newtonPoint({ variances, slopes, curvatures, couplings }: KnotFit): Float64Array {
  const count = variances.length;
  const scales = tabulate(count, (knot) => Math.sqrt(curvatures[knot]) || Number.EPSILON ** 4);
  const diagonal = new Float64Array(count).fill(1);
  const beside = new Float64Array(count);
  for (let knot = 0; knot + 1 < count; knot++) {
    const raw = couplings[knot] / scales[knot] / scales[knot + 1];
    const correlation = Math.max(-LARGEST_CORRELATION, Math.min(LARGEST_CORRELATION, raw));
    beside[knot] = -correlation / (1 - correlation ** 2);
    diagonal[knot] -= beside[knot] * correlation;
    diagonal[knot + 1] -= beside[knot] * correlation;
  }
  const product = (vector: Float64Array, at: number): number =>
    diagonal[at] * vector[at] +
    (at > 0 ? beside[at - 1] * vector[at - 1] : 0) +
    (at + 1 < count ? beside[at] * vector[at + 1] : 0);
  const pulls = tabulate(count, (knot) => slopes[knot] / scales[knot]);
  const free = tabulate(count, (knot) => scales[knot] * variances[knot] - product(pulls, knot));
  const isBound = Uint8Array.from(variances, (variance, knot) =>
    Number(variance === 0 && slopes[knot] > 0),
  );
  const [multipliers, ratios, point] = [0, 1, 2].map(() => new Float64Array(count));
  for (let exchange = 0, hasChanged = true; hasChanged && exchange < MOST_EXCHANGES; exchange++) {
    for (let knot = 0; knot < count; knot++) {
      const lower = knot > 0 ? beside[knot - 1] : 0;
      const pivot = diagonal[knot] - (lower && lower * ratios[knot - 1]);
      ratios[knot] = isBound[knot] && beside[knot] / pivot;
      multipliers[knot] =
        isBound[knot] && (-free[knot] - (lower && lower * multipliers[knot - 1])) / pivot;
    }
    for (let knot = count - 2; knot >= 0; knot--)
      multipliers[knot] -= ratios[knot] * multipliers[knot + 1];
    hasChanged = false;
    for (let knot = 0; knot < count; knot++) {
      const value = isBound[knot] ? 0 : free[knot] + product(multipliers, knot);
      point[knot] = Math.max(0, value) / scales[knot];
      const next = Number(isBound[knot] ? multipliers[knot] > 0 : value < 0);
      hasChanged ||= next !== isBound[knot];
      isBound[knot] = next;
    }
  }
  return point;
}

/** Improves `start` until each knot's dual has the length λ, or less if it is fused, to within `tolerance`. */
export async function fitKnots(
  pieces: Pieces,
  start: Float64Array,
  lambda: number,
  tolerance: number,
  pause: () => Promise<void>,
): Promise<KnotFit> {
  let fit = evaluate(pieces, start, lambda);
  for (let step = 0; step < MOST_STEPS; step++) {
    const { variances, slopes, curvatures, objective } = fit;
    const limit = tolerance * lambda ** 2;
    if (slopes.every((slope, knot) => slope > -limit && (slope < limit || variances[knot] === 0)))
      break;
    const slopeTo = (point: Float64Array, at = slopes): number =>
      sumOver(point.length, (knot) => at[knot] * (point[knot] - variances[knot]));
    let target = newtonPoint(fit);
    // If the exchanges did not converge, the direction may point uphill.
    if (!(slopeTo(target) < 0)) {
      target = variances.map((variance, knot) =>
        Math.max(0, variance - slopes[knot] / curvatures[knot]),
      );
    }
    const descent = -slopeTo(target);
    const before = fit;
    for (let length = 1, tries = 0; fit === before && tries < HALVINGS; length /= 2, tries++) {
      const point = tabulate(
        target.length,
        (knot) => (1 - length) * variances[knot] + length * target[knot],
      );
      const trial = evaluate(pieces, point, lambda);
      // Near the optimum the objective's change is lost in rounding, and its slope is not.
      const isNoWorse = trial.objective <= objective * (1 + ROUNDING);
      if (isNoWorse && slopeTo(target, trial.slopes) <= descent / 2) fit = trial;
    }
    if (fit === before) break;
    await pause();
  }
  return fit;
}
