// When a descent stops.
import type { Estimate, SolverContext } from '../types.js';
import type { Descent } from './descent.js';
import { type BatchedFit, type FirstOrderFit, SCORING_GAP } from './types.js';

/** The most steps towards a warm start. A judgement: they only have to come near. */
const WARM_START_ITERATIONS = 300;
/** They also end once β moves by less than this share between two readbacks. A judgement. */
const SETTLED_CHANGE = 1e-4;
/** Iterations between two looks at the device, each of which stalls it. A judgement. */
const ITERATIONS_PER_READBACK = 25;

/** The most steps towards a gap. A judgement. */
const CERTIFYING_ITERATIONS = 3000;
/** Later looks at the gaps are this share of the iterations so far apart. A judgement. */
const LATER_SPACING = 0.2;
/** No fit is given up before this many steps, so that the host has a start. A judgement. */
const FEWEST_ITERATIONS = 100;
/** Nor for its rate before this many, as a gap is flat while zeros are being found. A judgement. */
const FEWEST_FOR_A_RATE = 200;
/**
 * Rounding has stalled a gap that is within so many times its floor, if one look leaves more than this share
 * of it. Fused fits at 1,000 × 2,000 stalled at two to seven times.
 */
const STALLED = { floors: 8, fall: 0.7 };
/**
 * A fit that takes more steps than this to meet its gap has flat directions, in which a gap hides a long way.
 * It must then meet a gap that is smaller in proportion. On 4,304 simulated scores, many of fits that nearly
 * interpolate, the worst was 0.14% off with 100 here, and 0.06% with 25. On 2,152 others it was then 0.07%.
 */
const QUICK_ITERATIONS = 25;
/** But no gap is cut below this share, as on the host. */
const LEAST_SHARE = 0.1;
/** A batch goes on this long for its spare fits alone, since opening another costs the host about as much. */
const SPARE_ITERATIONS = 75;
/** Fits leave once this share of a batch is done, since each new size costs buffers and shaders. A judgement. */
const LEAVING_SHARE = 1 / 3;

function hasSettled({ coefficients }: Estimate, earlier: Estimate): boolean {
  let [change, size] = [0, 0];
  coefficients.forEach((value, at) => {
    change += (value - earlier.coefficients[at]) ** 2;
    size += value ** 2;
  });
  return change <= SETTLED_CHANGE ** 2 * size;
}

export async function iterateUntilSettled(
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
      earlier?.every((estimate, fit) => hasSettled(estimates[fit], estimate))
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

/** Whether rounding bars the gap from `target`, or its rate over the later half of the steps would miss it. */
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

/** The gap that a fit must go on to, having met `gap`. One that is looser than a score's promises no accuracy. */
function tightened(gap: number, iterations: number): number {
  if (gap > SCORING_GAP) return gap;
  return gap * Math.max(Math.min(QUICK_ITERATIONS / iterations, 1), LEAST_SHARE);
}

/** A row of the batch. */
interface Running {
  index: number;
  history: Best[];
  /** Set once it has met the gap that was asked for. */
  target?: number;
}

/**
 * Takes each fit to a relative duality `gap`, or as far as is worth while. Fits that are done stay in a
 * batch of no more than `idle`, where they cost nothing.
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
