// Grids of penalty strengths. A default grid falls geometrically from the smallest lambda that
// empties the model.
import { formatNumber } from '../../core/display.js';
import type { PathGrid } from './solve-path.js';
import type { Job } from '../input/job.js';
import type { TermKind } from '../input/penalty-definition.js';
import { PENALTIES, type StrengthName } from '../input/penalty-table.js';
import type { Regression } from '../regression.js';
import { type AxisPlan, smallestAlpha, toGridPoint } from '../input/strengths.js';
import type { GridPoint } from '../types.js';

export interface Axis {
  name: StrengthName;
  values: number[];
  kind?: TermKind;
  /**
   * Set if the user gave no values or size for the axis, so that a search may choose its values.
   */
  isFree?: boolean;
}

export interface Grid extends PathGrid {
  /** The first varies fastest among the points. */
  axes: Axis[];
  points: GridPoint[];
}

/**
 * The smallest lambda of a grid over its largest. `tall` is glmnet's, and the rest are set by
 * reasoning: a wide problem saturates sooner; fusing all coefficients takes a far larger lambda
 * than fusing the first two; a squared penalty acts more slowly; and a penalty on a count is in
 * units of y².
 */
const RATIOS = { tall: 1e-4, wide: 1e-3, fusion: 1e-5, squared: 1e-8, counted: 1e-6 };
/** The halvings that find the largest HORSES lambda: about the bits of a float64. */
const BISECTIONS = 50;
/**
 * Lambdas within this relative distance count as equal. It is some thousands of rounding errors.
 */
const SAME_LAMBDA = 1e-12;

const smallestOf = (values: number[]): number => values.reduce((a, b) => Math.min(a, b));

function geometricSequence(lambdaMax: number, ratio: number, size: number): number[] {
  return Array.from(
    { length: size },
    (_, step) => lambdaMax * ratio ** (step / Math.max(size - 1, 1)),
  );
}

/** The smallest lambda that empties the model at one alpha, but no less than `least`. */
async function mixedLambdaMax(
  lambda1Max: (lambda2: number) => Promise<number>,
  alpha: number,
  least: number,
): Promise<number> {
  const isEmpty = async (lambda: number): Promise<boolean> =>
    (await lambda1Max(lambda * (1 - alpha))) <= lambda * alpha;
  if (least > 0 && (await isEmpty(least))) return least;
  let [low, high] = [0, (await lambda1Max(0)) / alpha];
  // Bisect only if the second penalty helps to empty the model, which a squared one never does.
  if (alpha === 1 || !(await isEmpty(high * (1 - SAME_LAMBDA)))) return high;
  for (let step = 0; step < BISECTIONS; step++) {
    const middle = (low + high) / 2;
    if (await isEmpty(middle)) high = middle;
    else low = middle;
  }
  return high;
}

function alphas(job: Job, size: number): number[] {
  const smallest = smallestAlpha(job);
  if (smallest > 0) return geometricSequence(1, smallest, job.settings.size > 1 ? size : 1);
  return Array.from({ length: size }, (_, step) => 1 - step / Math.max(size - 1, 1));
}

