// Detects data that the squared loss suits badly, being mostly zero or skewed, and suggests another
// loss.
import { formatNumber } from '../../core/display.js';
import type { Run } from '../../core/run.js';
import { quantile, select } from '../../core/statistics.js';
import type { CountLoss, SignalProblem } from './problem.js';
import type { Settings } from './settings.js';

/**
 * Data count as mostly zero from this `share` of zeros on, provided that `alone` points differ from
 * both neighbours in being zero or not.
 */
const ZEROS = { share: 0.1, alone: 3 };
/** Fewer points than this do not show their distribution. */
const FEWEST = { events: 20, skew: 100 };
/** Skew is measured about the medians of at most `count` blocks of `size` points. */
const BLOCKS = { count: 300, size: 15 };
/** Data are skewed if their top tenth lies this many times as far from the median as the bottom one. */
const SKEW = 2;
/**
 * Skewed data are treated as amounts (positive, Poisson-like) if the bottom tenth lies at least
 * this share of the way from the median to 0.
 */
const NEAR_ZERO = 0.3;
/**
 * If this share of the top tenth follow another high point, they are short events and not a heavy
 * tail.
 */
const IN_RUNS = 0.5;

/** How far the bottom tenth lies below the median, if the data are skewed to the right. Else 0. */
function shortTail(
  values: Float64Array,
  distance: (value: number, median: number) => number,
): number {
  if (values.length < FEWEST.skew) return 0;
  const { size } = BLOCKS;
  const stride = Math.max(size, Math.floor(values.length / BLOCKS.count));
  const distances: number[] = [];
  for (let first = 0; first + size <= values.length; first += stride) {
    const block = values.subarray(first, first + size);
    const median = select(block.slice(), size >> 1);
    for (const value of block) distances.push(distance(value, median));
  }
  const [below, above] = [-quantile(distances, 0.1), quantile(distances, 0.9)];
  const top = distances.filter((one) => one >= above).length;
  const inRuns = distances.filter(
    (one, at) => one >= above && distances[at - 1] > above / 2,
  ).length;
  return above > SKEW * below && inRuns < IN_RUNS * top ? below : 0;
}

const areAmounts = (values: Float64Array): boolean =>
  shortTail(values, (value, median) => median && value / median - 1) > NEAR_ZERO;

const isSkewed = (values: Float64Array): boolean =>
  [1, -1].some((sign) => shortTail(values, (value, median) => sign * (value - median)) > 0);

interface Lopsided {
  /** The loss to use. Undefined if no loss accepts the values as they are. */
  loss?: CountLoss;
  /** What was detected, as a clause for the warning. */
  finding: string;
  /** If no loss fits, the transformation of the values that the Poisson loss would accept. */
  instead?: 'their sizes' | 'their distances from their bound';
}

/**
 * Undefined if the squared loss seems fine. A run of zeros beside a run of other values is only a
 * step.
 */
function findLopsided({ y, weights }: SignalProblem): Lopsided | undefined {
  const values = weights?.includes(0) ? y.filter((_, at) => weights[at] > 0) : y;
  let [zeros, ones, negatives, alone] = [0, 0, 0, 0];
  for (let at = 0; at < values.length; at++) {
    const isZero = values[at] === 0;
    if (isZero) zeros++;
    else if (values[at] === 1) ones++;
    else if (values[at] < 0) negatives++;
    const isInner = at > 0 && at + 1 < values.length;
    if (isInner && (values[at - 1] === 0) !== isZero && (values[at + 1] === 0) !== isZero) alone++;
  }
  if (values.length < FEWEST.events) return undefined;
  if (zeros + ones === values.length && alone > 0) {
    return { loss: 'logistic', finding: 'Every value is 0 or 1' };
  }
  const share = zeros / values.length;
  if (alone >= ZEROS.alone && share >= (negatives > 0 ? 0.5 : ZEROS.share)) {
    const finding = `${formatNumber(100 * share, 2)}% of the values are 0`;
    return negatives > 0 ? { finding, instead: 'their sizes' } : { loss: 'poisson', finding };
  }
  const finding = 'The values are skewed';
  if (negatives === 0 && areAmounts(values)) return { loss: 'poisson', finding };
  return isSkewed(values) ? { finding, instead: 'their distances from their bound' } : undefined;
}

/**
 * If no loss was named and all samples call for a count loss, switches to it. Only warns if that
 * would change the meaning of a given lambda, or if the method has no such loss.
 */
export function switchLossIfLopsided(
  problems: SignalProblem[],
  settings: Settings,
  run: Run,
  isShared = false,
): void {
  const { method, lambda, order, sparsity, loss: named } = settings;
  const isSteps = method === 'steps';
  if (problems[0].loss || (!isSteps && (named || lambda !== undefined))) return;
  const found = problems.map(findLopsided);
  problems.forEach((problem, at) => {
    problem.isLopsided = found[at]?.loss !== undefined || found[at]?.instead === 'their sizes';
  });
  const first = found.find((one) => one !== undefined);
  if (!first || named) return;

  const losses = problems.map(
    ({ y }, at) => found[at]?.loss ?? (y.every((value) => value === 0) ? first.loss : undefined),
  );
  const loss = losses.includes('poisson') ? 'poisson' : first.loss;
  const takesLoss = isSteps
    ? lambda === undefined
    : method === 'tv' && order === 1 && sparsity === 0 && !isShared;
  const finding =
    problems.length > 1
      ? `In some samples ${first.finding.replace(/^./, (letter) => letter.toLowerCase())}`
      : first.finding;
  if (takesLoss && losses.every(Boolean)) {
    for (const problem of problems) problem.loss = loss;
    run.warn(
      `${finding}, so the loss "${loss}" was used. Give the loss as "${loss}" to silence this warning, or as "squared" to override it.`,
    );
  } else {
    const remedy = loss ? `"${loss}"` : `"poisson" on ${first.instead}`;
    run.warn(
      `${finding}, which the squared loss does not suit. Consider the loss ${remedy}, under the method "steps".`,
    );
  }
}
