// Grids of strengths. Those made from the data fall geometrically from where the model is just empty.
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
  /** Set if the user has said nothing of its values, so that a search may choose them. */
  isFree?: boolean;
}

export interface Grid extends PathGrid {
  /** The first varies fastest among the points. */
  axes: Axis[];
  points: GridPoint[];
}

/**
 * The smallest lambda of a grid over its largest. `tall` is glmnet's, and the rest are judgements:
 * a wide problem saturates sooner; fusing everything takes far more than fusing neighbours; a
 * square acts more slowly; a count is priced in y².
 */
const RATIOS = { tall: 1e-4, wide: 1e-3, fusion: 1e-5, squared: 1e-8, counted: 1e-6 };
/** The halvings that find the largest HORSES lambda: about the bits of a float64. */
const BISECTIONS = 50;
/** A lambda this share below another is as good as the same. A judgement: some thousands of roundings. */
const NEARLY = 1e-12;

const smallestOf = (values: number[]): number => values.reduce((a, b) => Math.min(a, b));

function fall(lambdaMax: number, ratio: number, size: number): number[] {
  return Array.from(
    { length: size },
    (_, step) => lambdaMax * ratio ** (step / Math.max(size - 1, 1)),
  );
}

/** The lambda that just empties the model at one alpha, or `least` if that does so already. */
async function mixedLambdaMax(
  lambda1Max: (lambda2: number) => Promise<number>,
  alpha: number,
  least: number,
): Promise<number> {
  const isEmpty = async (lambda: number): Promise<boolean> =>
    (await lambda1Max(lambda * (1 - alpha))) <= lambda * alpha;
  if (least > 0 && (await isEmpty(least))) return least;
  let [low, high] = [0, (await lambda1Max(0)) / alpha];
  // Squares do not help to empty a model.
  if (alpha === 1 || !(await isEmpty(high * (1 - NEARLY)))) return high;
  for (let step = 0; step < BISECTIONS; step++) {
    const middle = (low + high) / 2;
    if (await isEmpty(middle)) high = middle;
    else low = middle;
  }
  return high;
}

function alphas(job: Job, size: number): number[] {
  const smallest = smallestAlpha(job);
  if (smallest > 0) return fall(1, smallest, job.settings.size > 1 ? size : 1);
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
  // Where λ₂ alone empties the model, the lasso's own still gives the scale.
  else if (name === 'lambda1') lambdaMax = (await lambda1Max(smallest)) || (await lambda1Max(0));
  else if (definition.lambda2 !== 'squared') {
    // The reciprocal of that lambda is concave in alpha, so the largest lies at one end.
    lambdaMax = smallest === 0 ? await estimator.lambda2Max(problem, context) : 0;
    for (const alpha of new Set([largest, smallest]))
      if (alpha > 0) lambdaMax = await mixedLambdaMax(lambda1Max, alpha, lambdaMax);
  } else {
    // The grid spans those of the two extreme alphas. An alpha of 0 has ridge's.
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
  // No lambda changes this model, so one point says all.
  if (!(lambdaMax > 0)) return { values: [name === 'lambda2' ? 0 : 1] };
  if (kind && kind !== 'absolute') usualRatio = RATIOS[kind];
  return { values: fall(lambdaMax, ratio ?? usualRatio, size), kind };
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
  // Neighbours are nearer along the longer axis. But a new λ₂ on squares costs a new factorisation.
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
