// When to measure the gap next, and how many of the sweeps until then need full precision.
import { int16Unit } from '../../../kernels/tensor/image/sweeps/index.js';
import type { PlanePenalty } from '../../../kernels/tensor/image/common/model.js';

export interface Check {
  iterations: number;
  gap: number;
  objectivePerPixel: number;
  /** Whether the gap is that of region means. */
  hasMeans?: boolean;
}

export interface Stage {
  /** The sweep count at which it ends. */
  end: number;
  /** The gap that it should reach. */
  expectedGap: number;
  /** Whether it counts on region means for that. */
  endsInMeans?: boolean;
}

// These were chosen by timing solves of scikit-image's photographs at several lambdas.

/** The gap usually falls as this power of the sweep count. */
export const USUAL_POWER = 2.5;
/** Two checks can show a power outside this range only by chance. */
const CREDIBLE_POWERS = { least: 1.7, greatest: 4 };
/** The first stage has `factor` · tolerance^`power` sweeps, 16 by default: about what the mildest λ needs. */
const FIRST_STAGE = { factor: 1.6, power: -0.25, tightestTolerance: 1e-6 };
/** Falling just short of the tolerance costs another check, so a stage is this much longer than predicted. */
const OVERSHOOT = 1.05;
/** The most that a stage multiplies the sweep count by. It matters less while the count is `few`. */
const GREATEST_GROWTH = { few: 50, early: 5, late: 2.5 };
/** The least that it does, so that checks stay a small part of the work. */
const LEAST_GROWTH = { factor: 1.08, sweeps: 2 };
/** With λ under this many int16 units, rounding would swamp the dual. */
const FEWEST_UNITS = 50;
/** n sweeps in full precision leave about this share of the ripple, over n. */
const RIPPLE_LEFT = 0.7;
/**
 * Region means remove the ripple at the price of about `sweeps`. On high-ISO photographs they beat
 * the dual's own primal below a gap of `greatestGap`, and leave under `rippleLeft` of the ripple.
 */
const MEANS = { sweeps: 40, greatestGap: 1e-3, rippleLeft: 3e-3 };
/**
 * A plane that needs over `from` sweeps ends in region means, which divide its gap by at least `gain`. The `precise`
 * sweeps before them let them tell faint edges from ripple. Chosen on three of scikit-image's photographs.
 */
const LONG_SOLVE = { from: 90, gain: 1.6, precise: 8 };
/**
 * In a volume the gap falls as a lower `power` at first, so region means pay from a larger gap, and
 * the second stage may grow more. A check with means costs about `sweeps` int16 sweeps, which leave
 * `ripple` times as much error as in a plane. From bench/images/phantom.js, at λ from 0.4 to 1
 * times its noise.
 */
const VOLUME = { power: 1.5, growth: 8, greatestGap: 3e-3, sweeps: 32, ripple: 2 };

/** Aims just past the tolerance, or as far towards it as the checks so far can be trusted. */
export function nextStage(checks: Check[], tolerance: number, isVolume = false): Stage {
  const [last, before] = [checks.at(-1), checks.at(-2)];
  if (!last) {
    const { factor, power, tightestTolerance } = FIRST_STAGE;
    return {
      end: Math.ceil(factor * Math.max(tolerance, tightestTolerance) ** power),
      expectedGap: 1,
    };
  }

  const { iterations } = last;
  const isComparable = before && (isVolume || before.hasMeans === last.hasMeans);
  const seen = isComparable
    ? Math.log(before.gap / last.gap) / Math.log(iterations / before.iterations)
    : USUAL_POWER;
  const credible = Math.min(Math.max(seen, CREDIBLE_POWERS.least), CREDIBLE_POWERS.greatest);
  const { few, early, late } = GREATEST_GROWTH;
  const stageFrom = (gap: number, power: number, greatest: number): Stage => {
    const growth = Math.min(OVERSHOOT * (gap / tolerance) ** (1 / power), greatest);
    const fewest = isVolume && before ? VOLUME.sweeps : LEAST_GROWTH.sweeps;
    const end = Math.ceil(Math.max(iterations * growth, iterations * LEAST_GROWTH.factor + fewest));
    return { end, expectedGap: Math.max(gap * (iterations / end) ** power, tolerance) };
  };
  if (isVolume && !before) return stageFrom(last.gap, VOLUME.power, VOLUME.growth);
  const usual = stageFrom(last.gap, credible, iterations < few ? early : late);
  if (isVolume || iterations < few) return usual;
  const long = last.hasMeans ? usual : stageFrom(last.gap / LONG_SOLVE.gain, USUAL_POWER, early);
  return long.end > LONG_SOLVE.from ? { ...long, endsInMeans: true } : usual;
}

export function allowsInt16Sweeps({ isotropic, volume, lambda, sparsity }: PlanePenalty): boolean {
  return !isotropic && sparsity === 0 && lambda > FEWEST_UNITS * int16Unit(lambda, volume);
}

/**
 * Int16 sweeps leave a ripple of about one unit in x, and each unit adds λ for each pixel to the
 * gap. Returns how many final float32 sweeps bring that below the expected gap, or that region
 * means should.
 */
export function planFinish(
  penalty: PlanePenalty,
  last: Check | undefined,
  { expectedGap, endsInMeans }: Stage,
): { preciseSweeps: number; needsMeans?: boolean } {
  // In an isotropic volume, region means are worse than the dual's own primal at such gaps.
  const needsMeans = penalty.volume
    ? !penalty.isotropic && expectedGap <= VOLUME.greatestGap
    : endsInMeans;
  if (!allowsInt16Sweeps(penalty)) return { preciseSweeps: Infinity, needsMeans };
  if (!last) return { preciseSweeps: 0 };
  const ripple =
    (penalty.lambda * int16Unit(penalty.lambda, penalty.volume)) / last.objectivePerPixel;
  if (penalty.volume) {
    const left = VOLUME.ripple * ripple * (needsMeans ? MEANS.rippleLeft : 1);
    return { preciseSweeps: Math.round(left / expectedGap), needsMeans };
  }
  const preciseSweeps = Math.floor((RIPPLE_LEFT * ripple) / expectedGap);
  const meansPay = expectedGap <= MEANS.greatestGap && preciseSweeps > MEANS.sweeps;
  return (needsMeans || meansPay) && expectedGap > MEANS.rippleLeft * ripple
    ? { preciseSweeps: LONG_SOLVE.precise, needsMeans: true }
    : { preciseSweeps, needsMeans };
}
