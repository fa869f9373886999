// One or more samples on the same points, and what given segments of them cost.
import type { WasmFloat64 } from '../../../kernels/runtime/wasm/array.js';
import { LOSSES, type SignalLoss, totalDeviance } from './losses.js';

export interface Stack {
  /** Sample after sample. */
  y: WasmFloat64;
  /** At each point, above 0 in at least one sample. */
  weights: WasmFloat64;
  /** Where each group begins, followed by the number of points. A group may be empty. */
  groupStarts: Int32Array;
  /** Default 1. */
  samples?: number;
  /** Default `squared`. */
  loss?: SignalLoss;
}

export function lengthOf({ y, samples = 1 }: Pick<Stack, 'y' | 'samples'>): number {
  return y.length / samples;
}

export function samplesOf<Given extends Stack>(stack: Given): Given[] {
  const length = lengthOf(stack);
  return Array.from({ length: stack.samples ?? 1 }, (_, sample) => {
    const [y, weights] = [stack.y, stack.weights].map((all) =>
      all.subarray(sample * length, (sample + 1) * length),
    );
    return { ...stack, y, weights, samples: 1 };
  });
}

/** The weighted mean of a range, which is exact if the range is constant, and its total weight. */
export function weightedMean(
  { y, weights }: { y: Float64Array; weights: Float64Array },
  start: number,
  end: number,
): { mean: number; weight: number } {
  while (start + 1 < end && weights[start] === 0) start++;
  let sum = 0;
  let weight = 0;
  for (let index = start; index < end; index++) {
    sum += weights[index] * (y[index] - y[start]);
    weight += weights[index];
  }
  return { mean: y[start] + (sum && sum / weight), weight };
}

/** The deviance about the means of the segments that begin at `bounds`. */
export function errorOf(stack: Stack, bounds: number[]): number {
  let error = 0;
  for (const sample of samplesOf(stack)) {
    for (let at = 1; at < bounds.length; at++) {
      const { mean } = weightedMean(sample, bounds[at - 1], bounds[at]);
      error += totalDeviance(sample, mean, bounds[at - 1], bounds[at]);
    }
  }
  return error;
}

/** What a break at `middle` takes off the deviance of a range. */
export function breakGain(stack: Stack, start: number, middle: number, end: number): number {
  return errorOf(stack, [start, end]) - errorOf(stack, [start, middle, end]);
}

/** Moves each break in turn to its best place between its neighbours. */
export function moveBreaks(stack: Stack, given: number[], minLength: number): number[] {
  const [bounds, fixed, samples] = [[...given], new Set(stack.groupStarts), samplesOf(stack)];
  const { deviance } = LOSSES[stack.loss ?? 'squared'];
  for (let piece = 1; piece + 1 < bounds.length; piece++) {
    if (fixed.has(bounds[piece])) continue;
    const [start, end] = [bounds[piece - 1], bounds[piece + 1]];
    const gains = new Float64Array(end - start);
    for (const { y, weights } of samples) {
      const { mean, weight: total } = weightedMean({ y, weights }, start, end);
      let excess = 0;
      let left = 0;
      for (let at = start + 1; at < end; at++) {
        excess += weights[at - 1] * (y[at - 1] - mean);
        left += weights[at - 1];
        const right = total - left;
        if (excess === 0 || right <= 0) continue;
        gains[at - start] +=
          left * deviance(mean + excess / left, mean) +
          right * deviance(mean - excess / right, mean);
      }
    }
    for (let at = start + minLength; at <= end - minLength; at++) {
      if (gains[at - start] > gains[bounds[piece] - start]) bounds[piece] = at;
    }
  }
  return bounds;
}

/** Drops the breaks at which no sample's mean changes. */
export function withoutTies(stack: Stack, bounds: number[]): number[] {
  const [fixed, samples] = [new Set(stack.groupStarts), samplesOf(stack)];
  const levels = samples.map(() => NaN);
  return bounds.filter((start, piece) => {
    if (piece + 1 === bounds.length) return true;
    if (fixed.has(start)) levels.fill(NaN);
    let changes = fixed.has(start);
    samples.forEach((sample, at) => {
      const { mean, weight } = weightedMean(sample, start, bounds[piece + 1]);
      if (weight === 0) return;
      changes ||= Math.abs(mean - levels[at]) > 0;
      levels[at] = mean;
    });
    return changes;
  });
}
