import type { Workspace } from '../../../../kernels/runtime/wasm/workspace.js';
import { lengthOf, samplesOf, type Stack, weightedMean } from '../../../solvers/signal/stack.js';
import { countObserved, type SignalProblem } from '../problem.js';

/** A signal without its missing points. It keeps its groups, of which some may be empty. */
export interface Observed extends Stack {
  positions: Float64Array | null;
}

/** A long signal's noise is measured on this many excerpts, of this many points each. */
const STRETCHES = 32;
const STRETCH = 2048;

/** A copy that may be changed, with the index in the signal of each of its points if they differ. */
export function observedPart(
  problem: SignalProblem,
  workspace: Workspace,
): Observed & { indices?: Int32Array } {
  const count = countObserved(problem);
  const given = problem.weights;
  if (!given || count === problem.y.length) {
    const weights = given ? workspace.float64(given) : workspace.float64(count).fill(1);
    return { ...problem, y: workspace.float64(problem.y), weights };
  }
  const [y, weights] = [workspace.float64(count), workspace.float64(count)];
  const [positions, indices] = [new Float64Array(count), new Int32Array(count)];
  let [index, kept] = [0, 0];
  const groupStarts = problem.groupStarts.map((start) => {
    for (; index < start; index++) {
      if (given[index] === 0) continue;
      y[kept] = problem.y[index];
      weights[kept] = given[index];
      positions[kept] = problem.positions?.[index] ?? index;
      indices[kept++] = index;
    }
    return kept;
  });
  return { ...problem, y, weights, positions, groupStarts, indices };
}

/** A short signal itself, or else evenly spaced excerpts of it, each as a group. */
export function sampleStretches<Signal extends Observed>(
  signal: Signal,
  workspace: Workspace,
): Signal {
  const [size, length] = [STRETCHES * STRETCH, lengthOf(signal)];
  if (length <= size) return signal;
  const samples = samplesOf(signal);
  const [y, weights] = [0, 1].map(() => workspace.float64(size * samples.length));
  const positions = signal.positions && new Float64Array(size);
  const starts: number[] = [];
  for (let at = 0; at < size; at += STRETCH) {
    const from = Math.floor((at / size) * length);
    samples.forEach((one, sample) => {
      y.set(one.y.subarray(from, from + STRETCH), sample * size + at);
      weights.set(one.weights.subarray(from, from + STRETCH), sample * size + at);
    });
    positions?.set((signal.positions as Float64Array).subarray(from, from + STRETCH), at);
    starts.push(at);
    for (const start of signal.groupStarts) {
      if (start > from && start < from + STRETCH) starts.push(at + start - from);
    }
  }
  return { ...signal, y, weights, positions, groupStarts: Int32Array.from([...starts, size]) };
}

/** One sample with each `size` points of a group as one. `starts` has each block's first point, and then the length. */
export function poolBlocks(
  signal: Observed,
  size: number,
  workspace: Workspace,
): { blocks: Observed; starts: number[] } {
  const [starts, firstBlocks]: number[][] = [[], [0]];
  forEachGroup(signal, (start, end) => {
    for (let at = start; at < end; at += size) starts.push(at);
    firstBlocks.push(starts.length);
  });
  const [y, weights] = [workspace.float64(starts.length), workspace.float64(starts.length)];
  starts.push(signal.y.length);
  for (let block = 0; block < y.length; block++) {
    const { mean, weight } = weightedMean(signal, starts[block], starts[block + 1]);
    y[block] = mean;
    weights[block] = weight;
  }
  const groupStarts = Int32Array.from(firstBlocks);
  return { blocks: { ...signal, y, weights, positions: null, groupStarts }, starts };
}

export function forEachGroup(
  { groupStarts }: { groupStarts: Int32Array },
  visit: (start: number, end: number, group: number) => void,
): void {
  for (let group = 0; group + 1 < groupStarts.length; group++) {
    visit(groupStarts[group], groupStarts[group + 1], group);
  }
}
