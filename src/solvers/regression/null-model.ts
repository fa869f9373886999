// What a loss makes of the rows with no coefficient at all.
import type { Problem } from './types.js';

type Rows = Pick<Problem, 'design' | 'loss' | 'y' | 'offset'>;

/** The most steps towards an intercept: halving alone would by then have used up a float64. */
const MAXIMUM_STEPS = 200;

/** The sums of the rows' residuals and curvatures at an intercept. */
export function nullSums({ design, loss, y, offset }: Rows, intercept: number): number[] {
  let [descent, curvature] = [0, 0];
  design.weights.forEach((weight, row) => {
    if (weight === 0) return;
    const predictor = intercept + (offset?.[row] ?? 0);
    descent += weight * loss.residual(y[row], predictor);
    curvature += weight * loss.curvature(predictor);
  });
  return [descent, curvature];
}

/** The least and the largest of the rows that count. */
export function rangeOf(values: Float64Array, weights: Float64Array): [number, number] {
  let [least, largest] = [Infinity, -Infinity];
  for (let row = 0; row < values.length; row++) {
    if (!(weights[row] > 0)) continue;
    if (values[row] < least) least = values[row];
    if (values[row] > largest) largest = values[row];
  }
  return [least, largest];
}

/** `mean` is that of y. With an offset it takes Newton's steps, or halves their bracket where they are slow. */
export function findNullIntercept(rows: Rows, mean: number): number {
  const plain = rows.loss.link(mean);
  if (!rows.offset || !Number.isFinite(plain)) return plain;
  let [high, low] = rangeOf(rows.offset, rows.design.weights).map((end) => plain - end);
  let [intercept, lastMove] = [(low + high) / 2, high - low];
  for (let step = 0; step < MAXIMUM_STEPS; step++) {
    const [descent, curvature] = nullSums(rows, intercept);
    if (descent > 0) low = intercept;
    else high = intercept;
    const newton = intercept + descent / curvature;
    const isSound = newton >= low && newton <= high && Math.abs(newton - intercept) < lastMove / 2;
    const next = isSound ? newton : (low + high) / 2;
    lastMove = Math.abs(next - intercept);
    intercept = next;
    if (lastMove <= 4 * Number.EPSILON * Math.max(Math.abs(intercept), 1)) break;
  }
  return intercept;
}

/** For a loss with no bound of its own: fits lie between the null model and y, or not far outside. */
export function findCurvatureBound({ design, loss, y, offset }: Rows, intercept: number): number {
  if (loss.maximumCurvature < Infinity) return loss.maximumCurvature;
  const ofNull = intercept + (offset ? rangeOf(offset, design.weights)[1] : 0);
  return loss.curvature(Math.max(ofNull, loss.link(rangeOf(y, design.weights)[1])));
}
