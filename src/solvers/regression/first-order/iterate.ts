// The stopping rules of first-order iterations on tensors.
import type { Estimate, SolverContext } from '../types.js';
import type { Descent } from './descent.js';
import { type BatchedFit, type FirstOrderFit, SCORING_GAP } from './types.js';

/** The most steps towards a warm start, which only has to come near the minimum. */
const WARM_START_ITERATIONS = 300;
/** A warm start also ends once β moves by less than this share between two readbacks. */
const STEADY_CHANGE = 1e-4;
/** Iterations between two readbacks. Each readback stalls the device, but rare ones overshoot. */
const ITERATIONS_PER_READBACK = 25;

/** The most steps towards a duality gap. The host finishes a fit that needs more. */
const CERTIFYING_ITERATIONS = 3000;
/**
 * Later checks of the gaps are spaced by this share of the iterations so far, which bounds the
 * share of steps wasted.
 */
const LATER_SPACING = 0.2;
/** No fit is given up before this many steps, so that the host gets a useful warm start. */
const FEWEST_ITERATIONS = 100;
/**
 * No fit is given up for converging slowly before this many steps, since a gap stays flat while the
 * zeros are being found.
 */
const FEWEST_FOR_A_RATE = 200;
/**
 * Rounding has stalled a gap if it is within `floors` times its float32 floor, and is still above
 * `fall` times its value at the previous check. Fused fits at 1,000 × 2,000 stall at two to seven
 * times the floor.
 */
const STALLED = { floors: 8, fall: 0.7 };
/**
 * A fit that takes more steps than this to meet its gap has flat directions, in which a small gap
 * can hide a large error in β. It must then meet a gap that is smaller in proportion. Chosen on
 * 4,304 simulated scores, and checked on 2,152 others, of which the worst was 0.07% off.
 */
const QUICK_ITERATIONS = 25;
/** The gap is never tightened below this share of itself, as on the host. */
const LEAST_SHARE = 0.1;
/**
 * A batch runs up to this many steps for its speculative fits alone, since opening another batch
 * costs the host about as much.
 */
const SPARE_ITERATIONS = 75;
/**
 * Finished fits leave a batch only once they are this share of it, since each new size needs new
 * buffers and shaders.
 */
const LEAVING_SHARE = 1 / 3;

function hasConverged({ coefficients }: Estimate, earlier: Estimate): boolean {
  let [change, size] = [0, 0];
  coefficients.forEach((value, at) => {
    change += (value - earlier.coefficients[at]) ** 2;
    size += value ** 2;
  });
  return change <= STEADY_CHANGE ** 2 * size;
}

export async function iterateUntilSteady(
  descent: Descent,
  { maxIterations = Infinity }: SolverContext,
): Promise<FirstOrderFit[]> {
  const limit = Math.min(maxIterations, WARM_START_ITERATIONS);
  let earlier: Estimate[] | undefined;
  for (let iterations = 0; ;) {
    const count = Math.min(ITERATIONS_PER_READBACK, limit - iterations);
    await descent.step(count);
    iterations += count;
    const estimates = await descent.read();
    if (
      iterations === limit ||
      earlier?.every((estimate, fit) => hasConverged(estimates[fit], estimate))
    ) {
      return estimates.map((estimate) => ({ ...estimate, iterations, converged: false }));
    }
    earlier = estimates;
  }
}

/** The least gap that a fit had shown by some iteration. */
interface Best {
  iterations: number;
  gap: number;
}

/**
 * Whether rounding keeps the gap from `target`, or it would miss `target` at the rate of the later
 * half of its steps.
 */
function isHopeless(history: Best[], floor: number, target: number, limit: number): boolean {
  const { iterations, gap } = history[history.length - 1];
  if (iterations >= limit) return true;
  const isLevel = gap > STALLED.fall * (history.at(-2)?.gap ?? Infinity);
  if (isLevel && gap < STALLED.floors * floor) return true;
  if (floor > target || gap === Infinity) return iterations >= FEWEST_ITERATIONS;
  const halfway = history.findLast((best) => best.iterations <= iterations / 2);
  if (!halfway || iterations < FEWEST_FOR_A_RATE) return false;
  const rate = Math.log(halfway.gap / gap) / (iterations - halfway.iterations);
  return Math.log(gap / target) >= rate * (limit - iterations);
}

/**
 * The gap that a fit must go on to, having met `gap`. A gap looser than `SCORING_GAP` promises no
 * accuracy, and is left as it is.
 */
function tightened(gap: number, iterations: number): number {
  if (gap > SCORING_GAP) return gap;
  return gap * Math.max(Math.min(QUICK_ITERATIONS / iterations, 1), LEAST_SHARE);
}

/** A row of the batch. */
interface Running {
  index: number;
  history: Best[];
  /** The tightened gap, set once the fit has met the gap that was asked for. */
  target?: number;
}

/**
 * Takes each fit to a relative duality `gap`, or until that is seen to be out of reach. Finished
 * fits stay in a batch of at most `idle` rows, where they cost nothing.
 */
export async function iterateUntilCertified(
  descent: Descent,
  fits: BatchedFit[],
  { gap, idle }: { gap: number; idle: number },
  { maxIterations = Infinity }: SolverContext,
): Promise<FirstOrderFit[]> {
  const limit = Math.min(maxIterations, CERTIFYING_ITERATIONS);
  const results = new Array<FirstOrderFit>(fits.length);
  let rows = fits.map((_, index): Running => ({ index, history: [] }));
  for (let iterations = 0; ;) {
    const spacing = Math.max(ITERATIONS_PER_READBACK, Math.round(LATER_SPACING * iterations));
    const count = Math.min(spacing, limit - iterations);
    await descent.step(count - 1);
    const gaps = await descent.stepAndMeasure();
    iterations += count;
    const open = [...rows.keys()].filter((row) => !results[rows[row].index]);
    const isMet = (row: number): boolean => gaps[row].bound <= (rows[row].target ?? gap);
    const kept = open.filter((row) => {
      const [running, { bound, floor }] = [rows[row], gaps[row]];
      const { history } = running;
      history.push({ iterations, gap: Math.min(bound, history.at(-1)?.gap ?? Infinity) });
      if (bound <= gap) running.target ??= tightened(gap, iterations);
      return !(isMet(row) || isHopeless(history, floor, running.target ?? gap, limit));
    });
    const areSpare = kept.every((row) => fits[rows[row].index].isSpare);
    const isLast = areSpare && (kept.length === 0 || iterations >= SPARE_ITERATIONS);
    if (!isLast && (areSpare || open.length - kept.length < LEAVING_SHARE * open.length)) continue;

    const staying = new Set(isLast ? [] : kept);
    const leaving = open.filter((row) => !staying.has(row));
    (await descent.read(leaving)).forEach((reading, at) => {
      const row = leaving[at];
      results[rows[row].index] = { ...reading, iterations, converged: isMet(row) };
    });
    if (isLast) return results;
    if (rows.length <= idle) continue;
    descent.keep(kept);
    rows = kept.map((row) => rows[row]);
  }
}
