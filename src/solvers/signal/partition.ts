// Cuts groups of points into flat segments with the least deviance, summed over samples: at a price for
// each break, or with a given number of them.
import {
  type Partitioner,
  type PartitionPass,
  partitioner,
} from '../../../kernels/host/signal/partition/index.js';
import { startsPartitioner } from '../../../kernels/host/signal/starts/index.js';
import type { Workspace } from '../../../kernels/runtime/wasm/workspace.js';
import { type Run, withScope } from '../../core/run.js';
import { breakGain, errorOf, lengthOf, moveBreaks, type Stack } from './stack.js';

export interface PartitionProblem extends Stack {
  /** A group with fewer points is one segment. */
  minLength: number;
}

export interface Partition {
  /** Where each segment begins, followed by the length. */
  bounds: number[];
  /** The number of breaks, not counting the starts of groups. */
  breaks: number;
  /** The deviance: under the squared loss, Σ w(y − level)². */
  error: number;
  /** False if a heuristic search placed the breaks. */
  isExact: boolean;
}

/** The largest points × breaks that `partitionByLayers` is used for: 120 MB, and some seconds. */
const LARGEST_TABLE = 30_000_000;
/**
 * With several samples, every candidate segment start is kept up to an age of this divided by the
 * number of values: a tenth of a second's work.
 */
const SEARCH_BUDGET = 40_000_000;
/** The lower limit on that age. It keeps about four starts for each doubling of the age. */
const LEAST_DENSITY = 3;

function partitionerFor(problem: PartitionProblem, workspace: Workspace): Partitioner {
  const { loss = 'squared', samples = 1, y } = problem;
  if (loss === 'squared' && samples === 1) return partitioner(workspace);
  const density = Math.max(LEAST_DENSITY, SEARCH_BUDGET / y.length);
  return startsPartitioner(workspace, { loss, samples, stride: lengthOf(problem), density });
}

function spansOf({ groupStarts }: PartitionProblem): [start: number, end: number][] {
  return Array.from(groupStarts.subarray(1), (end, at): [number, number] => [
    groupStarts[at],
    end,
  ]).filter(([start, end]) => end > start);
}

export function measure(problem: PartitionProblem, bounds: number[], isExact = true): Partition {
  const breaks = bounds.length - 1 - spansOf(problem).length;
  let error: number | undefined;
  return {
    bounds,
    breaks,
    isExact,
    // Most partitions are made only to choose a price, and the error costs a pass over the points.
    get error() {
      return (error ??= errorOf(problem, bounds));
    },
  };
}

/**
 * A search that dropped candidate starts may place breaks a few points off, so they are refined.
 */
function conclude(problem: PartitionProblem, bounds: number[], isExact: boolean): Partition {
  return measure(
    problem,
    isExact ? bounds : moveBreaks(problem, bounds, problem.minLength),
    isExact,
  );
}

type Tables = Pick<PartitionPass, 'entries' | 'costs' | 'starts'>;

/** One group's part of the problem and of the tables. */
function passOver(
  { y, weights, minLength }: PartitionProblem,
  [start, end]: [number, number],
  { entries, costs, starts }: Tables,
): Omit<PartitionPass, 'opening' | 'price'> {
  return {
    y: y.subarray(start, end),
    weights: weights.subarray(start, end),
    minLength: Math.min(minLength, end - start),
    entries: entries.subarray(start),
    costs: costs.subarray(start),
    starts: starts.subarray(start),
  };
}

/** The minimiser of the error plus `price` for each break. */
export function partitionAtPrice(
  problem: PartitionProblem,
  price: number,
  run: Run,
  stage?: string,
): Promise<Partition> {
  return withScope(async ({ workspace }) => {
    const length = lengthOf(problem);
    const passes = partitionerFor(problem, workspace);
    const costs = workspace.uninitialised(Float64Array, length + 1);
    const starts = workspace.uninitialised(Int32Array, length + 1);
    const bounds = [length];
    for (const span of spansOf(problem).reverse()) {
      const [start, end] = span;
      const pass = passOver(problem, span, { entries: costs, costs, starts });
      for (const done of passes.run({ ...pass, opening: 0, price })) {
        await run.checkpoint(stage ? { stage, fraction: 1 - (end - done) / length } : undefined);
      }
      for (let at = end; at > start;) bounds.push((at = start + starts[at]));
    }
    return conclude(problem, bounds.reverse(), passes.isExact());
  });
}