/** `other` holds the values of the slower axis, if there is one. */
async function axisFromData(
  { job, estimator, problem, context }: Regression,
  { name, size, ratio }: AxisPlan,
  other: number[] = [0],
): Promise<Pick<Axis, 'values' | 'kind'>> {
  if (name === 'alpha') return { values: alphas(job, size) };
  const definition = PENALTIES[job.options.penalty];
  const isTall = job.weights.filter((weight) => weight > 0).length > job.X.columns;
  const sparseRatio = RATIOS[isTall ? 'tall' : 'wide'];
  const lambda1Max = (lambda2: number): Promise<number> =>
    estimator.lambda1Max(problem, lambda2, context);
  const [smallest, largest] = [smallestOf(other), other.reduce((a, b) => Math.max(a, b))];

  let kind = definition[name === 'lambda2' ? name : 'lambda1'];
  let usualRatio = name === 'lambda1' || definition.takesGroups ? sparseRatio : RATIOS.fusion;
  let lambdaMax: number;
  if (name === 'lambda2') lambdaMax = await estimator.lambda2Max(problem, context);
  // If λ₂ alone empties the model, take the grid's scale from the plain lasso.
  else if (name === 'lambda1') lambdaMax = (await lambda1Max(smallest)) || (await lambda1Max(0));
  else if (definition.lambda2 !== 'squared') {
    // 1 / lambdaMax is concave in alpha, so lambdaMax is largest at the smallest or the largest
    // alpha.
    lambdaMax = smallest === 0 ? await estimator.lambda2Max(problem, context) : 0;
    for (const alpha of new Set([largest, smallest]))
      if (alpha > 0) lambdaMax = await mixedLambdaMax(lambda1Max, alpha, lambdaMax);
  } else {
    // Span the ranges of the smallest and the largest alpha. An alpha of 0 has ridge regression's
    // range.
    const rangeAt = async (alpha: number): Promise<number[]> => {
      const lambdaMax = await (alpha > 0
        ? mixedLambdaMax(lambda1Max, alpha, 0)
        : estimator.lambda2Max(problem, context));
      return [lambdaMax, lambdaMax * (alpha > 0 ? sparseRatio : RATIOS.squared)];
    };
    const ends = [];
    for (const alpha of new Set([smallest, largest])) ends.push(...(await rangeAt(alpha)));
    lambdaMax = Math.max(...ends);
    usualRatio = Math.min(...ends.filter((end) => end > 0)) / lambdaMax;
    if (largest === 0) kind = 'squared';
  }
  // No lambda changes this model, so one point is enough.
  if (!(lambdaMax > 0)) return { values: [name === 'lambda2' ? 0 : 1] };
  if (kind && kind !== 'absolute') usualRatio = RATIOS[kind];
  return { values: geometricSequence(lambdaMax, ratio ?? usualRatio, size), kind };
}

export async function makeGrid(regression: Regression, plans: AxisPlan[]): Promise<Grid> {
  const axes: Axis[] = [];
  for (const plan of plans.toReversed()) {
    const { name, values, isFree } = plan;
    const axis = values ? { values } : await axisFromData(regression, plan, axes[0]?.values);
    axes.unshift({ ...axis, name, isFree: isFree && axis.values.length > 1 });
  }
  const [fast, slow = { name: fast.name, values: [NaN] }] = axes;
  const points = slow.values.flatMap((outer) =>
    fast.values.map((inner) => toGridPoint({ [slow.name]: outer, [fast.name]: inner })),
  );
  const falling = ({ values }: Axis): number[] =>
    [...values.keys()].sort((a, b) => values[b] - values[a]);
  const tracks = falling(slow).map((outer) =>
    falling(fast).map((inner) => outer * fast.values.length + inner),
  );
  // Tracks follow the longer axis, whose steps are smaller and give better warm starts. With a
  // squared penalty they hold λ₂ fixed instead, since each new λ₂ costs a factorisation.
  const isSquared = PENALTIES[regression.job.options.penalty].lambda2 === 'squared';
  const followsSlow = isSquared
    ? fast.values.length === 1
    : slow.values.length > fast.values.length;
  const across = (): number[][] => tracks[0].map((_, step) => tracks.map((track) => track[step]));
  return { axes, points, tracks: followsSlow ? across() : tracks };
}

/** Says which lambdas of a chosen point lie on the grid's edge, where a better one may lie beyond. */
export function edgeWarnings({ axes }: Pick<Grid, 'axes'>, point: GridPoint): string[] {
  return axes.flatMap(({ name, values }) => {
    const value = point[name] as number;
    const isSmallest = values.every((other) => other >= value);
    const isLargest = values.every((other) => other <= value);
    if (name === 'alpha' || value === 0 || isSmallest === isLargest) return [];
    const advice = isSmallest
      ? 'the smallest tried. List smaller values, or lower gridRatio.'
      : 'the largest tried. A larger one may do better, unless the model is already as simple as it gets.';
    return [
      `The chosen ${name}, ${formatNumber(value)}, lies on the edge of the grid: it is ${advice}`,
    ];
  });
}
