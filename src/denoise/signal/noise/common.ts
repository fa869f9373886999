// Samples from one batch or one district share part of their noise, which does not average out over them.
import { sumOver, tabulate } from '../../../core/vector.js';
import { LOSSES } from '../../../solvers/signal/losses.js';
import { lengthOf, samplesOf, type Stack } from '../../../solvers/signal/stack.js';
import { deviation } from './level.js';

const MOST_POINTS = 2000;
const ITERATIONS = 8;
/** In standard deviations. Larger differences are steps or outliers. */
const CLIP = 3;

/** For each sample, the differences of neighbours at `points`, scaled to a variance of 1. */
function standardDifferences(stack: Stack, points: number[]): Float64Array[] {
  const { variance } = LOSSES[stack.loss ?? 'squared'];
  return samplesOf(stack).map(({ y, weights }) => {
    const differences = tabulate(points.length, (index) => {
      const at = points[index];
      const spread = variance((y[at] + y[at + 1]) / 2) * (1 / weights[at] + 1 / weights[at + 1]);
      return (y[at + 1] - y[at]) / Math.sqrt(spread) || 0;
    });
    const limit = CLIP * deviation(differences.filter(Boolean).map(Math.abs));
    const clipped = differences.map((value) => Math.max(-limit, Math.min(limit, value)));
    const scale = Math.sqrt(sumOver(points.length, (at) => clipped[at] ** 2) / points.length);
    return clipped.map((value) => value && value / scale);
  });
}

function project(rows: Float64Array[], direction: number[]): Float64Array {
  const [scores, norm] = [new Float64Array(rows[0].length), Math.hypot(...direction) || 1];
  rows.forEach((row, sample) => {
    for (let at = 0; at < row.length; at++) scores[at] += (direction[sample] / norm) * row[at];
  });
  return scores;
}

/** By the power method. */
function leadingDirection(rows: Float64Array[]): number[] {
  let direction = rows.map((_, sample) => 1 / (1 + sample));
  for (let iteration = 0; iteration < ITERATIONS; iteration++) {
    const scores = project(rows, direction);
    direction = rows.map((row) => sumOver(row.length, (at) => row[at] * scores[at]));
  }
  return direction;
}

/**
 * The largest eigenvalue of the correlations among the samples' noises: 1 if they are independent.
 * Its direction is found on each half of the points and measured on the other, to avoid an upward
 * bias.
 */
export function commonVariance(stack: Stack): number {
  const pairs = lengthOf(stack) - 1;
  const count = Math.min(MOST_POINTS, pairs);
  if (count < 4) return 1;
  const points = Array.from({ length: count }, (_, pick) => Math.floor((pick * pairs) / count));
  const middle = points.length >> 1;
  const rows = standardDifferences(stack, points);
  const halves = [
    rows.map((row) => row.subarray(0, middle)),
    rows.map((row) => row.subarray(middle)),
  ];
  const scores = halves.flatMap((half, at) => [...project(half, leadingDirection(halves[1 - at]))]);
  return Math.max(1, deviation(scores.map(Math.abs)) ** 2);
}
