// Carries a partition of the observed points over to all points, and gives each sample its levels there.
import type { Workspace } from '../../../../kernels/runtime/wasm/workspace.js';
import { LOSSES } from '../../../solvers/signal/losses.js';
import { weightedMean } from '../../../solvers/signal/stack.js';
import { forEachGroup, sampleStretches } from '../noise/observed.js';
import type { SignalProblem } from '../problem.js';
import type { Segment } from '../types.js';
import { findLevels } from './levels.js';
import type { Prepared } from './prepare.js';
import { noiseByScale, residualsOf } from './residuals.js';

export interface Span {
  start: number;
  end: number;
  group: number;
}

type Measure = Required<Pick<Segment, 'value' | 'standardError'>>;
type Levels = { measures: Measure[]; outliers: number[] };

/**
 * Where a segment starts among the missing points between the observations `before` and `after`.
 * Each goes with the nearer one.
 */
function startAmongMissing({ positions }: SignalProblem, before: number, after: number): number {
  const at = (index: number): number => positions?.[index] ?? index;
  let start = before + 1;
  while (start < after && at(start) - at(before) <= at(after) - at(start)) start++;
  return start;
}

/** `bounds` count the points of `observed`. A group with none of those is one span. */
export function placeSpans(
  problem: SignalProblem,
  observed: { groupStarts: Int32Array; indices?: Int32Array },
  bounds: number[],
): Span[] {
  const spans: Span[] = [];
  const indexOf = (point: number): number => observed.indices?.[point] ?? point;
  let next = 0;
  forEachGroup(observed, (first, last, group) => {
    let start = problem.groupStarts[group];
    for (; bounds[next] < last; next++) {
      if (bounds[next] === first) continue;
      const end = startAmongMissing(problem, indexOf(bounds[next] - 1), indexOf(bounds[next]));
      spans.push({ start, end, group });
      start = end;
    }
    spans.push({ start, end: problem.groupStarts[group + 1], group });
  });
  return spans;
}

function measureCounts(
  { observed, weights, noise, spikes = [] }: Prepared,
  bounds: number[],
): Levels {
  const { variance } = LOSSES[observed.loss ?? 'squared'];
  const kept = { y: observed.y, weights: observed.weights.slice() };
  for (const at of spikes) kept.weights[at] = 0;
  const measures = bounds.slice(1).map((end, at) => {
    const { mean: value, weight } = weightedMean(kept, bounds[at], end);
    let squares = 0;
    for (let index = bounds[at]; index < end; index++) {
      squares += kept.weights[index] ** 2 / weights[index];
    }
    return {
      value,
      standardError: weight ? (noise * Math.sqrt(variance(value) * squares)) / weight : Infinity,
    };
  });
  return { measures, outliers: spikes };
}

function measureLevels(sample: Prepared, bounds: number[], workspace: Workspace): Levels {
  const { observed, y, noise, hasOutliers } = sample;
  if (observed.loss) return measureCounts(sample, bounds);
  const residuals = sampleStretches(residualsOf({ ...observed, y }, bounds, workspace), workspace);
  const { levels, outliers } = findLevels(observed, y, bounds, hasOutliers ? noise : 0, residuals);
  const byScale = noiseByScale(residuals, noise);
  const measures = levels.map(({ value, weight }, at) => {
    const scale = Math.min(Math.floor(Math.log2(bounds[at + 1] - bounds[at])), byScale.length - 1);
    return { value, standardError: byScale[scale] / Math.sqrt(weight) };
  });
  return { measures, outliers };
}

/**
 * A span in which the sample has no point takes a neighbour's level, or 0 if its group has none.
 * Neighbours of one level are joined unless `keepsAll`.
 */
export function measureSegments(
  sample: Prepared,
  spans: Span[],
  keepsAll: boolean,
  workspace: Workspace,
): { segments: Segment[]; outliers: number[] } {
  const { indices } = sample.observed;
  let point = 0;
  const ends = spans.map(({ end }) => {
    while (indices && indices[point] < end) point++;
    return indices ? point : end;
  });
  const { measures, outliers } = measureLevels(sample, [...new Set([0, ...ends])], workspace);

  const segments: Segment[] = [];
  let next = 0;
  spans.forEach(({ start, end, group }, at) => {
    const previous = spans[at - 1]?.group === group ? segments[segments.length - 1] : undefined;
    const isObserved = ends[at] > (ends[at - 1] ?? 0);
    const following = ends[at] < sample.observed.groupStarts[group + 1] ? measures[next].value : 0;
    const measure = isObserved
      ? measures[next++]
      : { value: previous?.value ?? following, standardError: Infinity };
    if (!keepsAll && previous?.value === measure.value) previous.end = end;
    else segments.push({ start, end, ...measure });
  });
  return { segments, outliers: outliers.map((at) => indices?.[at] ?? at) };
}