export function mostBreaks(problem: PartitionProblem): number {
  const inGroup = (size: number): number => Math.max(0, Math.floor(size / problem.minLength) - 1);
  return spansOf(problem).reduce((sum, [start, end]) => sum + inGroup(end - start), 0);
}

/**
 * Dynamic programming over the number of breaks: each pass adds one, starting from the costs of the
 * last.
 */
function partitionByLayers(
  problem: PartitionProblem,
  breaks: number,
  run: Run,
): Promise<Partition> {
  return withScope(async ({ workspace }) => {
    const length = lengthOf(problem);
    const spans = spansOf(problem);
    const passes = partitionerFor(problem, workspace);
    let [entries, costs] = [0, 0].map(() => workspace.float64(length + 1).fill(Infinity));
    const table = workspace.uninitialised(Int32Array, (breaks + 1) * (length + 1));
    for (let layer = 0; layer <= breaks; layer++) {
      const starts = table.subarray(layer * (length + 1));
      let opening = layer === 0 ? 0 : Infinity;
      for (const span of spans) {
        const pass = passOver(problem, span, { entries, costs, starts });
        for (const done of passes.run({ ...pass, opening, price: 0 })) {
          const fraction = (layer + (span[0] + done) / length) / (breaks + 1);
          await run.checkpoint({ stage: 'fitting', fraction });
        }
        opening = costs[span[1]];
      }
      [entries, costs] = [costs, entries];
    }
    const bounds = [length];
    let layer = breaks;
    for (const [start, end] of spans.reverse()) {
      for (let at = end; at > start;) {
        bounds.push((at = start + table[layer * (length + 1) + at]));
        if (at > start) layer--;
      }
    }
    return conclude(problem, bounds.reverse(), passes.isExact());
  });
}

/** Removes the breaks with the smallest gains, until `breaks` are left. */
function mergeDown(problem: PartitionProblem, from: Partition, breaks: number): Partition {
  const fixed = new Set(problem.groupStarts);
  let { bounds } = from;
  for (let surplus = from.breaks - breaks; surplus > 0;) {
    const gains = bounds.map((bound, at) =>
      fixed.has(bound) ? Infinity : breakGain(problem, bounds[at - 1], bound, bounds[at + 1]),
    );
    const free = [...bounds.keys()].filter((at) => !fixed.has(bounds[at]));
    const dropped = new Set<number>();
    for (const at of free.sort((a, b) => gains[a] - gains[b]).slice(0, surplus)) {
      if (!dropped.has(at - 1) && !dropped.has(at + 1)) dropped.add(at);
    }
    bounds = bounds.filter((_, at) => !dropped.has(at));
    surplus -= dropped.size;
  }
  return measure(problem, bounds, from.isExact);
}

/** Every group cut into as many segments as it has room for. */
function finestPartition(problem: PartitionProblem): Partition {
  const { minLength } = problem;
  const starts = spansOf(problem).flatMap(([start, end]) =>
    Array.from(
      { length: Math.max(1, Math.floor((end - start) / minLength)) },
      (_, at) => start + at * minLength,
    ),
  );
  return measure(problem, [...starts, lengthOf(problem)]);
}

/**
 * The best partition with exactly `breaks` breaks, and how far its error may lie above the least.
 * That is 0 unless the problem is too large for layers and no price gives this number of breaks.
 */
export async function partitionWithBreaks(
  problem: PartitionProblem,
  breaks: number,
  run: Run,
  largestTable = LARGEST_TABLE,
): Promise<Partition & { excess: number }> {
  if (breaks * problem.y.length <= largestTable) {
    return { ...(await partitionByLayers(problem, breaks, run)), excess: 0 };
  }
  let few = measure(problem, [...new Set(problem.groupStarts)]);
  let many = await partitionAtPrice(problem, 0, run);
  let price = 0;
  if (many.breaks < breaks) [few, many] = [many, finestPartition(problem)];
  else {
    while (many.breaks > breaks) {
      // At this price the two are as good as each other, so any better one lies between them.
      price = (few.error - many.error) / (many.breaks - few.breaks);
      const found = await partitionAtPrice(problem, price, run);
      if (found.breaks <= few.breaks || found.breaks >= many.breaks) break;
      if (found.breaks < breaks) few = found;
      else many = found;
    }
    if (many.breaks === breaks) return { ...many, excess: 0 };
  }
  const merged = mergeDown(problem, many, breaks);
  const bound = few.error - price * (breaks - few.breaks);
  return { ...merged, excess: Math.max(0, merged.error - bound) };
}
